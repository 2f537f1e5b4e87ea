"""A staged policy's certificate: found in floating point, and then checked in Arb."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sprcheck.checkers.certificates.balls import Ball
from sprcheck.checkers.certificates.intervals import failures_of, holds
from sprcheck.checkers.certificates.staged.accounts import (
    AT_END,
    Accounts,
    Layout,
    accounts_of,
    counts_at,
    each,
    peaks,
    stacked,
    worth,
)
from sprcheck.model.families.staged import StagedPolicy
from sprcheck.spec.labelers import staged_certificate as rules
from sprcheck.spec.labelers.certificate import Certificate
from sprcheck.spec.labelers.staged import UNIT, Stage
from sprcheck.spec.labelers.staged_certificate import Bound, Span, Triple

SLACK = 6e-7  # the margin, and room for rounding the witnesses
LEAST_HELD, MOST_HELD = 0.001, 4.0
END_NAMES = "X that is kept", "all X", "Y"


class Witnesses(NamedTuple):
    """For each stage its constants, and where a plane touches each of its `stage_bounds`."""

    held: Sequence[Certificate]
    touches: Sequence[Sequence[Triple]]


class NamedBound(NamedTuple):
    name: str
    bound: Bound
    is_triangle: bool = False


def stage_bounds(
    policy: StagedPolicy, held: Sequence[Certificate], index: int, number: Callable[[Any], Any]
) -> Iterator[NamedBound]:
    """Those of one stage, in the order of `stage_holds` in proofs/labelers/StagedCertificate.v."""
    plan, c = policy.plans[index], each(number, held[index])
    same = rules.same_view(c, each(number, plan.stage))
    yield NamedBound("“one half called”", rules.one_half(c, same))
    for side, view, table in (
        ("same", same, plan.same),
        ("other", rules.flipped(same), plan.other),
    ):
        for name, signs in (("X", view.x), ("Y", view.y)):
            name = f"{side}: “{name} while the stage goes on”"
            yield NamedBound(name, rules.going_on(c, view, signs), is_triangle=True)
        ends = [*((Fraction(turn.start, UNIT), 1) for turn in table[1:]), (1, 1 - plan.stage.waits)]
        for count, (turn, end) in enumerate(zip(table, ends, strict=True), 1):
            span = each(number, Span(Fraction(turn.start, UNIT), *end))
            following, where = each(number, held[turn.following]), f"{side}, turn {count}"
            for name, bound in zip(END_NAMES, AT_END, strict=True):
                yield NamedBound(
                    f"{where}: “{name}, at the stage's end”", bound(view, span, following)
                )
            if side == "same" and not turn.start:
                name = f"{where}: “one half called, at the stage's end”"
                yield NamedBound(name, rules.one_half_at_end(c, view, following))


class Fitter:
    def __init__(self, policy: StagedPolicy) -> None:
        turns = [
            (index, side == 0, turn.following, turn.start / UNIT)
            for index, plan in enumerate(policy.plans)
            for side, table in enumerate((plan.same, plan.other))
            for turn in table
        ]
        *columns, starts = map(np.array, zip(*turns, strict=True))
        self.stages = Stage(*np.array([plan.stage for plan in policy.plans], float).T[..., None])
        self.layout, self.starts = Layout(self.stages.waits[:, 0] == 1, *columns), starts[:, None]
        self.base, self.held = float(policy.base), np.full((len(policy.plans), 3), 0.8)

    def _heights(self, beta: float) -> tuple[Accounts, Any]:
        shared = (np.full((len(self.held), 1), number) for number in (0.0, beta, self.base))
        c = Certificate(*shared, *self.held.T[..., None])
        accounts = accounts_of(self.layout, c, self.stages, self.starts)
        counts = counts_at(accounts, beta, peaks(accounts, beta, halvings=22))
        return accounts, worth(accounts, counts, beta)[:, 0] + SLACK

    def least_alpha(self, beta: float) -> float:
        """It leaves in `held` the least constants that each stage hands on to the next."""
        for _ in range(300):
            accounts, heights = self._heights(beta)
            needed, ends = np.full(self.held.size, LEAST_HELD), accounts.target >= 0
            np.fmax.at(needed, accounts.target[ends], np.minimum(heights[ends], MOST_HELD))
            before, self.held = self.held, needed.reshape(-1, 3)
            if abs(self.held - before).max() < 1e-8:
                break
        return float(np.log2(np.nan_to_num(heights[~ends].max(), nan=MOST_HELD)))


def best_exponents(
    policy: StagedPolicy, low: float = 0.85, high: float = 0.999
) -> tuple[Fraction, Fraction] | None:
    from scipy.optimize import minimize_scalar

    fitter = Fitter(policy)
    with np.errstate(all="ignore"):
        best = minimize_scalar(
            lambda beta: beta + fitter.least_alpha(beta),
            bounds=(low, high),
            options={"xatol": 2e-5},
        )
        alpha = fitter.least_alpha(beta := round(best.x, 5))
    if not alpha + beta < 0.9999:
        return None
    return Fraction(int(alpha * 10**6) + 2, 10**6), Fraction(str(beta))


def fitted(policy: StagedPolicy, alpha: Fraction, beta: Fraction) -> Witnesses:
    """Exact witnesses, which may or may not do."""

    def exact(numbers: Any) -> Iterator[Fraction]:
        return (Fraction(f"{x:.7e}") for x in np.clip(np.nan_to_num(numbers), 1e-11, MOST_HELD))

    def touches(index: int) -> list[Triple]:
        listed = stage_bounds(policy, held, index, lambda x: np.full((1, 1), float(x)))
        accounts = stacked([(named.bound, named.is_triangle, -1) for named in listed])
        counts = counts_at(accounts, float(beta), peaks(accounts, float(beta)))
        return [Triple(*exact(point)) for point in counts[..., 0].T]

    with np.errstate(all="ignore"):
        (fitter := Fitter(policy)).least_alpha(float(beta))
        held = [Certificate(alpha, beta, policy.base, *exact(row)) for row in fitter.held]
        return Witnesses(held, [touches(index) for index in range(len(held))])


def _failure(named: NamedBound, beta: Ball, touch: Triple) -> str:
    def shown(number: Any) -> float:
        return float(Ball.of(number).value.mid())

    weights, limit = each(shown, named.bound.signs), shown(named.bound.limit)
    signs = sum(w * float(count) ** shown(beta) for w, count in zip(weights, touch, strict=True))
    fault = "fails" if signs > limit else "cannot be confirmed"
    point = " : ".join(f"{float(count):.6g}" for count in touch)
    return f"{named.name} {fault} at the counts {point}: it needs {signs:.9g} ≤ {limit:.9g}"


def failures(policy: StagedPolicy, witnesses: Witnesses) -> Iterator[str]:
    """The same conjunction as `certified` in proofs/labelers/StagedCertificate.v."""
    for index, plan in enumerate(policy.plans):
        c = each(Ball.of, witnesses.held[index])
        view = rules.same_view(c, each(Ball.of, plan.stage))
        needs = rules.ranges(c, view) + (rules.first_stage(c, view) if index == 0 else [])
        yield from failures_of(f"stage {index + 1}: ", needs)
    for index, touches in enumerate(witnesses.touches):
        beta = Ball.of(witnesses.held[index].beta)
        for named, touch in zip(
            stage_bounds(policy, witnesses.held, index, Ball.of), touches, strict=True
        ):
            plane = beta, named.bound, each(Ball.of, touch)
            needs = rules.on_segment(*plane) + (rules.at_start(*plane) if named.is_triangle else [])
            if not all(map(holds, needs)):
                yield f"stage {index + 1}, {_failure(named, beta, touch)}"
