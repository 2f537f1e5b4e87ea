"""Follows a forecaster's run: its log, its table of forecasts, its plot and its progress."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sprcheck.common import files
from sprcheck.common.bits import BLOCK, Bits
from sprcheck.forecasting.forecaster import Forecaster
from sprcheck.model.forecasting.guarantee import guarantee
from sprcheck.model.forecasting.rounds import Offer
from sprcheck.model.forecasting.setup import EVERYTHING
from sprcheck.output import plots

PLOTTED_POINTS = 200

Log = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Recorder:
    log: str | None
    out: str | None
    plot: str | None

    @property
    def needs_rows(self) -> bool:
        return bool(self.log or self.out)

    def stride(self, rounds: int) -> int:
        return min(BLOCK, max(1, rounds // PLOTTED_POINTS)) if self.plot else BLOCK // 4

    def feed(self, forecaster: Forecaster, outcomes: Bits) -> Iterator[Log]:
        forecaster._expect(len(outcomes))
        stride = self.stride(len(outcomes))
        for chunk in outcomes.chunks():
            for start in range(0, len(chunk), stride):
                yield forecaster._play(chunk[start : start + stride], logged=self.needs_rows)

    def follow(
        self, forecaster: Forecaster, stretches: Iterable[Log], report: Callable[[str], None]
    ) -> None:
        plan, course = forecaster._plan, [forecaster.scores()]
        with ExitStack() as stack:
            log, out = (
                path and stack.enter_context(files.atomic(path)) for path in (self.log, self.out)
            )
            if out:
                out.write("round,forecast,outcome\n")
            for rows in stretches:
                for number, row in enumerate(rows, forecaster.rounds - len(rows) + 1):
                    *offer, point, forecast, outcome = row
                    if out:
                        out.write(f"{number},{float(forecast / plan.one)},{outcome}\n")
                    if log:
                        line = {
                            "mix": [
                                [str(x), str(weight)] for x, weight in Offer(offer).mix(plan.size)
                            ],
                            "surrogate": str(Fraction(point, plan.size)),
                            "forecast": str(Fraction(forecast, plan.one)),
                            "outcome": outcome,
                        }
                        log.write(json.dumps(line) + "\n")
                if self.plot:
                    course.append(forecaster.scores())
                report(
                    f"round {forecaster.rounds:,}" + f" of {plan.horizon:,}" * (not plan.is_open)
                )
        if self.plot:
            plots.plot_run(forecaster._engine.tallies(), course, self.plot)


def summary(forecaster: Forecaster) -> dict[str, Any]:
    plan, scores = forecaster._plan, vars(forecaster.scores())
    numbers = {name: float(x) if isinstance(x, Fraction) else x for name, x in scores.items()}
    settings: dict[str, Any] = {
        "seed": plan.seed,
        "tau": None if plan.is_open else plan.tau,
        "h": plan.h,
        "i0": plan.i0,
        "grid": plan.settings()["grid"],
    }
    proved = guarantee(plan, forecaster.rounds)
    settings |= {"method": plan.method.name, "rollback": plan.conventions.rollback}
    named = plan.setup.parts(plan.setup.parts_read(EVERYTHING))
    settings |= {part: named.get(part) for part in ("labeler", "outer", "patch")}
    return numbers | settings | {"bound": proved.bound, "no_bound": proved.reason}
