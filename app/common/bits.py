"""A list of outcomes that takes one bit for each."""

from collections.abc import Iterator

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

    def chunks(self) -> Iterator[bytearray]:
        yield from map(unpack, self._blocks)
        yield self._tail[:]

    def starts_with(self, other: "Bits", start: int = 0, end: int | None = None) -> bool:
        """Whether it starts with `other`, or with the outcomes of that from `start` up to `end`."""
        count = (len(other) if end is None else end) - start
        pieces = ((at, min(BLOCK, count - at)) for at in range(0, count, BLOCK))
        return len(self) >= count and all(
            self._piece(at, size) == other._piece(start + at, size) for at, size in pieces
        )

    def _piece(self, start: int, size: int) -> bytearray:
        first, offset = divmod(start, BLOCK)
        blocks = [*map(unpack, self._blocks[first : first + 2]), self._tail]
        return bytearray().join(blocks)[offset : offset + size]

    def reversed(self) -> "Bits":
        backwards = Bits()
        backwards.extend(self._tail[::-1])
        for block in reversed(self._blocks):
            backwards.extend(unpack(block)[::-1])
        return backwards

    @classmethod
    def unpacked(cls, packed: bytes, count: int) -> "Bits":
        bits, whole = cls(), count // BLOCK * BLOCK // 8
        bits._blocks = [packed[at : at + BLOCK // 8] for at in range(0, whole, BLOCK // 8)]
        bits._tail = unpack(packed[whole:])[: count % BLOCK]
        return bits

    def packed(self) -> bytes:
        return b"".join([*self._blocks, pack(self._tail)])
