"""What the tree labelers share: guarded rule tables, and the shape of one node's move.

A node has an interval, a bias, a few counters and two children. A strategy is a function from
the counters and the requested half to a `Move`.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from sprcheck.spec.game.board import MINUS, PLUS
from sprcheck.spec.ops import Term, between, every, ite, quotient

# What a rule does with the request.
ANSWER = 0  # pass it to the child
RENEW = 1  # pass it to a fresh child with a shifted bias
BOTTOM = 2  # return ⊥: the node starts over and is asked again
NO_RULE = -1
ROOT_BIAS = 0  # Definition 2

Transition: TypeAlias = tuple[Term, Term, Term]
"""What a rule gives: its guard, the next phase and its effect."""


class Rule(NamedTuple):
    name: str
    source: str
    apply: Callable[[Any], Transition]


class Move(NamedTuple):
    counters: Any
    reset: Term  # both children become fresh nodes
    renew: Term  # then the answering child becomes a fresh node with bias + shift
    shift: Term
    whole: Term  # the answering child is the first, and spans the whole interval
    rule: Term  # index of the rule that fired
    retry: Term  # index of the rule that fired after ⊥, or NO_RULE
    answered: Term
    left_shift: Term  # what a reset adds to the bias of each child
    right_shift: Term


class Strategy(NamedTuple):
    name: str
    family: str
    rules: Sequence[Rule]
    fresh: Callable[[], Any]
    step: Callable[..., Any]  # from the counters and the half to a `Move`
    is_whole: Callable[[Any], Term] = lambda node: False  # its first child spans its whole interval
    padded: bool = False  # whether the board is padded to a power of two
    visit_of: Callable[[Any, Term], Any] = lambda node, half: None  # what the guards read
    well_formed: Callable[[Any], Term] = lambda node: True  # the ranges of the counters
    invariant: Callable[[Any], Term] = lambda node: True  # `phase-invariants` at one node
    unrolls: bool = False  # for Z3: every child spans a half, and its bias moves by 1 at most
    source: str = ""  # where it is not from the paper
    rulebook: Any = None  # the numbers of a policy
    first_call: Any = None  # if calls have a mass: the root's. Then `step` takes the call too


WITHOUT_NODES = Strategy("", "", (), tuple, tuple)
"""The strategy of a plug-in labeler, which has no tree and belongs to no family."""


def rule(
    table: list[Rule], name: str, source: str
) -> Callable[[Callable[[Any], Transition]], Callable[[Any], Transition]]:
    """Enters the decorated function in `table`."""

    def enter(apply: Callable[[Any], Transition]) -> Callable[[Any], Transition]:
        table.append(Rule(name, source, apply))
        return apply

    return enter


def first_enabled(table: Sequence[Rule], visit: Any) -> Term:
    """The index, the next phase and the effect of the first rule whose guard holds."""
    chosen: Term = (NO_RULE, 0, BOTTOM)
    for index in reversed(range(len(table))):
        guard, phase, effect = table[index].apply(visit)
        chosen = ite(guard, (index, phase, effect), chosen)
    return chosen


def counts_in_range(node: Any) -> Term:
    """The part of being well formed that every strategy shares."""
    return every(node.left >= 0, node.right >= 0, between(-1, node.previous, 1))


def sgn(bias: Term, zero_is_plus: Term = True) -> Term:
    """Section 3.1, "Deterministic conventions"; a leaf answers sgn(b) (Algorithm 3)."""
    return ite((bias > 0) | ((bias == 0) & zero_is_plus), PLUS, MINUS)


def midpoint(low: Term, high: Term, floor: Term = True) -> Term:
    """The last cell of the left half (Algorithm 4, initialize)."""
    return quotient(low + high - ite(floor, 0, 1), 2)


def half_of(cell: Term, middle: Term) -> Term:
    """Algorithm 4, first line of label."""
    return ite(cell <= middle, 0, 1)


def child_bias(bias: Term, move: Move) -> Term:
    """The bias of the answering child, where the move makes it afresh."""
    return bias + ite(move.renew, move.shift, 0)
