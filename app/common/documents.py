"""The one reader of our JSON files: traces, policies, checkpoints and journals.

A first pass holds the text to its limits, blanks out comments and trailing commas, and notes the
line of each key. The standard library then parses it, with every number exact.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from sprcheck.common.files import PathLike
from sprcheck.model import limits
from sprcheck.model.fields import Fields, at_line, missing
from sprcheck.spec.errors import SprcheckError


class Kind(NamedTuple):
    """Its limits are on the file's size and on the values in one document, far above real use."""

    name: str
    version: int
    megabytes: int
    values: int

    @property
    def format(self) -> str:
        return f"sprcheck-{self.name}"

    @property
    def header(self) -> dict[str, Any]:
        return {"format": self.format, "version": self.version}


TRACE = Kind("trace", 2, 64, 2_000_000)
POLICY = Kind("policy", 1, 16, 500_000)
CHECKPOINT = Kind("checkpoint", 1, 64, 500_000)
JOURNAL = Kind("journal", 1, 512, 500_000)

TOKEN = re.compile(
    r"""(?P<text>"(?:[^"\\\n]++|\\.)*+")
    |(?P<comment>(?://|\#)[^\n]*+|/\*[\s\S]*?\*/)
    |(?P<space>[\xa0\u2007\u202f\u200b\ufeff]++)
    |(?P<number>-?[0-9]++(?:\.[0-9]++)?(?:[eE][+-]?[0-9]++)?)
    |(?P<mark>[][{},])
    |(?P<word>true|false|null)
    |(?P<slip>[^ \t\n:])""",
    re.VERBOSE,
)
SLIPS = {
    **dict.fromkeys("“”„‟‘’«»″", 'a curly quote: use straight ones, "'),
    "'": 'a single quote: use double ones, "',
    '"': "a quote that is not closed",
    **dict.fromkeys("−–—", "a dash: use the keyboard's minus, -"),
    ".": "a decimal point without a digit on each side",
    "`": "a Markdown fence: leave it out",
}
OUTSIDE_QUOTES = "a word without quotes, which may only be true, false or null"


@dataclass
class _Open:
    """A list or an object that has not closed yet, and the place in it that is being read."""

    is_object: bool
    line: int
    lines: dict[str, int] = field(default_factory=dict)
    key: str | None = None
    index: int = 0


def _field_name(stack: list[_Open]) -> str:
    parts = (f".{each.key or ''}" if each.is_object else f"[{each.index}]" for each in stack)
    return "".join(part[:40] for part in parts).lstrip(".") or "the value"


def _key(token: str) -> str:
    try:
        return str(json.loads(token))
    except ValueError:  # the parser names the place
        return token


class _Outline:
    """`text` is fit for the parser, and `closed` has the objects in the order that it ends them."""

    def __init__(self, text: str, kind: Kind, line: int) -> None:
        self.kind, self.line, self.values = kind, line, 0
        self.closed: list[_Open] = []
        self.stack: list[_Open] = []
        blanks, comma, previous, reached = [], None, "", 0
        for count, found in enumerate(TOKEN.finditer(text)):
            self.line += text.count("\n", reached, found.start())
            reached, token = found.start(), found[0]
            # A value has a key, a comma and a closing bracket at most. The rest would be comments.
            if self.values > kind.values or count > 8 * kind.values:
                raise self._error(f"a {kind.name} may hold at most {kind.values:,} values")
            if found.lastgroup in ("comment", "space"):
                blanks.append(found.span())
                continue
            if found.lastgroup == "slip":
                raise self._slip(text, reached)
            if comma and token in ("]", "}"):
                blanks.append(comma)
            comma = found.span() if token == "," and previous not in ("[", "{", ",") else None
            previous = token[0]
            self._take(found.lastgroup, token)
        self.text = _blanked(text, sorted(blanks))

    def _error(self, cause: str) -> SprcheckError:
        return SprcheckError(f"line {self.line}: {cause}")

    def _slip(self, text: str, start: int) -> SprcheckError:
        rest = text[start : start + 30].partition("\n")[0]
        if text[start] == '"' and "\n" not in text[start:].rstrip():
            return self._error("it is truncated, or a quote is not closed")
        if text[start] == '"' and re.search("[“”]", text[start : start + 200].partition("\n")[0]):
            return self._error(f"{rest!r} has {SLIPS['“']}")
        cause = SLIPS.get(text[start], OUTSIDE_QUOTES if text[start].isalpha() else "")
        where = f", in {_field_name(self.stack)}" if self.stack else ""
        return self._error(f"{rest!r} is not JSON{where}" + f"; that is {cause}" * bool(cause))

    def _take(self, kind: str | None, token: str) -> None:
        top = self.stack[-1] if self.stack else None
        is_key = kind == "text" and top and top.is_object and top.key is None
        self.values += not is_key and token not in ("]", "}", ",")
        if kind == "number":
            if len(token) > 20 or "e" in token or "E" in token:
                limits.require_modest(f"line {self.line}: {_field_name(self.stack)}", token)
        elif kind == "text":
            if top and is_key:
                top.key = _key(token)
                top.lines[top.key] = self.line
        elif token in ("[", "{"):
            if len(self.stack) == limits.NESTING:
                name = _field_name(self.stack)[:80]
                raise self._error(f"{name} is nested more than {limits.NESTING} deep")
            self.stack.append(_Open(token == "{", self.line))
        elif top and token == ",":
            top.key, top.index = None, top.index + 1
        elif top and token in ("]", "}") and self.stack.pop().is_object:
            self.closed.append(top)


