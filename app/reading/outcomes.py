"""Reads a file's outcomes, or a calibrator's inputs, and refuses what it would have to guess."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from sprcheck.common.bits import BLOCK, Bits
from sprcheck.common.numerals import readings
from sprcheck.model import limits
from sprcheck.model.fields import common_denominator
from sprcheck.reading.cells import MISSING, USUAL_CODE, normal
from sprcheck.reading.columns import Column, Flaw
from sprcheck.reading.dates import date_direction
from sprcheck.reading.layout import FileOptions
from sprcheck.reading.text import source_name, text_lines
from sprcheck.spec.errors import SprcheckError

WORDS = {"true": 1, "false": 0, "yes": 1, "no": 0}
LISTED = 10
REMEMBERED = 50_000
LEADING_ROWS = 2_000
NUMBER_LIKE = re.compile(r"[+-]?[\d.,/]++(?:[eE][+-]?\d++)?")
TIE = Fraction(1, 2)


class Invalid(Exception):
    """A cell with no outcome in it, which --skip-invalid may pass over."""


@dataclass
class Coding:
    """How a cell's text becomes 0 or 1."""

    above: Fraction | None = None
    positive: str | None = None
    missing: tuple[str, ...] = ()
    marks: str = ".,"
    codes: set[str] = field(default_factory=set)  # values that may stand for a missing one
    others: dict[str, str] = field(default_factory=dict)  # the labels that became 0
    negatives: set[Decimal | Fraction] = field(default_factory=set)

    def is_value(self, text: str) -> bool:
        given = (*self.missing, *[self.positive] * (self.positive is not None))
        return normal(text) in WORDS or any(normal(text) == normal(str(each)) for each in given)

    def notes(self) -> Iterator[str]:
        for code in sorted(self.codes):
            yield f"{code} is counted as a value: if it means missing, use --missing {code}"
        if len(labels := list(self.others.values())) > 1:
            listed = ", ".join(f"{label!r:.40}" for label in labels[:LISTED])
            yield f"these labels became 0: {listed}{', and others' * (len(labels) > LISTED)}"

    def outcome(self, text: str) -> int:
        numbers = readings(text, self.marks)
        for code in self.missing:
            if normal(text) == normal(code) or set(numbers) & set(readings(code, ".,")[:1]):
                raise Invalid(f"the outcome is missing ({text!r})")
        if (
            USUAL_CODE.fullmatch(text)
            and text != self.positive
            and (self.positive or self.above is not None)
        ):
            self.codes.add(text)
        if not numbers and NUMBER_LIKE.fullmatch(text):
            limits.require_modest("the value", text)
        if self.above is not None and numbers:
            return self._agreed(text, [number > self.above for number in numbers])
        word = normal(text)
        if self.positive is not None and word == normal(self.positive):
            return 1
        is_label = (word == "none" and self.positive is not None) or (word, self.positive) == (
            "-",
            "+",
        )
        if word in MISSING and not is_label:
            raise Invalid(f"the outcome is missing ({text!r})" if text else "the outcome is empty")
        if self.above is not None:
            raise Invalid(f"{text!r} is not a number")
        if self.positive is not None:
            if set(numbers[:1]) & set(readings(self.positive, ".,")):
                return 1
            if TIE in numbers:
                raise Invalid(f"{text!r} is a tie, not an outcome")
            if len(self.others) <= LISTED:
                self.others.setdefault(word, text)
            return 0
        if word in WORDS:
            return WORDS[word]
        if not (valid := [number for number in numbers if number in (-1, 0, 1)]):
            hint = "for numbers use --above" if numbers else "for labels use --positive"
            raise Invalid(f"the outcome must be 0 or 1, not {text!r} ({hint})")
        self.negatives |= {valid[0]} - {1}
        if len(self.negatives) > 1:
            raise SprcheckError(
                "both 0 and -1 occur, so one may be a tie: say which are 1 with --above"
            )
        return int(valid[0] == 1)

    def _agreed(self, text: str, outcomes: list[bool]) -> int:
        if len(set(outcomes)) > 1:
            raise SprcheckError(
                f"{text!r} can be read in two ways: name the decimal mark with --decimal"
            )
        return int(outcomes[0])


