"""Algorithm 1 and the two-phase calibrator, in fractions. Nothing here comes from `spec`."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from sprcheck.checkers.recomputation.literal_game import Board, Node


@cache
def _clipped(widths: int, count: int) -> Fraction:
    return Fraction(min(max(widths, 0), count), count)


class Instance:
    def __init__(self, i: int, j: int, parity: int, board: Board) -> None:
        self.i, self.j, self.parity, self.board = i, j, parity, board
        self.records: dict[tuple[int, int], Fraction] = {}  # by (cell, sign); sign 0 if shared
        self.large: list[tuple[int, int]] = []  # the cells with |bias| > 1, and its sign

    def end(self, cell: int, offset: int) -> Fraction:
        """The left end of the cell's interval, moved by so many widths."""
        return _clipped(2 * (cell - 1) + self.parity + offset, 2 ** (self.i + 1))


class Choice(NamedTuple):
    rule: str
    forecast: Fraction
    instance: Instance | None = None
    cell: int = 0
    sign: int = 0


class Calibrator(ABC):
    def __init__(
        self,
        scales: list[tuple[int, int]],
        root: Callable[[int], Node],
        rollback: str,
        per_sign: bool,
    ) -> None:
        self.instances = [
            [Instance(i, j, parity, Board(2**i, root, rollback)) for parity in (0, 1)]
            for i, j in scales
        ]
        self.per_sign = per_sign
        self.fired: Counter[str] = Counter()

    @abstractmethod
    def prob(self, instance: Instance, cell: int, sign: int) -> Fraction: ...

    @abstractmethod
    def removals(self, z: Fraction) -> Iterator[tuple[Instance, int, int]]: ...

    @abstractmethod
    def otherwise(self, z: Fraction) -> Choice: ...

    def bias(self, instance: Instance, cell: int) -> Fraction | int:
        return instance.records.get((cell, instance.board.signs.get(cell, 0) * self.per_sign), 0)

    def cells(self, z: Fraction) -> Iterator[tuple[Instance, int]]:
        for pair in self.instances:
            count = 2 ** (pair[0].i + 1)
            interval = min(count * z.numerator // z.denominator, count - 1)
            yield pair[interval % 2], interval // 2 + 1

    def choose(self, z: Fraction) -> Choice:
        for instance, cell, sign in self.removals(z):
            return Choice("remove", self.prob(instance, cell, sign), instance, cell, sign)
        for instance, cell in self.cells(z):
            if abs(self.bias(instance, cell)) < 2 ** (instance.j - instance.i):
                sign = instance.board.signs.get(cell) or instance.board.preview(cell)[0]
                return Choice("place", self.prob(instance, cell, sign), instance, cell, sign)
        return self.otherwise(z)

    def step(self, z: Fraction) -> Fraction:
        rule, forecast, instance, cell, sign = self.choose(z)
        symbol = "+" if sign > 0 else "-"
        self.fired[f"remove {symbol}" if rule == "remove" else rule] += 1
        self.fired["full"] += rule != "remove" and instance not in self.instances[0]
        if instance:
            board, key = instance.board, (cell, sign * self.per_sign)
            if rule == "place" and cell not in board.signs:
                signs, entries = len(board.signs), len(board.reduced)
                board.call(cell)
                self.fired[f"place {symbol}"] += 1
                self.fired.update(
                    erase=len(board.signs) <= signs, drop=len(board.reduced) <= entries
                )
            instance.records[key] = instance.records.get(key, 0) + z - forecast
            biases = {c: self.bias(instance, c) for c, _ in sorted(instance.records)}
            instance.large = [
                (c, 1 if b.numerator > 0 else -1)
                for c, b in biases.items()
                if abs(b.numerator) > b.denominator
            ]
        return forecast


class Spr(Calibrator):
    def __init__(
        self, tau: int, h: int, root: Callable[[int], Node], rollback: str, per_sign: bool = False
    ) -> None:
        scales = [(i, i + k) for i in range(1, tau - h + 1) for k in range(1, h + 1)]
        super().__init__(scales, root, rollback, per_sign)

    def prob(self, instance: Instance, cell: int, sign: int) -> Fraction:
        return instance.end(cell, -1 if sign > 0 else 2)

    def removals(self, z: Fraction) -> Iterator[tuple[Instance, int, int]]:
        for instance, own in self.cells(z):
            for cell, sign in instance.large:
                if cell > own if sign > 0 else cell < own:
                    yield instance, cell, sign

    def otherwise(self, z: Fraction) -> Choice:
        return Choice("stuck", Fraction(-1))


class TwoPhase(Calibrator):
    def __init__(self, i0: int, h: int, root: Callable[[int], Node], rollback: str) -> None:
        scales = [(i0, i0 + k) for k in range(1, h + 1)] + [(i0 + k, i0 + h) for k in range(1, h)]
        super().__init__(scales, root, rollback, per_sign=True)
        self.spacing = Fraction(1, 2 ** (i0 + h + 1))

    def prob(self, instance: Instance, cell: int, sign: int) -> Fraction:
        return instance.end(cell, 0 if sign > 0 else 1)

    def removals(self, z: Fraction) -> Iterator[tuple[Instance, int, int]]:
        for instance in (instance for pair in self.instances for instance in pair):
            for cell, sign in instance.large:
                if z <= instance.end(cell, 0) if sign > 0 else z >= instance.end(cell, 1):
                    yield instance, cell, sign

    def otherwise(self, z: Fraction) -> Choice:
        below = z // self.spacing * self.spacing
        return Choice("round", min(below, below + self.spacing, key=lambda p: abs(p - z)))