def _blanked(text: str, spans: list[tuple[int, int]]) -> str:
    """Lines and columns stay as they are."""
    pieces, reached = [], 0
    for start, end in spans:
        spaces = "\n".join(" " * len(line) for line in text[start:end].split("\n"))
        pieces += [text[reached:start], spaces]
        reached = end
    return "".join([*pieces, text[reached:]])


def exact_number(text: str) -> int | Decimal:
    """0.0 is 0."""
    number = Decimal(text)
    return int(number) if number == number.to_integral_value() else number


def parse(text: str, kind: Kind, line: int = 1, number: Callable[[str], Any] = exact_number) -> Any:
    """The text starts at this line of its file. `number` reads all but plain integers."""
    outline = _Outline(text, kind, line)
    closed = iter(outline.closed)

    def located(pairs: list[tuple[str, Any]]) -> Fields:
        fields, place = Fields(pairs), next(closed)
        fields.line, fields.lines = place.line, place.lines
        if len(fields) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise SprcheckError(f"{at_line(fields, key)}an object has the key {key!r:.60} twice")
        return fields

    try:
        return json.loads(outline.text, object_pairs_hook=located, parse_float=number)
    except json.JSONDecodeError as error:
        place = f"line {line + error.lineno - 1}, column {error.colno}"
        if not outline.text[error.pos :].strip():
            cause = "it is truncated" if outline.text.strip() else "it is empty"
        else:
            cause = f"this is not JSON ({error.msg.removesuffix(' at').lower()})"
        raise SprcheckError(f"{place}: {cause}") from None


def read_bytes(path: PathLike, name: str, megabytes: int) -> bytes:
    """A pipe or a device is read no further than the limit."""
    pieces, size = [], 0
    try:
        with open(path, "rb") as stream:
            while piece := stream.read(1 << 20):
                pieces.append(piece)
                if (size := size + len(piece)) > megabytes << 20:
                    limit = f"a {name} may have at most {megabytes} MB"
                    raise SprcheckError(f"{path} is too large: {limit}")
    except OSError as error:
        raise SprcheckError(f"cannot read {path}: {error.strerror}") from error
    return b"".join(pieces)


def decoded(content: bytes) -> str:
    """UTF-8, 16 or 32, or else Windows-1252, with any line ending."""
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if not encoding.startswith("utf-8"):
            raise SprcheckError(f"it is not text, at byte {error.start + 1}") from None
        text = content.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def require_format(header: Any, kind: Kind) -> None:
    refusal = f"this is not a sprcheck {kind.name}"
    if not isinstance(header, dict):
        raise SprcheckError(refusal)
    if "format" not in header:
        raise SprcheckError(f"{refusal}: {missing('it', header, 'format')}")
    if header["format"] != kind.format:
        found = limits.brief(header["format"])
        raise SprcheckError(f"{at_line(header, 'format')}{refusal}: its format is {found}")
    if "version" not in header:
        raise SprcheckError(f'{missing("it", header, "version")}; add "version": {kind.version}')
    readable = range(1, kind.version + 1)
    if header["version"] not in readable or isinstance(header["version"], bool):
        raise SprcheckError(
            f"{at_line(header, 'version')}it is a {kind.name} of format version "
            f"{limits.brief(header['version'])}, but this release reads version "
            + " or ".join(map(str, readable))
        )


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Puts the file's name before each error about its content."""
    try:
        yield
    except SprcheckError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise type(error)(f"{path}{joint}{error}") from error


@contextmanager
def opened(path: PathLike, kind: Kind) -> Iterator[Any]:
    """The file's document. An error in the block is taken to be about it."""
    content = read_bytes(path, kind.name, kind.megabytes)
    with naming(path):
        yield parse(decoded(content), kind)
