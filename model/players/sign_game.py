"""The adversary `sign-game`: it plays `reuse` on the forecasts. Nothing is proved about it."""

from collections import defaultdict
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from sprcheck.model import limits
from sprcheck.model.players.recursion import Recursion, Want
from sprcheck.spec.claims.theorems import LOWER_A
from sprcheck.spec.errors import SprcheckError
from sprcheck.spec.players import reduction
from sprcheck.spec.players.reduction import as_minus, as_plus


@dataclass(frozen=True)
class SignGame:
    """Plays `reuse` on the forecasts: by default, the largest game that the horizon pays for."""

    name: ClassVar[str] = "sign-game"
    cells: int | None = None
    calls: int | None = None

    def __post_init__(self) -> None:
        if self.cells is not None:
            limits.require_range("the game's cells", self.cells, 4, limits.PLAY_CELLS)
            if self.cells % reduction.cell_count(1):
                raise SprcheckError(f"the game's cells must be a multiple of 4, not {self.cells}")
        if self.calls is not None:
            limits.require_range("the game's calls", self.calls, 1, limits.DUEL_CALLS)

    def _calls_at(self, gain: int) -> int:
        return self.calls or round(reduction.cell_count(gain) ** float(LOWER_A))

    def size(self, horizon: int) -> tuple[int, int]:
        """The gain and the calls."""
        gain = (self.cells or 0) // reduction.cell_count(1) or 1
        while not self.cells and (
            reduction.rounds_a_call(gain + 1) * self._calls_at(gain + 1) <= horizon
        ):
            gain += 1
        return gain, self._calls_at(gain)


class Buckets(defaultdict[int, Fraction]):
    """Each bucket's error."""

    def plus(self, buckets: Iterable[int]) -> Fraction:
        return sum((as_plus(self[bucket]) for bucket in buckets), Fraction(0))

    def minus(self, buckets: Iterable[int]) -> Fraction:
        return sum((as_minus(self[bucket]) for bucket in buckets), Fraction(0))

    def count(self, low: int, last: int, high: int) -> tuple[Fraction, Fraction]:
        plus = self.plus([bucket for bucket in self if low <= bucket <= last])
        return plus, self.minus([bucket for bucket in self if last <= bucket <= high])


def chances(gain: int, calls: int) -> Generator[tuple[int, int], tuple[Fraction, int], int]:
    """Yields each chance of a 1, is sent (forecast, outcome), and returns the closing outcome."""
    recursion = Recursion("reuse", reduction.cell_count(gain), calls, sign=gain)
    errors = Buckets(Fraction)
    want: Want | None = recursion.first()
    while want:
        growth = Fraction(0)
        while not reduction.is_answered(errors[want.cell], growth, 1, gain):
            forecast, outcome = yield reduction.chance_at(want.cell, gain)
            bucket = reduction.bucket_of(forecast, 1, gain)
            before, errors[bucket] = errors[bucket], errors[bucket] + outcome - forecast
            if bucket != want.cell:
                part = as_plus if bucket < want.cell else as_minus
                growth += part(errors[bucket]) - part(before)
        want = recursion.after(want, errors.count)
    return int(reduction.closing_outcome(errors.plus(errors), errors.minus(errors)))
