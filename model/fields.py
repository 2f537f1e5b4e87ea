"""The objects of a JSON file, which know their lines, and checks that name the field at fault."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from fractions import Fraction
from math import lcm
from typing import Any, NoReturn, TypeVar
from unicodedata import category

from sprcheck.model import limits
from sprcheck.spec.errors import SprcheckError

Kind = TypeVar("Kind")

KINDS = {
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}
LARGEST = 10**limits.DENOMINATOR_DIGITS
EXACT = re.compile(r"[+-]?(\d++/0*+[1-9]\d*+|(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?)", re.ASCII)


class Fields(dict[str, Any]):
    """`line` is where the object opens, and `lines` has the line of each key."""

    line: int = 0
    lines: Mapping[str, int] = {}

    def __missing__(self, key: str) -> NoReturn:
        raise missing("the file is damaged: an object", self, key)


def at_line(found: Any, key: str | None = None) -> str:
    line = found.lines.get(key or "", found.line) if isinstance(found, Fields) else 0
    return f"line {line}: " if line else ""


def _nearest(word: str, among: Iterable[str]) -> str | None:
    known = {each.lower(): each for each in among}
    return next((known[each] for each in get_close_matches(word[:80].lower(), known, 1)), None)


def missing(where: str, found: Mapping[str, Any], key: str) -> SprcheckError:
    near = _nearest(key, (other for other in found if len(other) <= 80))
    hint = f": is {near!r} meant to be that?" if near else ""
    return SprcheckError(f"{at_line(found, near)}{where} has no {key}{hint}")


def require_keys(where: str, found: Any, required: str, optional: str = "") -> None:
    if not isinstance(found, dict):
        raise SprcheckError(f"{where} must be an object with {', '.join(required.split())}")
    allowed = f"{required} {optional}".split()
    for key in found:
        if key not in allowed:
            near = _nearest(key, (each for each in allowed if each not in found))
            hint = f": did you mean {near}?" if near else ""
            raise SprcheckError(
                f"{at_line(found, key)}{where} has the unknown key {key!r:.60}{hint}"
            )
    for key in required.split():
        if key not in found:
            raise missing(where, found, key)


def of_kind(name: str, value: Any, kind: type[Kind]) -> Kind:
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise SprcheckError(f"{name} must be {KINDS[kind]}, not {limits.brief(value)}")
    return value


def field(found: Mapping[str, Any], key: str, kind: type[Kind]) -> Kind:
    return of_kind(at_line(found, key) + key, found[key], kind)


def exact_field(name: str, value: Any) -> Fraction:
    """A decimal or a fraction, in quotes or not."""
    limits.require_modest(name, text := str(value).strip())
    if not EXACT.fullmatch(text):
        raise SprcheckError(f"{name} must be a decimal or a fraction, not {limits.brief(value)}")
    return Fraction(text)


def common_denominator(where: str, so_far: int, number: Fraction) -> int:
    """Sums over many different denominators would grow without end."""
    if so_far % number.denominator and (so_far := lcm(so_far, number.denominator)) > LARGEST:
        raise SprcheckError(
            f"{where}: the inputs' common denominator has more than "
            f"{limits.DENOMINATOR_DIGITS:,} digits; round them to decimals"
        )
    return so_far


def is_line(text: str) -> bool:
    """Any kind of space or joiner will do, but no line break or control character."""
    return bool(text) and all(category(each) not in ("Cc", "Cs", "Zl", "Zp") for each in text)


def whole_field(found: Mapping[str, Any], key: str, low: int, high: int) -> int:
    """A whole number, in quotes or not."""
    number = exact_field(key, found[key])
    limits.require_range(key, int(number) if number.denominator == 1 else found[key], low, high)
    return int(number)


def named(kind: str, name: str, offered: Sequence[Any], built_in: Any = ()) -> Any:
    """What a saved file names but does not hold: one of a user's, or else the name of ours."""
    for candidate in offered:
        if candidate.name == name:
            return candidate
    if name in built_in:
        return name
    raise SprcheckError(f"it uses the plug-in {kind} {name!r:.60}: give its file with --plugin")
