"""Claims about the Blackwell layer. The grid's length is 1 unless said otherwise."""

from sprcheck.spec.blackwell import minimax
from sprcheck.spec.calibrators.spr import recorded
from sprcheck.spec.obligations import Obligation, every, some
from sprcheck.spec.ops import Term, between, magnitude, negate


def _hedged(rising: Term, rising_at: Term, falling: Term, falling_at: Term, outcome: int) -> Term:
    """The hedge's payoff, times the sum of its weights."""
    up, down = minimax.hedge_weights(rising, falling)
    return up * minimax.payoff(rising, rising_at, outcome, 1) + down * minimax.payoff(
        falling, falling_at, outcome, 1
    )


def minimax_optimal() -> list[Obligation]:
    def equalises(rising: Term, rising_at: Term, falling: Term, falling_at: Term) -> Term:
        weights = minimax.hedge_weights(rising, falling)
        zero, one = (_hedged(rising, rising_at, falling, falling_at, y) for y in (0, 1))
        return (rising > 0) & (falling < 0), every(weights[0] > 0, weights[1] > 0, zero == one)

    def certified(
        residual: Term, point: Term, rising: Term, rising_at: Term, falling: Term, falling_at: Term
    ) -> Term:
        """Against the q where the hedge's lines cross, no point that was left out pays less."""
        total, crossing = rising - falling, rising * rising_at - falling * falling_at
        left_out = negate(minimax.improves(residual, point, rising, rising_at, falling, falling_at))
        pays = residual * (crossing - point * total)
        value = _hedged(rising, rising_at, falling, falling_at, 0)
        return every(rising > 0, falling < 0, left_out), pays >= value

    def neighbours(rising: Term, rising_at: Term, falling: Term, eta: Term) -> Term:
        value = _hedged(rising, rising_at, falling, rising_at + eta, 0)
        return every(rising > 0, falling < 0, eta > 0), value <= eta * rising * (rising - falling)

    def some_choice(r0: Term, r1: Term, r2: Term, r3: Term, r4: Term) -> Term:
        """On the grid of K = 4."""
        row = r0, r1, r2, r3, r4
        safe = (minimax.is_safe(r, k, 4) for k, r in enumerate(row))
        pairs = ((row[k] > 0) & (row[k + 1] < 0) for k in range(4))
        return True, some(*safe, *pairs)

    reals = ("residual", "point", "rising", "rising_at", "falling", "falling_at", "eta")
    return [
        Obligation("a hedge pays the same for both outcomes", equalises, reals),
        Obligation("a hedge that no line improves is optimal", certified, reals),
        Obligation("a hedge of neighbours pays at most η·|R|", neighbours, reals),
        Obligation(
            "some point is safe or some neighbours hedge",
            some_choice,
            ("r0", "r1", "r2", "r3", "r4"),
        ),
    ]


def error_decomposition() -> list[Obligation]:
    def step(error: Term, bias: Term, residual: Term, p: Term, x: Term, y: Term) -> Term:
        """At one forecast value, Σ(y − p) = Σ(ẽ − p) + R_p."""
        after = recorded(bias, x, p) + minimax.residual_after(residual, x, y, 1)
        return every(between(0, y, 1), error == bias + residual), error + y - p == after

    def triangle(bias: Term, residual: Term) -> Term:
        return True, magnitude(bias + residual) <= magnitude(bias) + magnitude(residual)

    reals = ("error", "bias", "residual", "p", "x")
    return [Obligation("a round", step, reals, True), Obligation("the sum", triangle, reals)]
