"""Candidate loops on boards whose graphs are too large to build. Each is replayed before use."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from sprcheck.model.game.play import Game
from sprcheck.spec.errors import SprcheckError


class Lasso(NamedTuple):
    """After `stem`, `loop` returns the game to the same state and gives a cell both signs."""

    stem: list[int]
    loop: list[int]

    def mirrored(self, n: int) -> "Lasso":
        """What to try if sgn(0) is −."""
        return Lasso(*([n + 1 - cell for cell in cells] for cells in self))


FOUND = {
    11: Lasso([4, 5, 6, 7, 8, 3, 7, 9, 8, 9, 10, 11, 2, 10, 1, 2, 3], [6, 4, 5, 6, 7, 3]),
    12: Lasso([4, 5, 6, 7, 8, 3, 7, 12, 8, 9, 10, 11, 2, 12, 1, 2, 3], [6, 4, 5, 6, 7, 3]),
    13: Lasso([3, 5, 7, 9, 13, 2, 8, 9, 10, 11, 12, 1, 2, 3, 4], [7, 5, 6, 7, 8, 4]),
    14: Lasso([4, 5, 6, 9, 12, 2, 8, 9, 10, 13, 14, 1, 2, 3, 6, 12, 4], [6, 5, 6, 8, 4]),
    15: Lasso([5, 6, 8, 14, 15, 7, 10, 11, 12, 13, 14, 2, 13, 1, 2, 3, 4], [6, 5, 6, 9, 4]),
    16: Lasso([3, 4, 8, 13, 16, 2, 9, 10, 12, 13, 14, 1, 2, 3, 8, 13, 4], [6, 5, 6, 9, 4]),
}
"""Against A/B: from the whole graph for 11 cells, else from `benchmarks/find_loops.py`."""


def lassos(game: Game) -> Iterator[Lasso]:
    """Loops built from a rising chain of + signs, which rollback undoes in one call.

    The chain skips the cells that would answer −. A skipped cell is an anchor: a call there
    drops the chain above it, and the next call drops the anchor. A later skipped cell has a − at
    its place in the chain, and may well have a + earlier in it. If sgn(0) is −, all is mirrored.
    """
    usual = game.call(game.initial, 1).sign
    order = range(1, game.n + 1)[::usual]
    for first in range(min(game.n, 4)):
        chain: list[int] = []
        skipped: list[tuple[int, int]] = []  # (length of the chain, cell)
        position = game.initial
        for cell in order[first:]:
            if (call := game.call(position, cell)).sign == usual:
                chain, position = [*chain, cell], call.after
            else:
                skipped.append((len(chain), cell))
        for (base, anchor), (height, cell) in combinations(skipped, 2):
            if base < height < len(chain):
                stem = [*chain[:base], anchor]
                loop = [cell, anchor, *chain[base:height], cell, chain[height], anchor]
                try:
                    calls = list(game.play(stem + loop))[len(stem) - 1 :]
                except SprcheckError:
                    continue
                signs = {call.sign for call in calls if call.cell == cell}
                if len(signs) == 2 and game.identity(calls[0].after) == game.identity(
                    calls[-1].after
                ):
                    yield Lasso(stem, loop)
