"""The Blackwell layer (Section 4 and Algorithm 5).

Grid point k stands for x = k/K, and residuals are in units of 1/K, so all is in integers.
Against P(y = 1) = q, point k pays R·(q − x): a line in q. The minimax value is the top of the
lower envelope of these lines, so an optimal μ needs one rising and one falling line at most.
"""

from math import isqrt

from sprcheck.spec.conventions import TIE_BREAKS
from sprcheck.spec.ops import Term, ite, magnitude, product_below, quotient

LOWEST, HIGHEST, CENTRAL = (TIE_BREAKS.index(name) for name in ("lowest", "highest", "central"))


def dyadic_size(tau: Term) -> Term:
    return 1 << quotient(tau + 1, 2)


def grid_size(horizon: int, tau: int, grid: str) -> int:
    """K = 1/η. The paper's η = T^(−1/2) is irrational for most T; neither choice is larger."""
    return int(dyadic_size(tau)) if grid == "dyadic" else isqrt(horizon - 1) + 1


def payoff(residual: Term, point: Term, outcome: Term, size: Term) -> Term:
    """R̂_x·(y − x), the term of the minimax program, in units of 1/K²."""
    return residual * (outcome * size - point)


def residual_after(residual: Term, point: Term, outcome: Term, size: Term) -> Term:
    """R_p ← R_p + y − ẽ (Algorithm 5)."""
    return residual + outcome * size - point


def hedge_weights(rising: Term, falling: Term) -> tuple[Term, Term]:
    """Weights on a positive and a negative residual that make both outcomes pay the same."""
    return -falling, rising


def is_safe(residual: Term, point: Term, size: Term) -> Term:
    """Whether the point alone pays at most 0 for both outcomes."""
    return (payoff(residual, point, 0, size) <= 0) & (payoff(residual, point, 1, size) <= 0)


def improves(
    residual: Term, point: Term, rising: Term, rising_at: Term, falling: Term, falling_at: Term
) -> Term:
    """Whether a third line should replace the one of its own sign in a hedge.

    It should if it passes below their crossing. If it passes through, the hedge is as good,
    and the steeper line wins: that keeps the two points closest together.
    """
    offset = rising * (rising_at - point) - falling * (falling_at - point)
    height = falling * (rising_at - falling_at)
    below = product_below(residual, offset, rising, height)
    above = product_below(rising, height, residual, offset)
    return ite(above, False, below | (residual > rising) | (residual < falling))


def tie_rank(tie_break: Term, point: Term, size: Term, rounds: Term, positives: Term) -> Term:
    """Among safe points the least rank is played, and then the lowest point."""
    off_frequency = magnitude(point * (rounds + 2) - size * (positives + 1))
    by_position = ite(tie_break == LOWEST, point, -point)
    by_distance = ite(tie_break == CENTRAL, magnitude(2 * point - size), off_frequency)
    return ite((tie_break == LOWEST) | (tie_break == HIGHEST), by_position, by_distance)
