"""A list of outcomes that takes one bit for each."""

from collections.abc import Iterator
from itertools import chain
from operator import eq

BLOCK = 1 << 16
_TO_DIGITS = bytes.maketrans(b"\0\1", b"01")
_FROM_DIGITS = bytes.maketrans(b"01", b"\0\1")


def pack(outcomes: bytes | bytearray) -> bytes:
    """Eight to a byte, the first in the highest bit, padded with zeros."""
    size = -(-len(outcomes) // 8)
    return int(outcomes.translate(_TO_DIGITS).ljust(8 * size, b"0") or b"0", 2).to_bytes(size)


def unpack(packed: bytes) -> bytearray:
    digits = bin(int.from_bytes(b"\1" + packed))[3:]
    return bytearray(digits.encode().translate(_FROM_DIGITS))


class Bits:
    def __init__(self) -> None:
        self._blocks: list[bytes] = []
        self._tail = bytearray()

    def __len__(self) -> int:
        return BLOCK * len(self._blocks) + len(self._tail)

    def append(self, outcome: int) -> None:
        self._tail.append(outcome)
        if len(self._tail) == BLOCK:
            self.extend(b"")

    def extend(self, outcomes: bytes | bytearray) -> None:
        self._tail += outcomes
        while len(self._tail) >= BLOCK:
            self._blocks.append(pack(self._tail[:BLOCK]))
            del self._tail[:BLOCK]

    def chunks(self, reverse: bool = False) -> Iterator[bytearray]:
        if reverse:
            yield self._tail[::-1]
            yield from (unpack(block)[::-1] for block in reversed(self._blocks))
        else:
            yield from map(unpack, self._blocks)
            yield self._tail[:]

    def starts_with(self, other: "Bits", reverse: bool = False) -> bool:
        ours, theirs = (
            chain.from_iterable(each) for each in (self.chunks(reverse), other.chunks())
        )
        return len(self) >= len(other) and all(map(eq, ours, theirs))

    def packed(self) -> bytes:
        return b"".join([*self._blocks, pack(self._tail)])
