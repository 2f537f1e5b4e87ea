"""One step down a labeler's tree, by the spec's own rules, for either strategy.

A child is a reference: the index of a stored node, or, if negative, an untouched node's bias.
"""

from typing import Any, NamedTuple

from sprcheck.model.game.labelers import STRATEGIES
from sprcheck.model.kernels.support import helper, share, share_table
from sprcheck.spec.game import board
from sprcheck.spec.labelers import ab, strategy, two_phase

share_table(ab.fire, ab.RULES)
share_table(two_phase.fire, two_phase.RULES)
share(board, strategy, ab, two_phase)

AB = list(STRATEGIES).index("ab")
UNTOUCHED = -256  # the reference of an untouched node with bias 0
ROOT = UNTOUCHED + strategy.ROOT_BIAS
DEEPEST = 128


class Descent(NamedTuple):
    """A node after a request, but for the child on `side`, which is asked next."""

    counters: Any
    left: int
    right: int
    side: int
    child: int
    low: int
    high: int
    rule: int
    retry: int
    answered: bool


def kind_of(labeler_name: str) -> int:
    return list(STRATEGIES).index(labeler_name)


@helper
def flatten(counters: Any) -> Any:
    return counters[0], counters[1], counters[2], counters[3], counters[4], counters[5]


@helper
def fresh_counters(kind: int) -> Any:
    return flatten(ab.a_initialize()) if kind == AB else flatten(two_phase.initialize())


@helper
def is_whole(kind: int, counters: Any) -> Any:
    return kind != AB and two_phase.is_whole(two_phase.Counters(*counters))


@helper
def follow(move: Any, bias: int, left: int, right: int, low: int, high: int, half: int) -> Descent:
    if move.reset:
        left, right = UNTOUCHED + bias + move.left_shift, UNTOUCHED + bias + move.right_shift
    side = 0 if move.whole else half
    child = right if side else left
    if move.renew:
        child = UNTOUCHED + strategy.child_bias(bias, move)
    if not move.whole:
        middle = strategy.midpoint(low, high)
        low, high = (middle + 1, high) if half else (low, middle)
    counters = flatten(move.counters)
    return Descent(
        counters, left, right, side, child, low, high, move.rule, move.retry, move.answered
    )


@helper
def descend(
    kind: int, counters: Any, bias: int, left: int, right: int, low: int, high: int, cell: int
) -> Descent:
    half = strategy.half_of(cell, strategy.midpoint(low, high))
    if kind == AB:
        return follow(ab.a_label(ab.Counters(*counters), half), bias, left, right, low, high, half)
    move = two_phase.label(two_phase.Counters(*counters), half)
    return follow(move, bias, left, right, low, high, half)


@helper
def leaf_sign(reference: int) -> Any:
    return strategy.sgn(reference - UNTOUCHED)
