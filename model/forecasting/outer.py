"""Outer layers: given each grid point's forecast and residual, choose the distribution μ_t."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeAlias

from sprcheck.spec.blackwell import grid, minimax
from sprcheck.spec.conventions import TIE_BREAKS

Mix: TypeAlias = tuple[tuple[int, int], ...]
"""One or two (grid point, whole-number weight) pairs, lowest point first."""


class History(NamedTuple):
    rounds: int
    positives: int
    last_point: int


class OuterLayer(Protocol):
    def choose(
        self, forecasts: Sequence[Hashable], residuals: Sequence[int], history: History
    ) -> Mix: ...


def hedge(residuals: Sequence[int], rising_at: int, falling_at: int) -> Mix:
    weights = minimax.hedge_weights(residuals[rising_at], residuals[falling_at])
    return tuple(sorted(zip((rising_at, falling_at), weights, strict=True)))


def worst_payoff(residuals: Sequence[int], mix: Mix) -> Fraction:
    """The minimax program's objective at `mix`, in units of 1/K²."""
    size = len(residuals) - 1
    payoffs = (
        sum(weight * minimax.payoff(residuals[k], k, outcome, size) for k, weight in mix)
        for outcome in (0, 1)
    )
    return Fraction(max(payoffs), sum(weight for _, weight in mix))


class Minimax:
    """The exact solution of the minimax program of Algorithm 5."""

    def __init__(self, tie_break: str) -> None:
        self.tie_break = TIE_BREAKS.index(tie_break)

    def choose(
        self, forecasts: Sequence[Hashable], residuals: Sequence[int], history: History
    ) -> Mix:
        mix = minimax.solve(forecasts, residuals, self.tie_break, *history[:2])
        points = (mix.low, mix.low_weight), (mix.high, mix.high_weight)
        return points[:1] if mix.low == mix.high else points


class NeighbourHedge:
    """The classical layer: walk from the last point played to a safe point or a pair."""

    def choose(
        self, forecasts: Sequence[Hashable], residuals: Sequence[int], history: History
    ) -> Mix:
        size = len(residuals) - 1
        point = history.last_point
        while not minimax.is_safe(residuals[point], point, size):
            neighbour = point + grid.direction(residuals[point])
            if grid.point_at_each_other(residuals[point], residuals[neighbour]):
                return hedge(residuals, min(point, neighbour), max(point, neighbour))
            point = neighbour
        return ((point, 1),)


class Centre:
    """Always 1/2, for the horizons that the paper leaves to any fixed rule."""

    def choose(
        self, forecasts: Sequence[Hashable], residuals: Sequence[int], history: History
    ) -> Mix:
        return ((len(residuals) // 2, 1),)
