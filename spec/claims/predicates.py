"""What a claim's predicate is shown of the running model, and how it answers."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from sprcheck.spec.calibrators.state import Boards, Run
from sprcheck.spec.labelers.strategy import Strategy
from sprcheck.spec.ops import Term


class StateView(NamedTuple):
    """A state of the game, in lists for the reference and in arrays for the kernels."""

    n: int
    board: Sequence[int]  # by cell; index 0 is not used
    rlen: int
    cells: Sequence[int]  # the entries of Red(H)
    signs: Sequence[int]
    replayed: Sequence[int]  # the signs that a fresh labeler gives for `cells`
    replay_matches: bool  # whether it then has the real labeler's state


class OfStates(NamedTuple):
    """`fault` gives the cell or entry where the claim fails, or 0. Both engines evaluate it."""

    fault: Callable[[StateView], int]
    explain: Callable[[StateView, int], str]
    reads_transcript: bool = True
    replays: bool = False


class NodeView(NamedTuple):
    """A node about to be asked for a cell in one of its halves."""

    strategy: Strategy
    counters: Any
    half: Term
    bias: Term
    depth: Term


class OfNodes(NamedTuple):
    """Z3 evaluates `holds` on any node, and the searches on each node that a play reaches."""

    holds: Callable[[NodeView], Term]
    problem: str  # {side} stands for the half
    of_leaves: bool = False


class Reading(NamedTuple):
    """`score` grows as a run nears a violation; `problem` describes one."""

    score: float
    problem: str | None = None


Measure = Callable[[Boards, Run], Reading]
FINE = Reading(0)


class OfRuns(NamedTuple):
    """`remembers` is what `measure` reads of the past besides the boards: forecasts, or ledger."""

    measure: Measure
    remembers: str = ""
    method: str = "spr"


def within(value: Fraction | int, bound: Fraction | int, name: str, limit: str) -> Reading:
    problem = f"{name} is {value}, but {limit} is {bound}" if value > bound else None
    return Reading(float(value - bound), problem)
