"""Player-L's procedures A (Algorithm 3) and B (Algorithm 4), at one inner node."""

from typing import NamedTuple

from sprcheck.spec.labelers.strategy import (
    ANSWER,
    BOTTOM,
    NO_RULE,
    RENEW,
    Move,
    Rule,
    Strategy,
    Transition,
    counts_in_range,
    first_enabled,
    rule,
)
from sprcheck.spec.ops import Term, between, every, implies, ite, larger, quotient, smaller


class Counters(NamedTuple):
    """An A-object together with its recentB."""

    calls: Term  # A's count
    guess: Term  # M
    phase: Term
    left: Term  # countHalf[0]
    right: Term  # countHalf[1]
    previous: Term  # prevHalf


class Visit(NamedTuple):
    """What B's guards read, after the request has been counted."""

    phase: Term
    here: Term  # countHalf[half]
    other: Term  # countHalf[1 − half]
    guess: Term
    half: Term
    previous: Term


RULES: list[Rule] = []


@rule(RULES, "B1.balanced", "Algorithm 4, phase 1, first branch")
def balanced(v: Visit) -> Transition:
    return (v.phase == 1) & (v.here == v.guess) & between(v.guess, v.other, 2 * v.guess), 2, ANSWER


@rule(RULES, "B1.lopsided", "Algorithm 4, phase 1, second branch")
def lopsided(v: Visit) -> Transition:
    return (v.phase == 1) & (v.here == v.guess) & (v.other > 2 * v.guess), 3, ANSWER


@rule(RULES, "B1.stay", "Algorithm 4, phase 1, neither branch")
def stay_in_1(v: Visit) -> Transition:
    return (v.phase == 1) & ((v.here != v.guess) | (v.other < v.guess)), 1, ANSWER


@rule(RULES, "B2.switch", "Algorithm 4, phase 2, first test")
def switch(v: Visit) -> Transition:
    return (v.phase == 2) & (v.half != v.previous), 2, BOTTOM


@rule(RULES, "B2.outgrown", "Algorithm 4, phase 2, second test")
def outgrown(v: Visit) -> Transition:
    return (v.phase == 2) & (v.half == v.previous) & (v.here == 2 * v.other + 1), 3, ANSWER


@rule(RULES, "B2.stay", "Algorithm 4, phase 2, neither test")
def stay_in_2(v: Visit) -> Transition:
    return (v.phase == 2) & (v.half == v.previous) & (v.here != 2 * v.other + 1), 2, ANSWER


@rule(RULES, "B3.rebias", "Algorithm 4, phase 3")
def rebias(v: Visit) -> Transition:
    return (v.phase == 3) & (v.here == quotient(v.other, 2) + 1), 4, RENEW


@rule(RULES, "B3.stay", "Algorithm 4, phase 3, test fails")
def stay_in_3(v: Visit) -> Transition:
    return (v.phase == 3) & (v.here != quotient(v.other, 2) + 1), 3, ANSWER


@rule(RULES, "B4.overtake", "Algorithm 4, phase 4")
def overtake(v: Visit) -> Transition:
    return (v.phase == 4) & (v.here > v.other), 4, BOTTOM


@rule(RULES, "B4.stay", "Algorithm 4, phase 4, test fails")
def stay_in_4(v: Visit) -> Transition:
    return (v.phase == 4) & (v.here <= v.other), 4, ANSWER


def fire(visit: Visit) -> Term:
    return first_enabled(RULES, visit)


def b_initialize(guess: Term) -> Counters:
    """B.initialize(l, r, b, M), under an A that has counted nothing."""
    return Counters(0, guess, 1, 0, 0, -1)


def a_initialize() -> Counters:
    return b_initialize(1)


def visit_of(node: Counters, half: Term) -> Visit:
    here = ite(half == 0, node.left, node.right) + 1
    other = ite(half == 0, node.right, node.left)
    return Visit(node.phase, here, other, node.guess, half, node.previous)


def b_label(node: Counters, half: Term) -> tuple[Counters, Term, Term]:
    """B.label, with A's count raised: (counters, rule, effect)."""
    fired, phase, effect = fire(visit_of(node, half))
    after = Counters(
        node.calls + 1, node.guess, phase, node.left + 1 - half, node.right + half, half
    )
    return after, fired, effect


def a_label(node: Counters, half: Term) -> Move:
    """A.label: on ⊥ it starts a B whose M is its count, and asks that one."""
    counted, fired, effect = b_label(node, half)
    restart = effect == BOTTOM
    restarted, retry, retry_effect = b_label(b_initialize(counted.calls), half)
    final_effect = ite(restart, retry_effect, effect)
    return Move(
        ite(restart, restarted, counted),
        restart,
        final_effect == RENEW,
        ite(half == 0, 1, -1),
        False,
        fired,
        ite(restart, retry, NO_RULE),
        (fired != NO_RULE) & (final_effect != BOTTOM),
        left_shift=0,
        right_shift=0,
    )


def well_formed(node: Counters) -> Term:
    return every(counts_in_range(node), between(1, node.phase, 4), node.guess >= 1, node.calls >= 0)


def invariant(node: Counters) -> Term:
    guess = node.guess
    low, high = smaller(node.left, node.right), larger(node.left, node.right)
    last = ite(node.previous == 0, node.left, node.right)
    other = node.left + node.right - last
    return every(
        well_formed(node),
        node.calls == node.left + node.right,
        implies(node.phase == 1, low < guess),
        implies(
            node.phase == 2,
            between(guess, other, 2 * guess)
            & between(guess, last, 2 * other)
            & (node.previous >= 0),
        ),
        implies(node.phase == 3, (low >= guess) & (high > 2 * guess) & (high >= 2 * low)),
        implies(node.phase == 4, (low > guess) & (high > 2 * guess) & (high < 2 * low)),
    )


def is_whole(node: Counters) -> Term:
    return False


STRATEGY = Strategy(
    "ab",
    "ab",
    RULES,
    a_initialize,
    a_label,
    is_whole=is_whole,
    padded=False,
    visit_of=visit_of,
    well_formed=well_formed,
    invariant=invariant,
    unrolls=True,
)
