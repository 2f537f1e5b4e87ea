"""The reference forecaster (Algorithm 5): an outer layer around a calibrator, without the coins."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from sprcheck.model.forecasting.ledger import Tally
from sprcheck.model.forecasting.outer import History, Mix, Predicted, Preview
from sprcheck.model.forecasting.plan import Plan
from sprcheck.spec.blackwell.minimax import residual_after
from sprcheck.spec.calibrators.state import Action, lookup, ratio, stored

Totals: TypeAlias = tuple[tuple[Any, Any], ...]
"""(key, total) pairs in order, with no total of 0."""


def with_total(totals: Totals, key: Any, total: Any) -> Totals:
    return stored(totals, key, total) if total else tuple(t for t in totals if t[0] != key)


class WrapperState(NamedTuple):
    inner: Hashable
    residuals: Totals  # as the outer layer keeps them
    ledger: tuple[tuple[int, Tally], ...]  # by forecast, in units of 1/one
    history: History


class Wrapper:
    def __init__(self, plan: Plan) -> None:
        self.size, self.one = plan.size, plan.one
        self.calibrator = plan.calibrator()
        self.outer = plan.outer_layer()
        self.initial = WrapperState(self.calibrator.initial, (), (), History(0, 0, plan.size // 2))

    def predict(self, inner: Hashable, point: int) -> Predicted:
        return self._predicted(self.calibrator.decide(inner, ratio(point, self.size)), point)

    def step(self, inner: Hashable, point: int) -> tuple[Predicted, Hashable]:
        action, after = self.calibrator.step(inner, ratio(point, self.size))
        return self._predicted(action, point), after

    def preview_of(self, predict: Callable[[int], Predicted], residuals: Totals) -> Preview:
        return Preview(self.size, self.one, predict, dict(residuals))

    def preview(self, state: WrapperState) -> Preview:
        return self.preview_of(partial(self.predict, state.inner), state.residuals)

    def mix(self, state: WrapperState) -> tuple[Mix, list[Predicted]]:
        """μ_t, and what each of its points leads to."""
        mix = self.outer.choose(preview := self.preview(state), state.history)
        return mix, [preview.predicted(point) for point, _ in mix]

    def residuals_after(self, residuals: Totals, predicted: Predicted, outcome: int) -> Totals:
        before = lookup(residuals, predicted.key)
        after = residual_after(before, predicted.amount, outcome, self.size)
        return with_total(residuals, predicted.key, after)

    def commit(self, state: WrapperState, point: int, outcome: int) -> WrapperState:
        predicted, inner = self.step(state.inner, point)
        rounds, positives, residual = lookup(state.ledger, predicted.forecast) or Tally()
        residual = residual_after(residual, predicted.amount, outcome, self.size)
        ledger = stored(
            state.ledger, predicted.forecast, Tally(rounds + 1, positives + outcome, residual)
        )
        residuals = self.residuals_after(state.residuals, predicted, outcome)
        return WrapperState(inner, residuals, ledger, state.history.after(point, outcome))

    def tallies(self, state: WrapperState) -> dict[Fraction, Tally]:
        return {Fraction(forecast, self.one): tally for forecast, tally in state.ledger}

    def _predicted(self, action: Action, point: int) -> Predicted:
        """The forecast is whole, unless a user's calibrator makes one that is finer than 1/one."""
        whole, rest = divmod(action.forecast.numerator * self.one, action.forecast.denominator)
        units = action.forecast * self.one if rest else whole
        if not self.outer.reads_levels:
            return Predicted(units, units, point)
        spacing, width = self.one // self.size, self.calibrator.width_used(action)
        amount = int(self.calibrator.amount(action, point * spacing) // spacing)
        return Predicted(units, (units, width), amount, width // spacing)
