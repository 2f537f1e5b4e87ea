"""The reference forecaster (Algorithm 5): an outer layer around a calibrator, without the coins."""

from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple

from sprcheck.model.forecasting.ledger import Tally
from sprcheck.model.forecasting.outer import History, Mix, Preview
from sprcheck.model.forecasting.plan import Plan
from sprcheck.spec.blackwell.minimax import residual_after


class WrapperState(NamedTuple):
    inner: Hashable
    ledger: tuple[tuple[int, Tally], ...]  # by forecast, in units of 1/one
    history: History


class Wrapper:
    def __init__(self, plan: Plan) -> None:
        self.size, self.one = plan.size, plan.one
        self.grid = [Fraction(k, plan.size) for k in range(plan.size + 1)]
        self.calibrator = plan.calibrator()
        self.outer = plan.outer_layer()
        self.initial = WrapperState(self.calibrator.initial, (), History(0, 0, plan.size // 2))

    def preview(self, state: WrapperState) -> Preview:
        def predict(point: int) -> Any:
            return self._units(self.calibrator.predict(state.inner, self.grid[point]))

        residuals = {forecast: tally.residual for forecast, tally in state.ledger}
        return Preview(self.size, self.one, predict, residuals)

    def mix(self, state: WrapperState) -> tuple[Mix, list[int]]:
        """μ_t, and the forecast that each of its points leads to."""
        mix = self.outer.choose(preview := self.preview(state), state.history)
        return mix, [preview.in_units(point) for point, _ in mix]

    def commit(self, state: WrapperState, point: int, outcome: int) -> WrapperState:
        action, inner = self.calibrator.step(state.inner, self.grid[point])
        ledger = dict(state.ledger)
        forecast = self._units(action.forecast)
        rounds, positives, residual = ledger.get(forecast, Tally())
        residual = residual_after(residual, point, outcome, self.size)
        ledger[forecast] = Tally(rounds + 1, positives + outcome, residual)
        history = History(state.history.rounds + 1, state.history.positives + outcome, point)
        return WrapperState(inner, tuple(sorted(ledger.items())), history)

    def tallies(self, state: WrapperState) -> dict[Fraction, Tally]:
        return {Fraction(forecast, self.one): tally for forecast, tally in state.ledger}

    def _units(self, forecast: Fraction) -> Any:
        """A whole number, unless a user's calibrator forecasts between the multiples of 1/one."""
        whole, rest = divmod(forecast.numerator * self.one, forecast.denominator)
        return forecast * self.one if rest else whole
