"""Claims about the Blackwell layer."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

from sprcheck.checkers.common.protocol import (
    Checker,
    Example,
    Finding,
    Request,
    span,
    without_calibrator,
)
from sprcheck.checkers.graphs.search import BYTES_PER_STATE
from sprcheck.model import limits
from sprcheck.model.fields import whole_field
from sprcheck.model.forecasting.ledger import score
from sprcheck.model.forecasting.outer import History, Minimax, worst_payoff
from sprcheck.model.forecasting.plan import make_plan
from sprcheck.model.forecasting.rounds import GIVEN, ReferenceEngine
from sprcheck.model.forecasting.setup import EVERYTHING, Setup
from sprcheck.model.forecasting.wrapper import Wrapper, WrapperState
from sprcheck.spec.claims.blackwell import potential_problem, program_value
from sprcheck.spec.errors import SprcheckError

LARGEST = 1 << 62


def minimax_problem(residuals: Sequence[int], tie_break: str) -> str | None:
    size, value = len(residuals) - 1, program_value(residuals)
    # Every point may have a forecast of its own, or equal residuals may share one.
    choices: tuple[Sequence[Hashable], ...] = (range(size + 1), residuals)
    for forecasts in choices:
        mix = Minimax(tie_break).choose(forecasts, residuals, History(0, 0, 0))
        if any(weight <= 0 for _, weight in mix) or worst_payoff(residuals, mix) != value:
            return (
                f"for residuals {list(residuals)} the mix {mix} does not attain the value {value}"
            )
    if value > 0 and value**2 > sum(r * r for r in set(residuals)):
        return f"for residuals {list(residuals)} the value {value} is more than η·√Φ"
    return None


class SmallPrograms(Checker):
    reads = frozenset({"deep", "tie_break"})

    def decide(self, request: Request) -> Finding:
        shapes = request.by_effort([(2, 3), (4, 1)], [(2, 5), (4, 2)], [(2, 12), (4, 4), (8, 1)])
        for size, largest in shapes:
            for residuals in product(range(-largest, largest + 1), repeat=size + 1):
                if minimax_problem(residuals, request.conventions.tie_break):
                    values = {f"R{k}": str(residual) for k, residual in enumerate(residuals)}
                    return Finding("refuted", f"η = 1/{size}", {"values": values})
        listed = "; ".join(f"η = 1/{size}, |R| ≤ {largest}η" for size, largest in shapes)
        return Finding("exhausted", f"all residuals that are multiples of η, for {listed}")

    def confirm(self, request: Request, example: Example) -> str | None:
        values = example["values"]
        residuals = [whole_field(values, f"R{k}", -LARGEST, LARGEST) for k in range(len(values))]
        limits.require_range("the number of residuals", len(residuals), 2, 17)
        return minimax_problem(residuals, request.conventions.tie_break)


class SampledRuns(Checker):
    """Takes the three terms from a run's log and the ledger's residuals, each on its own."""

    reads = EVERYTHING | {"deep", "seed"}

    def _problem(self, request: Request, outcomes: str, seed: int) -> str | None:
        plan = make_plan(len(outcomes), request.setup, seed)
        engine = ReferenceEngine(plan)
        errors: dict[int, Fraction] = defaultdict(Fraction)
        biases: dict[int, Fraction] = defaultdict(Fraction)
        for *_, point, forecast, outcome in engine.run(bytearray(map(int, outcomes)), GIVEN, True):
            errors[forecast] += outcome - Fraction(forecast, plan.one)
            biases[forecast] += Fraction(point, plan.size) - Fraction(forecast, plan.one)
        error = sum(map(abs, errors.values()))
        bound = sum(map(abs, biases.values())) + score(engine.tallies(), plan.size).residual
        return f"CalErr is {error}, but the two terms add up to {bound}" if error > bound else None

    def refusal(self, setup: Setup) -> str | None:
        return without_calibrator(setup)

    def decide(self, request: Request) -> Finding:
        random, count = Random(request.seed), request.by_effort(5, 30, 300)
        for seed in range(count):
            chance = random.random()
            outcomes = "".join(
                str(int(random.random() < chance)) for _ in range(random.randint(3, 128))
            )
            if self._problem(request, outcomes, seed):
                example = {"values": {"outcomes": outcomes, "seed": str(seed)}}
                return Finding("refuted", f"a sampled run of {len(outcomes)} rounds", example)
        return Finding("tested", f"{count} sampled runs of up to 128 rounds")

    def confirm(self, request: Request, example: Example) -> str | None:
        values = example["values"]
        if not re.fullmatch("[01]{3,128}", values["outcomes"]):
            raise SprcheckError("outcomes must be 3 to 128 of the digits 0 and 1")
        return self._problem(request, values["outcomes"], whole_field(values, "seed", 0, LARGEST))


def worst_expectations(request: Request, horizon: int) -> tuple[Fraction, Fraction, int]:
    """The most that an adversary who sees μ_t can make of E[Φ_T] and of E[CalErr]; and K."""
    limits.require_range("horizon", horizon, 3, limits.CHECK_HORIZON)
    plan = make_plan(horizon, request.setup, h=request.h)
    wrapper = Wrapper(plan)
    known: dict[WrapperState, tuple[Fraction, Fraction]] = {}

    def worst(state: WrapperState) -> tuple[Fraction, Fraction]:
        if state.history.rounds == horizon:
            squares = sum(tally.residual**2 for _, tally in state.ledger)
            scores = score(wrapper.tallies(state), plan.size)
            return Fraction(squares, plan.size**2), scores.calibration_error
        if state not in known:
            request.budget.check(len(known) * BYTES_PER_STATE)
            request.budget.report(f"T = {horizon}: {len(known):,} states")
            mix, _ = wrapper.mix(state)
            total = sum(weight for _, weight in mix)
            replies = [
                [
                    (Fraction(weight, total), worst(wrapper.commit(state, point, y)))
                    for point, weight in mix
                ]
                for y in (0, 1)
            ]
            potential, error = (
                max(
                    sum((chance * ends[k] for chance, ends in draws), Fraction(0))
                    for draws in replies
                )
                for k in (0, 1)
            )
            known[state] = potential, error
        return known[state]

    return *worst(wrapper.initial), plan.size


class PotentialBound(Checker):
    reads = EVERYTHING | {"deep", "h", "horizon", "max-memory"}

    def refusal(self, setup: Setup) -> str | None:
        return without_calibrator(setup)

    def decide(self, request: Request) -> Finding:
        first = 3 if request.h is None else (1 << request.h) + 1
        largest = request.horizon or max(first, request.by_effort(5, 8, 11))
        limits.require_range("horizon", largest, first, limits.CHECK_HORIZON)
        horizons, rows = list(range(first, largest + 1)), []
        for horizon in horizons:
            potential, error, size = worst_expectations(request, horizon)
            if potential_problem(horizon, potential, size):
                values = {"T": str(horizon), "h": str(request.h or 0)}
                return Finding("refuted", f"T = {horizon}", {"values": values})
            rows.append(
                {"horizon": horizon, "potential": str(potential), "calibration_error": str(error)}
            )
            request.keep(f"T {span(list(range(first, horizon + 1)))}", worst=rows[:])
        scope = (
            f"every adaptive adversary for T {span(horizons)}; at T = {largest} the worst E[Φ] is "
            f"about {float(potential):.3f} and the worst E[CalErr] about {float(error):.3f}"
        )
        return Finding("exhausted", scope, details={"worst": rows})

    def confirm(self, request: Request, example: Example) -> str | None:
        horizon, h = (whole_field(example["values"], key, 0, limits.CHECK_HORIZON) for key in "Th")
        potential, _, size = worst_expectations(replace(request, h=h or None), horizon)
        return potential_problem(horizon, potential, size)
