"""Reduced transcripts (Definition 3) and one call of simulateGame under each rollback reading."""

from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeAlias

from sprcheck.spec.game.board import EMPTY, Signs, board_after, kills, sign_after
from sprcheck.spec.ops import Term

Label: TypeAlias = Callable[[Hashable, int], tuple[int, Hashable, tuple[str, ...]]]
"""From a labeler's state and a cell to the sign, the next state and the rules that fired."""

GAME_RULES = {
    "erase": "Algorithm 2, the two loops",
    "drop": "Definition 3",
    "rollback": "the prose after Definition 3",
    "reuse": "Dai and Fishelson",
    "place +": "Algorithm 2, last line",
    "place -": "Algorithm 2, last line",
}


class Position(NamedTuple):
    """`saved[k]` is the labeler's state after the first k entries of `reduced`."""

    board: Signs
    reduced: Signs
    labeler: Hashable
    saved: tuple[Hashable, ...]


class Call(NamedTuple):
    cell: int
    sign: int
    after: Position
    fired: tuple[str, ...]


def drops(is_last: Term, cell: Term, sign: Term, called: Term) -> Term:
    """Definition 3: the last entry is deleted for as long as the call kills it."""
    return is_last & kills(cell, sign, called)


def rewinds(rollback: str) -> bool:
    """The prose after Definition 3 rewinds the labeler; Algorithm 2 as printed does not."""
    return rollback != "none"


def reuses(rollback: str) -> bool:
    """Dai and Fishelson place a sign again if the reduced play still holds it."""
    return rollback == "reuse"


def kept_entries(reduced: Signs, called: int) -> Signs:
    length = len(reduced)
    while length and drops(True, *reduced[length - 1], called):
        length -= 1
    return reduced[:length]


def sign_in_reduced_play(reduced: Signs, cell: int) -> int:
    """The sign at `cell` on the board that the reduced transcript alone would leave."""
    sign = EMPTY
    for called, placed in reduced:
        sign = sign_after(cell, sign, called, placed)
    return sign


def simulate_game(position: Position, cell: int, label: Label, rollback: str) -> Call:
    """Algorithm 2 with Definition 3. The real board is never rewound."""
    reduced = kept_entries(position.reduced, cell)
    saved = position.saved[: len(reduced) + 1]
    labeler = saved[-1] if rewinds(rollback) else position.labeler
    fired: tuple[str, ...] = ()
    if len(reduced) < len(position.reduced):
        fired = ("drop", "rollback") if rewinds(rollback) else ("drop",)

    sign = sign_in_reduced_play(reduced, cell) if reuses(rollback) else EMPTY
    if sign == EMPTY:
        sign, labeler, labeler_rules = label(labeler, cell)
        reduced = (*reduced, (cell, sign))
        saved = (*saved, labeler) if rewinds(rollback) else saved
        fired += labeler_rules
    else:
        fired += ("reuse",)

    board = board_after(position.board, cell, sign)
    if len(board) <= len(position.board):
        fired = ("erase", *fired)
    fired += ("place +" if sign > 0 else "place -",)
    return Call(cell, sign, Position(board, reduced, labeler, saved), fired)
