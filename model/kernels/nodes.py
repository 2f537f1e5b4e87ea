"""One step down a labeler's tree, by the spec's own rules, for any built-in strategy or policy.

A child is a reference: the index of a stored node, or, if negative, an untouched node's bias.
A `kind` is an array that says which labeler it is, and holds a policy's numbers.
"""

from typing import Any, NamedTuple

import numpy as np

from sprcheck.model.game.labelers import STRATEGIES, TreeLabeler
from sprcheck.model.kernels.support import Array, helper, rare, share, share_table
from sprcheck.spec.game import board
from sprcheck.spec.labelers import ab, policy, staged, strategy, two_phase

share_table(ab.fire, ab.RULES)
share_table(two_phase.fire, two_phase.RULES)
share_table(staged.fire, staged.RULES)
share(board, strategy, ab, two_phase, policy, staged)

AB, POLICY = list(STRATEGIES).index("ab"), len(STRATEGIES)
STAGED = POLICY + 1
UNTOUCHED = -(1 << 20)  # the reference of an untouched node with bias 0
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


def kind_of(labeler: TreeLabeler | None) -> Array:
    if labeler is None or (book := labeler.strategy.rulebook) is None:
        return np.array([(list(STRATEGIES).index(labeler.name) if labeler else AB, 0, 0)], np.int64)
    if not isinstance(book, policy.Rulebook):
        return np.array([[STAGED] * len(book[0]), *book], np.int64)
    head = [(POLICY, len(book.same_table), 0), book.knobs[:3], (*book.knobs[3:], 0)]
    return np.array([*head, *book.same_table, *book.other_table], np.int64)


@helper
def rulebook_of(kind: Array) -> policy.Rulebook:
    knobs = policy.Knobs(kind[1, 0], kind[1, 1], kind[1, 2], kind[2, 0], kind[2, 1])
    return policy.Rulebook(knobs, kind[3 : 3 + kind[0, 1]], kind[3 + kind[0, 1] :])


@helper
def fold(node: policy.Counters) -> Any:
    """A policy's `memory` shares the sixth counter with `previous`."""
    return node[0], node[1], node[2], node[3], node[4], node.previous + 3 * node.memory


@helper
def unfold(counters: Any) -> policy.Counters:
    memory = (counters[5] + 1) // 3
    return policy.Counters(
        counters[0],
        counters[1],
        counters[2],
        counters[3],
        counters[4],
        counters[5] - 3 * memory,
        memory,
    )


@helper
def flatten(counters: Any) -> Any:
    return counters[0], counters[1], counters[2], counters[3], counters[4], counters[5]


@helper
def fresh_counters(kind: Array) -> Any:
    if kind[0, 0] == POLICY:
        return fold(policy.initialize())
    if kind[0, 0] == STAGED:
        return flatten(staged.initialize())
    return flatten(ab.a_initialize()) if kind[0, 0] == AB else flatten(two_phase.initialize())


@helper
def is_whole(kind: Array, counters: Any) -> Any:
    return kind[0, 0] not in (AB, STAGED) and two_phase.is_whole(two_phase.Counters(*counters))


@helper
def follow(
    move: Any, counters: Any, bias: int, left: int, right: int, low: int, high: int, half: int
) -> Descent:
    if move.reset:
        left, right = UNTOUCHED + bias + move.left_shift, UNTOUCHED + bias + move.right_shift
    side = 0 if move.whole else half
    child = right if side else left
    if move.renew:
        child = UNTOUCHED + strategy.child_bias(bias, move)
    if not move.whole:
        middle = strategy.midpoint(low, high)
        low, high = (middle + 1, high) if half else (low, middle)
    return Descent(
        counters, left, right, side, child, low, high, move.rule, move.retry, move.answered
    )


@rare
def policy_move(kind: Array, counters: Any, half: int) -> Any:
    return policy.label(rulebook_of(kind), unfold(counters), half)


@rare
def staged_move(kind: Array, counters: Any, half: int) -> Any:
    return staged.label(kind[1:], staged.Counters(*counters), half)


@helper
def descend(
    kind: Array, counters: Any, bias: int, left: int, right: int, low: int, high: int, cell: int
) -> Descent:
    half = strategy.half_of(cell, strategy.midpoint(low, high))
    if kind[0, 0] == AB:
        by_ab = ab.a_label(ab.Counters(*counters), half)
        return follow(by_ab, flatten(by_ab.counters), bias, left, right, low, high, half)
    if kind[0, 0] == POLICY:
        by_policy = policy_move(kind, counters, half)
        return follow(by_policy, fold(by_policy.counters), bias, left, right, low, high, half)
    if kind[0, 0] == STAGED:
        by_stage = staged_move(kind, counters, half)
        return follow(by_stage, flatten(by_stage.counters), bias, left, right, low, high, half)
    move = two_phase.label(two_phase.Counters(*counters), half)
    return follow(move, flatten(move.counters), bias, left, right, low, high, half)


@helper
def leaf_sign(reference: int) -> Any:
    return strategy.sgn(reference - UNTOUCHED)
