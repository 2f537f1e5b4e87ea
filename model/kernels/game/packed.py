"""Labeler trees for search: a node is two words, and equal subtrees are stored once.

The first word holds six counters and the bias, nine bits each; the second, the two children.
A root is handed around as its two words, so that it can be part of a state's key.
"""

from typing import Any

import numpy as np

from sprcheck.model.kernels.nodes import (
    DEEPEST,
    UNTOUCHED,
    descend,
    fresh_counters,
    is_whole,
    leaf_sign,
)
from sprcheck.model.kernels.support import Array, helper, rare
from sprcheck.model.kernels.table import Table, intern
from sprcheck.spec.game.board import EMPTY, MINUS, PLUS, kills
from sprcheck.spec.labelers.strategy import NO_RULE, midpoint

BITS = 9
FIELD = (1 << BITS) - 1
WORD, LEFT, RIGHT, SIDE = range(4)


def new_path() -> Array:
    return np.zeros((DEEPEST, 4), np.int64)


def kill_masks(n: int) -> Array:
    """For each called cell, the cells whose + and whose − it erases, as bit masks."""
    cells = range(1, n + 1)
    masks = [
        [
            sum(1 << cell - 1 for cell in cells if kills(cell, sign, called))
            for sign in (PLUS, MINUS)
        ]
        for called in range(n + 1)
    ]
    return np.array(masks, np.int64)


@helper
def pack(counters: Any, bias: int) -> int:
    word = bias - UNTOUCHED
    for counter in counters:
        word = word << BITS | (counter + 1)
    return word


@helper
def unpack(word: int) -> Any:
    counters = (
        (word >> 5 * BITS & FIELD) - 1,
        (word >> 4 * BITS & FIELD) - 1,
        (word >> 3 * BITS & FIELD) - 1,
        (word >> 2 * BITS & FIELD) - 1,
        (word >> BITS & FIELD) - 1,
        (word & FIELD) - 1,
    )
    return counters, (word >> 6 * BITS) + UNTOUCHED


@helper
def join(left: int, right: int) -> int:
    return right << 32 | left & 0xFFFFFFFF


@helper
def split(children: int) -> tuple[int, int]:
    return children << 32 >> 32, children >> 32


@helper
def fetch(kind: int, nodes: Table, reference: int) -> tuple[int, int]:
    if reference < 0:
        return pack(fresh_counters(kind), reference - UNTOUCHED), join(reference, reference)
    return nodes.keys[reference, 0], nodes.keys[reference, 1]


@helper
def rebuild(nodes: Table, path: Array, depth: int, child: int) -> tuple[int, int]:
    """Hangs `child` under the path and stores the nodes above it, all but the root."""
    while True:
        depth -= 1
        path[depth, LEFT + path[depth, SIDE]] = child
        word, children = path[depth, WORD], join(path[depth, LEFT], path[depth, RIGHT])
        if not depth:
            return word, children
        child = intern(nodes, (word, children, 0, 0))


@helper
def label(
    kind: int, nodes: Table, root: Any, span: int, cell: int, path: Array, fired: Array
) -> tuple[int, Any]:
    """(sign, new root). The sign is EMPTY if the rules are stuck."""
    if span == 1:
        return leaf_sign(UNTOUCHED), root
    word, children = root
    low, high, depth = 1, span, 0
    while True:
        counters, bias = unpack(word)
        left, right = split(children)
        step = descend(kind, counters, bias, left, right, low, high, cell)
        if not step.answered:
            return EMPTY, root
        fired[step.rule] += 1
        if step.retry != NO_RULE:
            fired[step.retry] += 1
        path[depth, WORD], path[depth, SIDE] = pack(step.counters, bias), step.side
        path[depth, LEFT], path[depth, RIGHT] = step.left, step.right
        low, high, depth = step.low, step.high, depth + 1
        if low == high:
            return leaf_sign(step.child), rebuild(nodes, path, depth, step.child)
        word, children = fetch(kind, nodes, step.child)


@rare
def forget_beyond(
    kind: int, nodes: Table, root: Any, span: int, edge: int, side: int, path: Array
) -> Any:
    """Blanks the subtrees left (side 0) or right (side 1) of `edge`, which no call will reach."""
    word, children = root
    low, high, depth = 1, span, 0
    while True:
        counters, bias = unpack(word)
        path[depth, WORD], path[depth, SIDE] = word, 0
        path[depth, LEFT], path[depth, RIGHT] = split(children)
        if not is_whole(kind, counters):
            middle = midpoint(low, high)
            path[depth, SIDE] = edge > middle
            low, high = (middle + 1, high) if edge > middle else (low, middle)
            if path[depth, SIDE] != side:
                path[depth, LEFT + side] = UNTOUCHED + bias
        child, depth = path[depth, LEFT + path[depth, SIDE]], depth + 1
        if child < 0 or edge == (high if side else low):
            return rebuild(nodes, path, depth, child)
        word, children = fetch(kind, nodes, child)
