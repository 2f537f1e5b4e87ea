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
    """Each change is one step, so that an interrupt finds the list as it was or as it will be."""

    def __init__(self) -> None:
        self._parts: tuple[tuple[bytes, ...], bytearray] = (), bytearray()  # packed, and not yet

    def __len__(self) -> int:
        blocks, tail = self._parts
        return BLOCK * len(blocks) + len(tail)

    def put(self, start: int, outcomes: bytes | bytearray) -> None:
        """Writes the outcomes from this place on, and drops any that were there."""
        blocks, tail = self._parts
        if (offset := start - BLOCK * len(blocks)) < 0:
            blocks, tail = self._parts = self.first(start)._parts
            offset = len(tail)
        tail[offset:] = outcomes
        if len(tail) >= BLOCK:
            end = len(tail) // BLOCK * BLOCK
            packed = (pack(tail[at : at + BLOCK]) for at in range(0, end, BLOCK))
            self._parts = (*blocks, *packed), tail[end:]

    def extend(self, outcomes: bytes | bytearray) -> None:
        self.put(len(self), outcomes)

    def first(self, count: int) -> "Bits":
        return Bits.unpacked(self.packed(), count)

    def chunks(self) -> Iterator[bytearray]:
        blocks, tail = self._parts
        yield from map(unpack, blocks)
        yield tail[:]

    def starts_with(self, other: "Bits", start: int = 0, end: int | None = None) -> bool:
        """Whether it starts with `other`, or with the outcomes of that from `start` up to `end`."""
        count = (len(other) if end is None else end) - start
        pieces = ((at, min(BLOCK, count - at)) for at in range(0, count, BLOCK))
        return len(self) >= count and all(
            self._piece(at, size) == other._piece(start + at, size) for at, size in pieces
        )

    def _piece(self, start: int, size: int) -> bytearray:
        (blocks, tail), (first, offset) = self._parts, divmod(start, BLOCK)
        return bytearray().join([*map(unpack, blocks[first : first + 2]), tail])[
            offset : offset + size
        ]

    def reversed(self) -> "Bits":
        backwards, (blocks, tail) = Bits(), self._parts
        backwards.extend(tail[::-1])
        for block in reversed(blocks):
            backwards.extend(unpack(block)[::-1])
        return backwards

    @classmethod
    def unpacked(cls, packed: bytes, count: int) -> "Bits":
        bits, size = cls(), BLOCK // 8
        whole = count // BLOCK * size
        blocks = tuple(packed[at : at + size] for at in range(0, whole, size))
        bits._parts = blocks, unpack(packed[whole : whole + size])[: count % BLOCK]
        return bits

    def packed(self) -> bytes:
        blocks, tail = self._parts
        return b"".join([*blocks, pack(tail)])