@dataclass(frozen=True)
class Outcomes:
    """`bits` and the first rows, `leading`, are in the order of play."""

    bits: Bits
    leading: list[list[str]]
    last_row: list[str]
    skipped: int
    date_direction: int
    notes: list[str]


def read_outcomes(
    path: str,
    options: FileOptions,
    coding: Coding,
    skip_invalid: bool,
    report: Callable[[str], None],
    reverse: bool = False,
) -> Outcomes:
    source, bits, pending, skipped = source_name(path), Bits(), bytearray(), 0
    first_rows: list[list[str]] = []
    last_rows: deque[list[str]] = deque(maxlen=LEADING_ROWS)
    known: dict[str | Flaw, int] = {}
    with text_lines(path, options.encoding) as lines:
        column = Column(lines, source, options, "--outcome", coding.is_value)
        if (
            coding.positive is not None
            and options.column is None
            and not options.column_number
            and column.layout.header
        ):
            raise SprcheckError(
                f"{source}: {column.layout.header[0]!r} may be a header or a label: "
                "name it with --outcome, or use --no-header"
            )
        coding.marks = options.decimal or column.decimal_marks
        for line, text, row in column:
            if (outcome := known.get(text)) is None:
                try:
                    if isinstance(text, Flaw):
                        raise Invalid(text.cause)
                    outcome = coding.outcome(text)
                except Invalid as cause:
                    if not skip_invalid:
                        raise SprcheckError(
                            f"{source}, line {line}: {cause}; --skip-invalid skips such rows"
                        ) from None
                    skipped += 1
                    continue
                except SprcheckError as cause:
                    raise SprcheckError(f"{source}, line {line}: {cause}") from None
                if len(known) < REMEMBERED:
                    known[text] = outcome
            pending.append(outcome)
            last_rows.append(row)
            if len(first_rows) < LEADING_ROWS:
                first_rows.append(row)
            if len(pending) == BLOCK:
                bits.extend(pending)
                pending.clear()
                report(f"{len(bits):,} rows read")
                limits.require_range("the number of rows", len(bits), 1, limits.HORIZON)
    bits.extend(pending)
    if not len(bits):
        raise SprcheckError(
            f"{source} has no outcomes" + f" ({skipped:,} invalid rows)" * bool(skipped)
        )
    dated = [row for row in column.sample_rows if len(row) > column.layout.column]
    direction = date_direction(column.layout.header, [*dated[:-1], last_rows[-1]])
    played = (bits, first_rows, last_rows[-1])
    if reverse:
        played = (bits.reversed(), list(reversed(last_rows)), first_rows[0])
    return Outcomes(*played, skipped, direction, [*column.notes, *coding.notes()])


def read_inputs(
    path: str, options: FileOptions, report: Callable[[str], None], warn: Callable[[str], None]
) -> Iterator[Fraction]:
    source, count, denominator = source_name(path), 0, 1
    with text_lines(path, options.encoding) as lines:
        column = Column(lines, source, options, "--column", lambda text: False)
        for line, text, _ in column:
            if isinstance(text, Flaw):
                raise SprcheckError(f"{source}, line {line}: {text.cause}")
            numbers = readings(text.removesuffix("%"), options.decimal or ".,")
            inputs = [Fraction(number) / (100 if text.endswith("%") else 1) for number in numbers]
            if not inputs:
                limits.require_modest(f"{source}, line {line}: z", text)
                raise SprcheckError(
                    f"{source}, line {line}: {text!r} is not a decimal or a fraction"
                )
            if not (valid := [z for z in inputs if 0 <= z <= 1]):
                raise SprcheckError(f"{source}, line {line}: z = {text} is outside [0, 1]")
            count += 1
            denominator = common_denominator(f"{source}, line {line}", denominator, valid[0])
            report(f"round {count:,}")
            yield valid[0]
    if not count:
        raise SprcheckError(f"{source} has no inputs")
    for note in column.notes:
        warn(note)
