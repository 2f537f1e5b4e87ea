"""Numbers as people and spreadsheets write them, read exactly."""

import re
from decimal import Decimal
from fractions import Fraction

from sprcheck.model.limits import NUMBER_CHARACTERS

_TO_ASCII = str.maketrans("−．，０１２３４５６７８９", "-.,0123456789")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?0*\d{1,3})?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)\s*/\s*(\d*[1-9]\d*)", re.ASCII)
_GROUPED = {
    point: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{marks}]\d{{3}})+({re.escape(point)}\d*)?", re.ASCII)
    for point, marks in ((".", ", '\xa0\u202f"), (",", ". '\xa0\u202f"))
}


def parse_number(text: str, point: str = ".") -> Decimal | Fraction | None:
    """A decimal with `point` as its decimal mark, perhaps grouped in thousands, or a fraction."""
    text = text.strip().translate(_TO_ASCII)
    if len(text) > NUMBER_CHARACTERS:
        return None
    if point == "." and _PLAIN.fullmatch(text):
        return Decimal(text)
    if ratio := _RATIO.fullmatch(text):
        return Fraction(int(ratio[1]), int(ratio[2]))
    if _GROUPED[point].fullmatch(text):
        return Decimal(re.sub(rf"[^-\d{point}]", "", text).replace(",", "."))
    if point == "," and "." not in text and _PLAIN.fullmatch(text := text.replace(",", ".")):
        return Decimal(text)
    return None


def readings(text: str, points: str) -> list[Decimal | Fraction]:
    """The numbers that the text can be, under each possible decimal mark."""
    marks = points if "," in text or "." in text else points[0]
    return [number for mark in marks if (number := parse_number(text, mark)) is not None]
