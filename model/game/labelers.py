"""Labelers: the interface, and the reference interpreter for the spec's tree strategies."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, TypeAlias

from sprcheck.model import limits
from sprcheck.model.families.family import Policy
from sprcheck.model.families.policy_files import tuned_policy, weighted_policy
from sprcheck.model.families.two_step import two_phase_policy
from sprcheck.model.families.weighted import largest_count
from sprcheck.model.game.plugins import GuardedLabeler, Labeler
from sprcheck.model.game.policies import PolicyName
from sprcheck.spec.conventions import DEFAULT, Conventions
from sprcheck.spec.errors import StuckError, require_choice
from sprcheck.spec.labelers import ab, two_phase
from sprcheck.spec.labelers.strategy import (
    NO_RULE,
    ROOT_BIAS,
    Strategy,
    child_bias,
    half_of,
    midpoint,
    sgn,
)
from sprcheck.spec.labelers.weighted import Call

STRATEGIES = {strategy.name: strategy for strategy in (ab.STRATEGY, two_phase.STRATEGY)}
POLICIES: dict[str, Callable[[], Policy]] = {
    "two-phase": two_phase_policy,
    "tuned": tuned_policy,
    "weighted": weighted_policy,
}
"""A labeler in both lists runs by its own rules, and is certified as the policy."""
LABELERS = tuple(STRATEGIES | POLICIES)


class Room(NamedTuple):
    """A kernel's trees have so many levels and calls, and so many bits for a mass."""

    levels: int
    calls: int
    bits: int = 150  # the rules multiply a mass by 105 bits more, within 256


SEARCH_ROOM = Room(limits.PLAIN_CELLS.bit_length(), 1 << 12, 63)


class PlayerL(Protocol):
    """A deterministic strategy over immutable, hashable states."""

    @property
    def name(self) -> str: ...

    @property
    def rule_names(self) -> tuple[str, ...]: ...

    def start(self, n: int) -> Hashable: ...

    def answer(self, n: int, state: Any, cell: int) -> tuple[int, Hashable, tuple[str, ...]]:
        """Gives the sign, the next state and the names of the rules that fired."""


class Node(NamedTuple):
    bias: int
    counters: Any
    left: "Tree"
    right: "Tree"


Tree: TypeAlias = Node | int
"""A leaf, or a node that has had no request, is just its bias: that keeps large boards lazy."""


class Placed(NamedTuple):
    depth: int
    low: int
    high: int
    tree: Tree


def bias_of(tree: Tree) -> int:
    return tree if isinstance(tree, int) else tree.bias


class TreeLabeler:
    def __init__(self, strategy: Strategy, conventions: Conventions = DEFAULT) -> None:
        self.strategy, self.conventions = strategy, conventions
        self.name = strategy.name
        self.rule_names = tuple(rule.name for rule in strategy.rules)
        self.zero_is_plus = conventions.sign_of_zero == "plus"
        self.floor = conventions.midpoint == "floor"
        # Per labeler, so that no other run's view of the rules is kept.
        self.move = lru_cache(maxsize=1 << 16)(strategy.step)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.strategy, self.conventions)

    def span(self, n: int) -> int:
        return 1 << (n - 1).bit_length() if self.strategy.padded else n

    def halves(self, low: int, high: int) -> tuple[tuple[int, int], tuple[int, int]]:
        middle = midpoint(low, high, self.floor)
        return (low, middle), (middle + 1, high)

    def start(self, n: int) -> Tree:
        return ROOT_BIAS

    def answer(self, n: int, state: Tree, cell: int) -> tuple[int, Tree, tuple[str, ...]]:
        return self._answer(state, 1, self.span(n), cell)

    def _answer(
        self, tree: Tree, low: int, high: int, cell: int
    ) -> tuple[int, Tree, tuple[str, ...]]:
        if low == high:
            return sgn(tree, self.zero_is_plus), tree, ()
        node = Node(tree, self.strategy.fresh(), tree, tree) if isinstance(tree, int) else tree
        halves = self.halves(low, high)
        half = half_of(cell, halves[0][1])
        move = self.move(node.counters, half)
        if not move.answered:
            raise StuckError(f"the node over cells {low}..{high} gives no sign for cell {cell}")

        children: list[Tree] = [node.left, node.right]
        if move.reset:
            children = [node.bias + move.left_shift, node.bias + move.right_shift]
        side, interval = (0, (low, high)) if move.whole else (half, halves[half])
        child = child_bias(node.bias, move) if move.renew else children[side]
        sign, children[side], below = self._answer(child, *interval, cell)
        fired = [self.rule_names[index] for index in (move.rule, move.retry) if index != NO_RULE]
        return sign, Node(node.bias, move.counters, *children), (*fired, *below)

    def nodes(self, n: int, state: Any) -> Iterator[Placed]:
        """Every node that exists, parents first."""
        pending = [Placed(0, 1, self.span(n), state)]
        while pending:
            yield (placed := pending.pop())
            depth, low, high, tree = placed
            if isinstance(tree, int):
                continue
            if self.strategy.is_whole(tree.counters):
                pending.append(Placed(depth + 1, low, high, tree.left))
            else:
                left, right = self.halves(low, high)
                pending.append(Placed(depth + 1, *right, tree.right))
                pending.append(Placed(depth + 1, *left, tree.left))


