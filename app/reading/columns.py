"""Finds one column in a table as people save it: any common delimiter, titles, or no header."""

import csv
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from sprcheck.common.numerals import readings
from sprcheck.model.limits import LINE_CHARACTERS
from sprcheck.spec.errors import SprcheckError

DELIMITERS = ",;\t|"
SAMPLE_LINES = 300
BLANK = " \t\r\n\xa0\ufeff\u200b\x1a"
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nil", "?", "-", "--", ".", "<na>"}
TOTALS = {"total", "totals", "subtotal", "grand total", "sum", "average", "mean", "summe", "gesamt"}


class Flaw(NamedTuple):
    cause: str


class Layout(NamedTuple):
    """`start` is the index of the first line of data."""

    delimiter: str
    header: list[str]
    start: int
    column: int


def normal(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).strip(BLANK).split()).casefold()


def _name_key(text: str) -> str:
    return normal(text).replace(" ", "").replace("_", "")


def _cells(line: str, delimiter: str, trimmed: bool = True) -> list[str]:
    """Trimming drops the empty cells at the end, which spreadsheets add and drop as they like."""
    cells = [
        cell.strip(BLANK)
        for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    ]
    while trimmed and cells and not cells[-1]:
        cells.pop()
    return cells


def _is_number(text: str) -> bool:
    return bool(readings(text, ".,"))


