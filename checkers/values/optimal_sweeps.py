"""opt(n, s) by whole-array sweeps. Each function yields the values for s = 1, 2, ...

With forced erasure a board is a mask of occupied cells and a split k: signs up to cell k are +.
A call at j ≤ k erases the cells in (j, k], so the best such call at split k follows from the
best at split k − 1: one running maximum. Calls right of the split are its mirror image.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sprcheck.checkers.common.budget import Budget

Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]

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


def forced(n: int, rounds: int, budget: Budget) -> Iterator[int]:
    """One target at a time: "can Player-P get this many?" takes one bit a board."""
    upper_counts = _sign_counts(max(0, n - WORD_BITS)).astype(np.intp)
    wins = np.zeros((n + 1, len(upper_counts)), np.uint64)
    calls = np.zeros((n, len(upper_counts)), np.uint64)
    running = np.zeros(len(upper_counts), np.uint64)
    reported = 0
    for target in range(1, n + 2):
        by_upper_count = [
            sum(1 << mask for mask in range(64) if mask.bit_count() + count >= target)
            for count in range(n + 1)
        ]
        wins[:] = np.array(by_upper_count, np.uint64)[upper_counts]
        for played in range(1, rounds + 1):
            budget.report(f"n = {n}: {target} signs in {played} rounds?")
            for bit in range(n):
                budget.check()
                _both_signs_win(wins[bit + 1], wins[bit], bit, calls[bit])
            for bits, side in ((range(n), 1), (reversed(range(n)), 0)):
                running[:] = 0
                for bit in bits:
                    _pass_over(running, bit, calls[bit])
                    wins[bit + side] |= running
            won = int(wins[0, 0]) & 1
            if played > reported:
                reported = played
                yield target - 1 + won
            if reported == rounds:
                return
            if won:
                break


def free(n: int, rounds: int, budget: Budget) -> Iterator[int]:
    """Every board over {empty, +, −}. The choice of erasures is a minimum along each cell."""
    empty, plus, minus = range(3)
    values = np.zeros(1, np.uint8)
    for _ in range(n):
        values = np.concatenate([values, values + 1, values + 1])

    def may_erase(table: Bytes, stride: int, sign: int) -> None:
        view = _by_cell(table, stride, 3)
        np.minimum(view[sign], view[empty], out=view[sign])

    for played in range(rounds):
        budget.report(f"n = {n}: round {played + 1}")
        after = values.copy()
        for stride in (3**right for right in range(n)):
            budget.check()
            view = _by_cell(after, stride, 3)
            reply = np.minimum(view[plus], view[minus]).ravel()
            left_stride = stride
            while left_stride < len(reply):
                may_erase(reply, left_stride, minus)
                left_stride *= 3
            callable_here = _by_cell(values, stride, 3)[empty]
            np.maximum(callable_here, reply.reshape(-1, stride), out=callable_here)
            may_erase(after, stride, plus)
        yield int(values[0])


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


SWEEPS = {"forced": forced, "free": free, "no-reuse": no_reuse}
