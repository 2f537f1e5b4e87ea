"""Claims about the promises of Player-P."""

from sprcheck.spec.claims.claim import EXHAUSTED, GAME, Claim

PLAYER_PROMISE = Claim(
    "player-promise",
    GAME,
    "The players `reuse` and `tree` call only empty cells, and leave the signs that they promise "
    "against every Player-L, one who erases less included.",
    "Definition 1",
    "game tree",
    EXHAUSTED,
)

PROMISE_WITHIN_OPTIMAL = Claim(
    "promise-within-optimal",
    GAME,
    "No promise of `reuse` or `tree` is above opt(n, s).",
    "Definition 1",
    "value search",
    EXHAUSTED,
)
