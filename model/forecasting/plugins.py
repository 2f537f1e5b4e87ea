"""A user's own calibrator, and the guard that keeps its faults out of verdicts."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from numbers import Rational
from typing import Any

from sprcheck.model.game.plugins import Guard
from sprcheck.model.limits import brief
from sprcheck.spec.calibrators import state as calibrators
from sprcheck.spec.errors import PluginError


@dataclass(frozen=True)
class Calibrator:
    """A deterministic map from inputs z in [0, 1] to forecasts.

    `initial(tau)` gives the state for a horizon of 2^tau. `step(state, z)` gives
    `(forecast, next_state)`. States must be immutable and hashable. If it keeps an account of its
    own bias, `recorded_bias(state)` gives that.
    """

    name: str
    initial: Callable[[int], Hashable]
    step: Callable[[Any, Fraction], tuple[Fraction | float, Hashable]]
    recorded_bias: Callable[[Any], Fraction | float] | None = None


def _exact(number: object) -> Fraction | None:
    """A float counts as the decimal that it prints as."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(str(number)) if isinstance(number, float) and isfinite(number) else None


class GuardedCalibrator(calibrators.Calibrator):
    def __init__(self, own: Calibrator, tau: int) -> None:
        self.name, self.tau, self.one = own.name, tau, 2 << tau
        self.title = f"plug-in calibrator {own.name!r}"
        self.initial = Guard(self.title, own.initial)(tau)
        self._step = Guard(self.title, own.step)
        self._recorded = Guard(self.title, own.recorded_bias or (lambda state: 0))

    def kernel_obstacle(self) -> str:
        return "a plug-in calibrator"

    def step(self, state: Any, z: Fraction) -> tuple[calibrators.Action, Any]:
        answer = self._step(state, z)
        forecast = _exact(answer[0]) if isinstance(answer, tuple) and len(answer) == 2 else None
        if forecast is None or not 0 <= forecast <= 1:
            raise PluginError(
                f"{self.title} returned {brief(answer)}: it must return (a forecast in [0, 1], "
                "next state)"
            )
        return calibrators.Action("step", forecast), answer[1]

    def recorded_bias(self, state: Any) -> Fraction:
        if (recorded := _exact(answer := self._recorded(state))) is None:
            raise PluginError(f"{self.title} has the recorded bias {brief(answer)}, not a number")
        return recorded