class Column:
    """Iterates over (line number, the column's text, the whole row).

    The text is a `Flaw` where the row as a whole is no observation.
    """

    def __init__(
        self,
        lines: Iterator[str],
        source: str,
        name: str | None,
        option: str,
        is_value: Callable[[str], bool],
        no_header: bool = False,
    ) -> None:
        csv.field_size_limit(LINE_CHARACTERS)
        self.source, self.option, self._lines, self._is_value = source, option, lines, is_value
        self._sample = []
        for line in lines:
            self._sample.append(line)
            if line.strip(BLANK):
                break
        self._sample += islice(lines, SAMPLE_LINES)
        self._filled = [i for i, line in enumerate(self._sample) if line.strip(BLANK + DELIMITERS)]
        if self._filled and normal(self._sample[self._filled[0]]).strip('"').startswith("sep="):
            del self._filled[0]
        if not self._filled:
            raise SprcheckError(f"{source} has no rows")
        named = self._named(name) if name is not None and not no_header else None
        self.layout = named or self._single(name, no_header)

    @property
    def decimal_marks(self) -> str:
        """The marks that the column may use: one, if its first rows show which."""
        column = self.layout.column
        texts = [row[column] for row in self.sample_rows if column < len(row)]
        certain = {
            mark
            for text in texts
            for mark in ".,"
            if len(readings(text, ".,")) == 1 and mark in text and readings(text, mark)
        }
        if len(certain) == 1:
            return certain.pop()
        return (
            "." if self.layout.delimiter == "," and not any("," in text for text in texts) else ".,"
        )

    @property
    def sample_rows(self) -> list[list[str]]:
        return [self._row(i, self.layout.delimiter) for i in self._filled if i >= self.layout.start]

    def __iter__(self) -> Iterator[tuple[int, str | Flaw, list[str]]]:
        delimiter, header, start, column = self.layout
        width, line = max(1, len(header)), start
        may_repeat = header and not self._is_value(header[column])
        labels = Counter(normal(row[0]) for row in self.sample_rows if row)
        totals = {label for label in TOTALS if column and labels[label] <= 1}  # else it is data
        lines: Iterator[str] = chain(self._sample[start:], self._lines)
        if width == 1:
            # Blank lines must come out as [], so that [""] is a quoted, empty cell.
            lines = (each if each.strip(BLANK) else "\n" for each in lines)
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for row in rows:
                first, line = line + 1, start + rows.line_num
                text = row[column].strip(BLANK) if column < len(row) else ""
                if not text and not "".join(row).strip(BLANK):
                    if row != [""] or width > 1:
                        continue
                elif (
                    may_repeat
                    and text == header[column]
                    and [c.strip(BLANK) for c in row[:width]] == header
                ):
                    continue  # files that were joined repeat their header
                if len(row) > width and "".join(row[width:]).strip(BLANK):
                    yield first, Flaw("the row has more cells than the header"), row
                elif row[0].strip(" :").lower() in totals:
                    yield first, Flaw(f"the row is a summary ({row[0]!r}), not an observation"), row
                else:
                    yield first, text, row
        except csv.Error as error:
            raise SprcheckError(f"{self.source}, line {line + 1}: bad quoting ({error})") from error

    def _row(self, index: int, delimiter: str) -> list[str]:
        return _cells(self._sample[index], delimiter)

    def _fit(self, index: int, delimiter: str) -> tuple[bool, float, int]:
        """How well a line serves as the header of those below it."""
        width = len(self._row(index, delimiter))
        widths = [len(self._row(i, delimiter)) for i in self._filled if i > index][:50] or [width]
        fitting = sum(each <= width for each in widths) / len(widths)
        return fitting > 0.5, widths.count(width) / len(widths) * (width > 1), width

    def _is_data(self, index: int, delimiter: str, wanted: str) -> bool:
        """Whether a row that holds the wanted name holds it as a value, below the real header."""
        rows = {i: self._row(i, delimiter) for i in self._filled}
        row = rows.pop(index)
        if not any(len(other) >= len(row) for i, other in rows.items() if i < index):
            return False
        column = [_name_key(cell) for cell in row].index(wanted)
        others = (other for other in rows.values() if other != row or len(row) == 1)
        recurs = any(other[column : column + 1] == [row[column]] for other in others)
        return recurs or any(cell[:1].isdigit() for cell in row)

    def _named(self, name: str) -> Layout | None:
        wanted = _name_key(name)
        found = (
            (index, delimiter)
            for index in self._filled
            for delimiter in DELIMITERS
            if wanted in map(_name_key, self._row(index, delimiter))
        )
        places = [place for place in islice(found, 20) if not self._is_data(*place, wanted)]
        if not places:
            return None
        index, delimiter = max(places, key=lambda place: self._fit(*place))
        header = self._row(index, delimiter)
        matches = [k for k, cell in enumerate(header) if cell == name.strip()]
        matches = matches or [k for k, cell in enumerate(header) if _name_key(cell) == wanted]
        if len(matches) > 1:
            raise SprcheckError(f"{self.source}, line {index + 1}: two columns are named {name!r}")
        if len(header) > 1:  # columns at the end may have no name
            header = _cells(self._sample[index], delimiter, trimmed=False)
        return Layout(delimiter, header, index + 1, matches[0])

    def _single(self, name: str | None, no_header: bool) -> Layout:
        """The layout of a file with one column; any other needs the column's right name."""
        last = self._filled[len(self._filled) // 2 :]

        def usual_width(delimiter: str) -> int:
            widths = (
                1 if _is_number(self._sample[i]) else len(self._row(i, delimiter)) for i in last
            )
            return Counter(widths).most_common(1)[0][0]

        widest = max(DELIMITERS[::-1], key=usual_width)
        if (width := usual_width(widest)) > 1:
            header = next(row for i in self._filled if len(row := self._row(i, widest)) >= width)
            raise self._unknown(name, header)

        padded = any(self._sample[i].rstrip().endswith(",") for i in last)
        delimiter = "," if padded else "\t" if any("\t" in self._sample[i] for i in last) else ";"
        texts = {i: "".join(self._row(i, delimiter)[:1]) for i in self._filled}
        repeated = {text for text, count in Counter(texts.values()).items() if count > 1}

        def is_data(text: str) -> bool:
            numeric = text[:1].isdigit() and " " not in text
            return (
                self._is_value(text)
                or numeric
                or _is_number(text)
                or normal(text) in MISSING
                or text in repeated
            )

        first = next((i for i in self._filled if no_header or is_data(texts[i])), None)
        above = [texts[i] for i in self._filled if first is None or i < first]
        if above and (name is not None or first is None):
            raise self._unknown(name, above[-1:] if first is not None else above[:1])
        assert first is not None
        return Layout(delimiter, above[-1:], first, 0)

    def _unknown(self, name: str | None, header: list[str]) -> SprcheckError:
        listed = ", ".join(repr(cell[:60]) for cell in header[:60])
        if name is None:
            return SprcheckError(
                f"{self.source}: name the column with {self.option}, one of {listed}"
            )
        return SprcheckError(f"{self.source} has no column {name!r}: its columns are {listed}")
