"""The exact worst case of a forecaster, over the tree of all outcomes and draws."""

from dataclasses import replace
from fractions import Fraction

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
from sprcheck.model.forecasting.plan import make_plan
from sprcheck.model.forecasting.setup import EVERYTHING, Setup
from sprcheck.model.forecasting.wrapper import Wrapper, WrapperState
from sprcheck.spec.claims.blackwell import potential_problem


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
