"""A family of labelers around the two-phase one, at one inner node.

An epoch remembers the half in which the last one's step 1 ended. That half is the *same* side, and
the opposite one the *other*. Each side has its own threshold, its own shift for its child, and a
table of step 2's shift and length. Ratios are in units of 1/SCALE, and a positive shift favours
the sign that the last step 2 favoured.
"""

from typing import Any, NamedTuple

from sprcheck.spec.labelers.strategy import ANSWER, BOTTOM, NO_RULE, RENEW, Move
from sprcheck.spec.labelers.two_phase import COUNTING, HANDED_OVER, SCALE, Visit, fire
from sprcheck.spec.ops import (
    Term,
    ite,
    larger,
    negate,
    product_below,
    quotient,
    smaller,
)


class Knobs(NamedTuple):
    delta: Term
    same_rho: Term
    other_rho: Term
    same_shift: Term
    other_shift: Term


class Row(NamedTuple):
    """It applies from u/hi = `start` up to the next row's start."""

    start: Term
    shift: Term
    kappa: Term


class Rulebook(NamedTuple):
    """A table is a sequence of (start, shift, kappa), for when step 1 ends on that side."""

    knobs: Knobs
    same_table: Any
    other_table: Any


class Counters(NamedTuple):
    """As for the two-phase labeler, and `memory`."""

    earlier: Term
    whole: Term
    phase: Term
    left: Term
    right: Term
    previous: Term
    memory: Term  # the half in which the last epoch's step 1 ended; at first the right


def epoch(earlier: Term, memory: Term) -> Counters:
    return Counters(earlier, 0, COUNTING, 0, 0, -1, memory)


def initialize() -> Counters:
    return epoch(0, 1)


def direction(half: Term) -> Term:
    """The sign that step 2 favours after step 1 has ended in this half."""
    return ite(half == 0, 1, -1)


def step_one_ends(knobs: Knobs, node: Counters) -> Term:
    """δ·lo ≥ u and ρ·hi ≤ lo, with the ρ of the lighter side."""
    low, high = smaller(node.left, node.right), larger(node.left, node.right)
    rho = ite(ite(node.left < node.right, 0, 1) == node.memory, knobs.same_rho, knobs.other_rho)
    return negate(
        product_below(knobs.delta, low, SCALE, node.earlier) | product_below(SCALE, low, rho, high)
    )


def ended_on_same_side(node: Counters) -> Term:
    return node.previous == node.memory


def reaches(node: Counters, start: Term) -> Term:
    """u/hi ≥ start."""
    return negate(product_below(SCALE, node.earlier, start, larger(node.left, node.right)))


def row_for(book: Rulebook, node: Counters) -> Row:
    """The last row that the node reaches, or else the first."""
    table = book.same_table if ended_on_same_side(node) else book.other_table
    chosen = 0
    for index in range(1, len(table) if node.phase != COUNTING else 0):
        if reaches(node, table[index][0]):
            chosen = index
    return Row(table[chosen][0], table[chosen][1], table[chosen][2])


def step_two_length(row: Row, node: Counters) -> Term:
    return quotient(row.kappa * larger(node.left, node.right), SCALE)


def counted(node: Counters, half: Term, phase: Term) -> Counters:
    return Counters(
        node.earlier, 0, phase, node.left + 1 - half, node.right + half, half, node.memory
    )


def visit_of(knobs: Knobs, row: Row, node: Counters, half: Term) -> Visit:
    ready = step_one_ends(knobs, counted(node, half, COUNTING))
    return Visit(node.phase, ready, step_two_length(row, node) - node.whole)


def serve(knobs: Knobs, row: Row, node: Counters, half: Term) -> tuple[Counters, Term, Term]:
    fired, phase, effect = fire(visit_of(knobs, row, node, half))
    handed = Counters(
        node.earlier, node.whole + 1, phase, node.left, node.right, node.previous, node.memory
    )
    return ite(node.phase == COUNTING, counted(node, half, phase), handed), fired, effect


def is_whole(node: Counters) -> Term:
    return node.phase == HANDED_OVER


def child_shift(knobs: Knobs, memory: Term, half: Term) -> Term:
    return direction(memory) * ite(half == memory, knobs.same_shift, knobs.other_shift)


def step(knobs: Knobs, row: Row, node: Counters, half: Term) -> Move:
    served, fired, effect = serve(knobs, row, node, half)
    restart = effect == BOTTOM
    total = node.earlier + node.left + node.right + node.whole
    restarted, retry, retry_effect = serve(knobs, row, epoch(total, node.previous), half)
    after = ite(restart, restarted, served)
    return Move(
        after,
        (effect != ANSWER) | (node.left + node.right == 0),
        effect == RENEW,
        direction(node.previous) * row.shift,
        is_whole(after),
        fired,
        ite(restart, retry, NO_RULE),
        (fired != NO_RULE) & (ite(restart, retry_effect, effect) != BOTTOM),
        child_shift(knobs, after.memory, 0),
        child_shift(knobs, after.memory, 1),
    )


def label(book: Rulebook, node: Counters, half: Term) -> Move:
    return step(book.knobs, row_for(book, node), node, half)
