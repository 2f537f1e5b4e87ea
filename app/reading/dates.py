"""Notices a table whose dates run backwards."""

from contextlib import suppress
from datetime import datetime
from itertools import takewhile

from sprcheck.reading.cells import name_key

DAY_FORMATS = (
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%m",
    "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d.%m.%y", "%d/%m/%y", "%m/%d/%y",
    "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y",
)  # fmt: skip
PARTS = (
    ("year", "yyyy", "yr", "jahr"),
    ("month", "mm", "mo", "mon", "monat"),
    ("day", "dd", "dy", "da", "tag"),
)
TIME_FORMATS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")


def _parse(text: str, form: str | None) -> datetime:
    if len(text) < 6 or (text.isdigit() and len(text) != 8):
        raise ValueError(text)
    return (
        datetime.strptime(text, form) if form else datetime.fromisoformat(text).replace(tzinfo=None)
    )


def _by_parts(header: list[str], rows: list[list[str]]) -> int:
    """Where the year, the month and the day have columns of their own."""
    names = [name_key(name) for name in header]
    columns = [next((k for k, name in enumerate(names) if name in part), None) for part in PARTS]
    with suppress(ValueError, IndexError):
        used = list(takewhile(lambda column: column is not None, columns))
        first, last = ([int(row[k or 0]) for k in used] for row in (rows[0], rows[-1]))
        return (last > first) - (last < first)
    return 0


def date_direction(header: list[str], rows: list[list[str]]) -> int:
    """1 or −1 if the first column of dates ends later or earlier than it starts; else 0.

    Where 01/02/2024 can be read both ways, the readings that fit every row must agree.
    """
    forms = [None, *(day + time for day in DAY_FORMATS for time in TIME_FORMATS)]
    for column in range(min(map(len, rows[:1]), default=0))[:20]:
        texts = [row[column].strip() for row in rows if column < len(row) and row[column].strip()]
        if not texts or not any(character.isdigit() for character in texts[0]):
            continue
        directions = set()
        for form in forms if len(texts[0]) >= 6 else ():
            with suppress(ValueError):
                dates = [_parse(text, form) for text in texts]
                directions.add((dates[-1] > dates[0]) - (dates[-1] < dates[0]))
        if directions:
            return directions.pop() if len(directions) == 1 else 0
    return _by_parts(header, rows)
