"""The built-in adversaries. Like the spec's rules, they run unchanged in the kernels.

An adversary sees the forecast distribution and past errors, never the draw. It returns the
chance of a 1 as (numerator, denominator).
"""

from sprcheck.spec.errors import require_choice
from sprcheck.spec.ops import Term, magnitude

ADVERSARIES = ("iid", "drift", "switching", "contrarian", "greedy")
IID, DRIFT, SWITCHING, CONTRARIAN, GREEDY = range(len(ADVERSARIES))
SWITCHING_BLOCKS = 8


def adversary_index(name: str) -> int:
    require_choice("adversary", name, ADVERSARIES)
    return ADVERSARIES.index(name)


def gain(adversary: int, forecast: Term, error: Term, one: Term) -> Term:
    """What the adversary gains by a 1 rather than a 0, if this forecast is drawn.

    `error` is Σ(p − y) over the forecast's past rounds. All is in units of 1/one.
    """
    if adversary == CONTRARIAN:
        return one - 2 * forecast
    return magnitude(error + forecast - one) - magnitude(error + forecast)


def chance_of_one(adversary: int, rounds: int, horizon: int, prefers_one: bool) -> tuple[int, int]:
    if adversary == IID:
        return 37, 100
    if adversary == DRIFT:
        return 2 * rounds + 1, 2 * horizon
    if adversary == SWITCHING:
        return (4 if rounds * SWITCHING_BLOCKS // horizon % 2 else 1), 5
    return (1 if prefers_one else 0), 1
