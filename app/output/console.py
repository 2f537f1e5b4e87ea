"""What the commands print: results on standard output, progress and warnings on standard error."""

import json
import logging
import shutil
import sys
import time
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from itertools import compress
from textwrap import fill
from typing import IO, Any

REFRESH_SECONDS = 0.2
LONGEST_NOTE = 1_100


class Console:
    """It keeps the real standard output, since a plug-in's prints are sent to standard error."""

    def __init__(self, out: IO[str]) -> None:
        self.out = out
        self._next_report = time.monotonic() + REFRESH_SECONDS
        self._reports = sys.stderr.isatty()

    @property
    def on_screen(self) -> bool:
        return self.out.isatty()

    @property
    def width(self) -> int:
        """In a pipe a row stays on one line, for grep."""
        return max(40, shutil.get_terminal_size().columns) if self.on_screen else 10_000

    def show_notices(self) -> None:
        """Shows the library's log warnings, and its other messages as progress."""

        def show(record: logging.LogRecord) -> bool:
            if record.levelno >= logging.WARNING:
                self.note("warning", record.getMessage())
                return False
            self._next_report = 0
            self.progress(record.getMessage())
            return False

        logger = logging.getLogger("sprcheck")
        logger.setLevel(logging.INFO)
        logger.filters[:] = [show]

    def progress(self, message: str) -> None:
        if self._reports and (now := time.monotonic()) >= self._next_report:
            self._next_report = now + REFRESH_SECONDS
            width = (shutil.get_terminal_size().columns or 80) - 1
            print(f"\r\033[K{message[:width]}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._reports:
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def note(self, kind: str, message: str) -> None:
        self.clear()
        line = " ".join(message.splitlines()).encode(errors="backslashreplace").decode()
        # What is quoted from a damaged file can be of any length.
        line = line if len(line) <= LONGEST_NOTE else f"{line[:600]} ... {line[-400:]}"
        with suppress(OSError):  # a note that cannot be written must not change the exit status
            print(f"{kind}: {line}", file=sys.stderr)

    def say(self, *lines: str) -> None:
        self.clear()
        print(*lines, sep="\n", file=self.out)

    def prose(self, *paragraphs: str) -> None:
        self.say(*(fill(text, self.width, break_on_hyphens=False) for text in paragraphs))

    def json(self, document: dict[str, Any]) -> None:
        self.say(json.dumps(document))

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[object]], movable: Container[str] = ()
    ) -> None:
        """If it is too wide, the `movable` columns go below each row, so that no number is cut."""
        cells = [[str(cell) for cell in row] for row in rows]
        kept = [title not in movable for title in header]
        narrow = [list(compress(row, kept)) for row in (header, *cells)]
        if not _natural_width(narrow) <= self.width < _natural_width([header, *cells]):
            self.say(*self._aligned(header, cells))
            return
        titles, rule, *lines = self._aligned(narrow[0], narrow[1:])
        self.say(titles, rule)
        for line, row in zip(lines, cells, strict=True):
            self.say(line)
            moved = {t: cell for t, cell in zip(header, row, strict=True) if t in movable and cell}
            for title, cell in moved.items():
                label = f"    {title}".ljust(6 + max(map(len, moved)))
                text = fill(cell, self.width - len(label), break_on_hyphens=False)
                self.say(label + text.replace("\n", "\n" + " " * len(label)))

    def _aligned(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
        from rich import box
        from rich.console import Console as RichConsole
        from rich.table import Table
        from rich.text import Text

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for title in header:
            table.add_column(Text(title), overflow="fold")
        for row in rows:
            table.add_row(*map(Text, row))
        renderer = RichConsole(file=self.out, width=self.width)
        with renderer.capture() as captured:
            renderer.print(table)
        return [line.rstrip() for line in captured.get().splitlines()]


def _natural_width(rows: Sequence[Sequence[str]]) -> int:
    return sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True))
