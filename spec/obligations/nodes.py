"""Claims about the board's order and about one labeler node, with unbounded counters."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sprcheck.spec.game.board import EMPTY, MINUS, PLUS, in_order, sign_after
from sprcheck.spec.labelers import ab, two_phase
from sprcheck.spec.labelers.strategy import Strategy, child_bias
from sprcheck.spec.obligations import Obligation, every
from sprcheck.spec.ops import Term, between, implies, ite, larger, magnitude, negate, smaller


class Request(NamedTuple):
    """A node about to be asked for a cell in one of its halves."""

    strategy: Strategy
    counters: Any
    half: Term
    bias: Term
    depth: Term


def board_order() -> list[Obligation]:
    def step(
        left: Term, left_sign: Term, right: Term, right_sign: Term, called: Term, placed: Term
    ) -> Term:
        assumption = every(
            left < right,
            between(MINUS, left_sign, PLUS),
            between(MINUS, right_sign, PLUS),
            (placed == PLUS) | (placed == MINUS),
            in_order(left_sign, right_sign),
        )
        return assumption, in_order(
            sign_after(left, left_sign, called, placed),
            sign_after(right, right_sign, called, placed),
        )

    return [
        Obligation("the empty board", lambda: (True, in_order(EMPTY, EMPTY))),
        Obligation("simulateGame keeps any two cells in order", step, inductive=True),
    ]


def ab_invariant(node: ab.Counters) -> Term:
    guess = node.guess
    low, high = smaller(node.left, node.right), larger(node.left, node.right)
    last = ite(node.previous == 0, node.left, node.right)
    other = node.left + node.right - last
    return every(
        is_well_formed(ab.STRATEGY, node),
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


def two_phase_invariant(node: two_phase.Counters) -> Term:
    ended = two_phase.step_one_ends(node.left, node.right, node.earlier)
    untouched = node.left + node.right == 0
    return every(
        is_well_formed(two_phase.STRATEGY, node),
        ite(node.phase == two_phase.COUNTING, untouched | negate(ended), ended),
        ite(
            node.phase == two_phase.HANDED_OVER,
            between(1, node.whole, two_phase.step_two_length(node)),
            node.whole == 0,
        ),
    )


def is_well_formed(strategy: Strategy, node: Any) -> Term:
    shared = every(node.left >= 0, node.right >= 0, between(-1, node.previous, 1))
    if strategy.name == "ab":
        return every(shared, between(1, node.phase, 4), node.guess >= 1, node.calls >= 0)
    return every(shared, between(1, node.phase, 3), node.earlier >= 0, node.whole >= 0)


def invariant(strategy: Strategy, node: Any) -> Term:
    return ab_invariant(node) if strategy.name == "ab" else two_phase_invariant(node)


def one_rule_applies(request: Request) -> Term:
    module = ab if request.strategy.name == "ab" else two_phase
    visit = module.visit_of(request.counters, request.half)
    return sum(ite(rule.apply(visit)[0], 1, 0) for rule in request.strategy.rules) == 1


def is_answered(request: Request) -> Term:
    return request.strategy.step(request.counters, request.half).answered


def keeps_invariant(request: Request) -> Term:
    return invariant(
        request.strategy, request.strategy.step(request.counters, request.half).counters
    )


def restart_doubles(request: Request) -> Term:
    move = request.strategy.step(request.counters, request.half)
    return implies(move.reset, move.counters.guess > 2 * request.counters.guess)


def child_bias_within_depth(request: Request) -> Term:
    move = request.strategy.step(request.counters, request.half)
    return magnitude(child_bias(request.bias, move)) <= request.depth + 1


def for_each_node(
    strategy: Strategy, name: str, holds: Callable[[Request], Term], rule: int | None = None
) -> Obligation:
    """With `rule`, one transition under the invariant; without, every well-formed node."""

    def body(
        c0: Term,
        c1: Term,
        phase: Term,
        left: Term,
        right: Term,
        previous: Term,
        half: Term,
        bias: Term,
        depth: Term,
    ) -> Term:
        node = type(strategy.fresh())(c0, c1, phase, left, right, previous)
        assumption = every(between(0, half, 1), magnitude(bias) <= depth)
        if rule is None:
            assumption = every(assumption, is_well_formed(strategy, node))
        else:
            fires = strategy.step(node, half).rule == rule
            assumption = every(assumption, invariant(strategy, node), fires)
        return assumption, holds(Request(strategy, node, half, bias, depth))

    return Obligation(name, body, inductive=rule is not None)


def by_induction(strategy: Strategy, holds: Callable[[Request], Term]) -> list[Obligation]:
    """The phase invariant is proved along with the property, one obligation for each rule."""

    def both(request: Request) -> Term:
        return every(keeps_invariant(request), holds(request))

    return [
        Obligation("a fresh node", lambda: (True, invariant(strategy, strategy.fresh()))),
        *(
            for_each_node(strategy, f"{rule.name} ({rule.source})", both, index)
            for index, rule in enumerate(strategy.rules)
        ),
    ]
