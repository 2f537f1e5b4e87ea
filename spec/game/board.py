"""The SPR game (Definition 1) and the kill relation (before Definition 3)."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import combinations
from typing import TypeAlias

from sprcheck.spec.ops import Term, ite

PLUS = 1
MINUS = -1
EMPTY = 0
SYMBOL = {PLUS: "+", MINUS: "-", EMPTY: "."}

Signs: TypeAlias = tuple[tuple[int, int], ...]
"""(cell, sign) pairs: a board in the order of its cells, or a transcript in the order of play."""


def may_call(cell: Term, sign: Term, n: Term) -> Term:
    """Definition 1, step 1: Player-P chooses an empty cell."""
    return (cell >= 1) & (cell <= n) & (sign == EMPTY)


def kills(cell: Term, sign: Term, called: Term) -> Term:
    """kill((cell, sign), called): the signs that Definition 1, step 2 lets Player-L erase."""
    return ((sign == MINUS) & (cell < called)) | ((sign == PLUS) & (cell > called))


def sign_after(cell: Term, sign: Term, called: Term, placed: Term) -> Term:
    """Algorithm 2 (simulateGame) at one cell: erase all that may be erased, then place."""
    return ite(cell == called, placed, ite(kills(cell, sign, called), EMPTY, sign))


def board_after(board: Signs, called: int, placed: int) -> Signs:
    """Algorithm 2 on a whole board."""
    at = bisect_left(board, (called,))
    cells = (
        board
        if board[at:] and board[at][0] == called
        else (*board[:at], (called, EMPTY), *board[at:])
    )
    return tuple(
        [(cell, new) for cell, sign in cells if (new := sign_after(cell, sign, called, placed))]
    )


def free_replies(board: Signs, called: int) -> Iterator[Signs]:
    """Definition 1, steps 2 and 3: any subset of the erasable signs goes, and either sign comes."""
    erasable = [entry for entry in board if kills(*entry, called)]
    for size in range(len(erasable), -1, -1):
        for erased in combinations(erasable, size):
            kept = [entry for entry in board if entry not in erased]
            for sign in (PLUS, MINUS):
                yield tuple(sorted([*kept, (called, sign)]))


def in_order(left_sign: Term, right_sign: Term) -> Term:
    """No − stands left of a +."""
    return (left_sign != MINUS) | (right_sign != PLUS)
