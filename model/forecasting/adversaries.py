"""The built-in adversaries. Like the spec's rules, they run unchanged in the kernels.

An adversary sees the forecast distribution and past errors, never the draw. It returns the
chance of a 1 as (numerator, denominator).
"""

from typing import NamedTuple

from sprcheck.spec.errors import require_choice
from sprcheck.spec.ops import Term, magnitude, product_below

ADVERSARIES = ("iid", "drift", "switching", "contrarian", "greedy")
IID, DRIFT, SWITCHING, CONTRARIAN, GREEDY = range(len(ADVERSARIES))
SWITCHING_BLOCKS = 8


class Option(NamedTuple):
    """One forecast that may be drawn, with Σ(p − y) over its past rounds. In units of 1/one."""

    weight: Term
    forecast: Term
    error: Term


def adversary_index(name: str) -> int:
    require_choice("adversary", name, ADVERSARIES)
    return ADVERSARIES.index(name)


def gain_from_one(option: Option, one: Term) -> Term:
    """How much more the calibration error grows under y = 1 than under y = 0."""
    after_zero = option.error + option.forecast
    return magnitude(after_zero - one) - magnitude(after_zero)


def chance_of_one(
    adversary: int, rounds: int, horizon: int, first: Option, second: Option, one: int
) -> tuple[int, int]:
    if adversary == IID:
        return 37, 100
    if adversary == DRIFT:
        return 2 * rounds + 1, 2 * horizon
    if adversary == SWITCHING:
        return (4 if rounds * SWITCHING_BLOCKS // horizon % 2 else 1), 5
    if adversary == CONTRARIAN:
        first_gain, second_gain = one - 2 * first.forecast, one - 2 * second.forecast
    else:
        first_gain, second_gain = gain_from_one(first, one), gain_from_one(second, one)
    return (1 if product_below(-first.weight, first_gain, second.weight, second_gain) else 0), 1