class WeightedLabeler(TreeLabeler):
    """The bias travels with the call, beside its mass. So each node's own is the root's."""

    def answer(self, n: int, state: Tree, cell: int) -> tuple[int, Tree, tuple[str, ...]]:
        return self._pass_on(state, 1, n, cell, self.strategy.first_call)

    def _pass_on(
        self, tree: Tree, low: int, high: int, cell: int, call: Call
    ) -> tuple[int, Tree, tuple[str, ...]]:
        if low == high:
            return sgn(call.bias, self.zero_is_plus), tree, ()
        node = Node(tree, self.strategy.fresh(), tree, tree) if isinstance(tree, int) else tree
        halves = self.halves(low, high)
        half = half_of(cell, halves[0][1])
        step = self.move(node.counters, half, call)
        if not step.answered:
            raise StuckError(f"the node over cells {low}..{high} gives no sign for cell {cell}")
        children: list[Tree] = [ROOT_BIAS, ROOT_BIAS] if step.reset else [node.left, node.right]
        sign, children[half], below = self._pass_on(children[half], *halves[half], cell, step.call)
        fired = [self.rule_names[index] for index in (step.rule, step.retry) if index != NO_RULE]
        return sign, Node(ROOT_BIAS, step.counters, *children), (*fired, *below)


def policy_of(name: str) -> Policy | None:
    """The labeler as a policy. A/B is none."""
    if isinstance(name, PolicyName):
        return name.policy
    require_choice("labeler", name, LABELERS)
    return POLICIES[name]() if name in POLICIES else None


def strategy_named(name: str) -> Strategy:
    policy = policy_of(name)
    if policy is None or (name in STRATEGIES and not isinstance(name, PolicyName)):
        return STRATEGIES[name]
    return policy.strategy(name)


def tree_labeler(name: str, conventions: Conventions = DEFAULT) -> TreeLabeler:
    strategy = strategy_named(name)
    return (WeightedLabeler if strategy.first_call else TreeLabeler)(strategy, conventions)


@contextmanager
def player(labeler: str | Labeler, conventions: Conventions = DEFAULT) -> Iterator[PlayerL]:
    """A built-in or a user's labeler. The latter's answers are checked again on the way out."""
    if isinstance(labeler, Labeler):
        yield (guarded := GuardedLabeler(labeler))
        guarded.recheck()
    else:
        yield tree_labeler(labeler, conventions)


def kernel_obstacle(labeler: PlayerL, room: Room = SEARCH_ROOM) -> str:
    if not isinstance(labeler, TreeLabeler):
        return "a plug-in labeler"
    if isinstance(labeler, WeightedLabeler):
        largest = largest_count(labeler.strategy.rulebook, room.levels, room.calls)
        if largest.bit_length() > room.bits:
            return f"a labeler whose masses can pass {room.bits} bits"
    return ""
