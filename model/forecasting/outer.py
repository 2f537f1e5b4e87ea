"""Outer layers: given each grid point's forecast and residual, choose the distribution μ_t."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from operator import index
from typing import Any, NamedTuple, Protocol, TypeAlias

from sprcheck.model import limits
from sprcheck.spec.blackwell import grid, minimax
from sprcheck.spec.conventions import TIE_BREAKS

Mix: TypeAlias = tuple[tuple[int, int], ...]
"""(grid point, whole-number weight) pairs, lowest point first. Ours have one or two."""


class History(NamedTuple):
    rounds: int
    positives: int
    last_point: int


class Preview:
    """What each grid point k, which stands for the input k/`size`, would lead to in this round.

    Each point is previewed when it is first asked for.
    """

    def __init__(
        self, size: int, one: int, predict: Callable[[int], Any], residuals: Mapping[Any, int]
    ) -> None:
        self.size, self._one, self._residuals = size, one, residuals
        self.in_units = cache(predict)  # of 1/one

    def forecast(self, k: int) -> Fraction:
        """D_t(k/K)."""
        limits.require_range("a grid point", k := index(k), 0, self.size)
        return Fraction(self.in_units(k), self._one)

    def residual(self, k: int) -> int:
        """The residual of that forecast, in units of 1/K."""
        limits.require_range("a grid point", k := index(k), 0, self.size)
        return self._residuals.get(self.in_units(k), 0)

    def whole_grid(self) -> tuple[list[Any], list[int]]:
        """The forecast, in units of 1/one, and the residual of every point."""
        forecasts = list(map(self.in_units, range(self.size + 1)))
        return forecasts, [self._residuals.get(forecast, 0) for forecast in forecasts]


class Layer(Protocol):
    def choose(self, preview: Preview, history: History) -> Mix: ...


def hedge(residuals: Sequence[int], rising_at: int, falling_at: int) -> Mix:
    weights = minimax.hedge_weights(residuals[rising_at], residuals[falling_at])
    return tuple(sorted(zip((rising_at, falling_at), weights, strict=True)))


class Minimax:
    """The exact solution of the minimax program of Algorithm 5."""

    def __init__(self, tie_break: str) -> None:
        self.tie_break = TIE_BREAKS.index(tie_break)

    def choose(self, preview: Preview, history: History) -> Mix:
        mix = minimax.solve(*preview.whole_grid(), self.tie_break, *history[:2])
        points = (mix.low, mix.low_weight), (mix.high, mix.high_weight)
        return points[:1] if mix.low == mix.high else points


class NeighbourHedge:
    """The classical layer: walk from the last point played to a safe point or a pair."""

    def choose(self, preview: Preview, history: History) -> Mix:
        size, residuals = preview.size, preview.whole_grid()[1]
        point = history.last_point
        while not minimax.is_safe(residuals[point], point, size):
            neighbour = point + grid.direction(residuals[point])
            if grid.point_at_each_other(residuals[point], residuals[neighbour]):
                return hedge(residuals, min(point, neighbour), max(point, neighbour))
            point = neighbour
        return ((point, 1),)


class Centre:
    """Always 1/2, for the horizons that the paper leaves to any fixed rule."""

    def choose(self, preview: Preview, history: History) -> Mix:
        return (((preview.size + 1) // 2, 1),)
