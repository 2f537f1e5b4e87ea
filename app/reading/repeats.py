"""Tells whether a file's rows are ones that a resumed run has already played."""

from collections.abc import Sequence
from hashlib import sha256

from sprcheck.common.bits import Bits
from sprcheck.forecasting.checkpoints import Batch


def row_digest(row: Sequence[str]) -> str:
    cells = "\0".join(cell.strip() for cell in row)
    return sha256(cells.encode(errors="replace")).hexdigest()[:16]


def repeated_rows(
    saved: Bits, batches: Sequence[Batch], new: Bits, leading: Sequence[Sequence[str]]
) -> str | None:
    """Which saved rows the new ones start with. `leading` has the first new rows, as played.

    Equal outcomes may be chance, so the rest of a row, such as its date, settles it where it can.
    """

    def starts_with(start: int, count: int) -> bool:
        return start >= 0 and new.starts_with(saved, start, start + count)

    end, digests = len(saved), list(map(row_digest, leading))
    last = batches[-1] if batches and sum(batches[-1][:2]) == end else None
    are_distinct = len(leading[0]) > 1 and len(set(digests)) == len(digests)
    overlaps = [] if last and are_distinct else [len(new)]
    if last and last.first == digests[0]:
        overlaps.append(last.rounds)
    if last and are_distinct and last.last in digests:
        overlaps.append(digests.index(last.last) + 1)
    for count in overlaps:
        if starts_with(end - count, count):
            return f"the last {count:,} saved row{'s' * (count > 1)}"
    for start, rounds, first, _ in batches if are_distinct else ():
        if first == digests[0] and starts_with(start, count := min(rounds, len(new))):
            return f"the saved rows of rounds {start + 1:,} to {start + count:,}"
    return None
