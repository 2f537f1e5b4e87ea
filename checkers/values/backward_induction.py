"""opt(n, s) by backward induction over all boards at once, for s = 1, 2, ...

With forced erasure a board is a mask of occupied cells and a split k: signs up to cell k are +.
A call at j ≤ k erases the cells in (j, k], so the best such call at split k follows from the
best at split k − 1: one running maximum. Calls right of the split are its mirror image.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sprcheck.checkers.common.budget import Budget

Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]

VACANT, HOLDS_PLUS, HOLDS_MINUS = range(3)
WORD_BITS = 6
CLEAR = [
    np.uint64(sum(1 << mask for mask in range(64) if not mask >> bit & 1))
    for bit in range(WORD_BITS)
]


def _by_cell(table: NDArray[Any], stride: int, contents: int = 2) -> NDArray[Any]:
    """A view whose first index is the content of one cell."""
    return table.reshape(-1, contents, stride).swapaxes(0, 1)


def _sign_counts(cells: int) -> Bytes:
    return np.bitwise_count(np.arange(1 << cells, dtype=np.uint32))


def _both_signs_win(as_plus: Words, as_minus: Words, bit: int, out: Words) -> None:
    """At masks with the cell empty: whether a call there wins whichever sign comes."""
    if bit < WORD_BITS:
        np.bitwise_and(as_plus, as_minus, out=out)
        out >>= np.uint64(1 << bit)
        out &= CLEAR[bit]
    else:
        stride = 1 << bit - WORD_BITS
        occupied = _by_cell(as_plus, stride)[1], _by_cell(as_minus, stride)[1]
        np.bitwise_and(*occupied, out=_by_cell(out, stride)[0])


def _pass_over(running: Words, bit: int, calls: Words) -> None:
    """Calls beyond this cell erase it, so they ignore what it holds; a call at it joins them."""
    if bit < WORD_BITS:
        running &= CLEAR[bit]
        running *= np.uint64(1 + (1 << (1 << bit)))
    else:
        empty, occupied = _by_cell(running, 1 << bit - WORD_BITS)
        np.positive(empty, out=occupied)
    running |= calls


def _by_target(
    n: int, rounds: int, budget: Budget, wins: Callable[[int], Iterator[bool]]
) -> Iterator[int]:
    """One target at a time: "can Player-P get this many?" takes one bit a board.

    `wins(target)` says whether Player-P can in 1, 2, ... rounds.
    """
    reported = 0
    for target in range(1, n + 2):
        for played, won in enumerate(wins(target), 1):
            budget.report(f"n = {n}: {target} signs in {played} rounds?")
            if played > reported:
                reported = played
                yield target - 1 + won
            if reported == rounds:
                return
            if won:
                break


def forced(n: int, rounds: int, budget: Budget) -> Iterator[int]:
    upper_counts = _sign_counts(max(0, n - WORD_BITS)).astype(np.intp)
    wins = np.zeros((n + 1, len(upper_counts)), np.uint64)
    calls = np.zeros((n, len(upper_counts)), np.uint64)
    running = np.zeros(len(upper_counts), np.uint64)

    def play(target: int) -> Iterator[bool]:
        by_upper_count = [
            sum(1 << mask for mask in range(64) if mask.bit_count() + count >= target)
            for count in range(n + 1)
        ]
        wins[:] = np.array(by_upper_count, np.uint64)[upper_counts]
        while True:
            for bit in range(n):
                budget.check()
                _both_signs_win(wins[bit + 1], wins[bit], bit, calls[bit])
            for bits, side in ((range(n), 1), (reversed(range(n)), 0)):
                running[:] = 0
                for bit in bits:
                    _pass_over(running, bit, calls[bit])
                    wins[bit + side] |= running
            yield bool(wins[0, 0] & np.uint64(1))

    return _by_target(n, rounds, budget, play)


def _may_erase(table: NDArray[np.uint32], stride: int, sign: int) -> None:
    """A board with `sign` in this cell wins only if the board without it does too."""
    view = _by_cell(table, stride, 3)
    parts: Iterable[Any] = range(stride) if stride < 9 else [slice(None)]  # short rows are slow
    for part in parts:
        view[sign, :, part] &= view[VACANT, :, part]


def free(n: int, rounds: int, budget: Budget) -> Iterator[int]:
    """Every board over {empty, +, −}, in base 3. The three rightmost cells share a word."""
    inner = min(n, 3)
    strides = [3**right for right in range(n - inner)]
    boards = list(product(range(3), repeat=inner))
    # For each cell in the word, from the right: its stride, and the bits where it is empty.
    in_word = [
        (3**right, np.uint32(sum(1 << k for k, board in enumerate(boards) if not board[~right])))
        for right in range(inner)
    ]
    outer_counts = np.zeros(1, np.uint8)
    for _ in strides:
        outer_counts = np.concatenate([outer_counts, outer_counts + 1, outer_counts + 1])

    def may_erase_in_word(table: NDArray[np.uint32], right: int, sign: int) -> None:
        distance, empty = in_word[right]
        table &= (table & empty) << sign * distance | ~(empty << sign * distance)

    def play(target: int) -> Iterator[bool]:
        by_count = [
            sum(
                1 << k for k, board in enumerate(boards) if inner - board.count(0) + count >= target
            )
            for count in range(n + 1)
        ]
        wins = np.array(by_count, np.uint32)[outer_counts]
        while True:
            after = wins.copy()  # with the + signs right of the called cell at Player-L's choice
            for right, (distance, empty) in enumerate(in_word):
                budget.check()
                reply = after >> HOLDS_PLUS * distance & after >> HOLDS_MINUS * distance & empty
                for left in range(right + 1, inner):
                    may_erase_in_word(reply, left, HOLDS_MINUS)
                for stride in strides:
                    _may_erase(reply, stride, HOLDS_MINUS)
                wins |= reply
                may_erase_in_word(after, right, HOLDS_PLUS)
            for right, stride in enumerate(strides):
                budget.check()
                view = _by_cell(after, stride, 3)
                reply = (view[HOLDS_PLUS] & view[HOLDS_MINUS]).ravel()
                for left_stride in strides[right:-1]:
                    _may_erase(reply, left_stride, HOLDS_MINUS)
                _by_cell(wins, stride, 3)[VACANT] |= reply.reshape(-1, stride)
                _may_erase(after, stride, HOLDS_PLUS)
            yield bool(wins[0] & 1)

    return _by_target(n, rounds, budget, play)


def no_reuse(n: int, rounds: int, budget: Budget) -> Iterator[int]:
    """An erased cell is gone for good, so erasing it leads to a shorter board."""
    values = [np.tile(_sign_counts(cells), (cells + 1, 1)) for cells in range(n + 1)]
    for played in range(rounds):
        budget.report(f"n = {n}: round {played + 1}")
        shorter: dict[tuple[int, int], Bytes] = {}
        for cells in range(1, n + 1 if played < n else 0):
            budget.check()
            table = values[cells]
            calls = [
                np.minimum(_by_cell(table[bit + 1], 1 << bit)[1], _by_cell(table[bit], 1 << bit)[1])
                for bit in range(cells)
            ]
            best: dict[tuple[int, int], Bytes] = {}
            for bits, side in ((range(cells), 1), (reversed(range(cells)), 0)):
                running = np.zeros(1 << cells, np.uint8)
                for bit in bits:
                    previous, running = running, np.zeros(1 << cells, np.uint8)
                    empty, occupied = _by_cell(running, 1 << bit)
                    np.maximum(calls[bit], _by_cell(previous, 1 << bit)[0], out=empty)
                    if (side, bit) in shorter:
                        occupied[:] = shorter[side, bit].reshape(-1, 1 << bit)
                    best[side, bit + side] = running
                    np.maximum(table[bit + side], running, out=table[bit + side])
            shorter = best
        yield int(values[n][0, 0])


SOLVERS = {"forced": forced, "free": free, "no-reuse": no_reuse}
