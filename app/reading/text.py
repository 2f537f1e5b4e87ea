"""Lines of text from a file or standard input, whatever encoding it was saved in."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from sprcheck.model.limits import LINE_CHARACTERS
from sprcheck.spec.errors import SprcheckError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip file: save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save it as CSV",
    b"PAR1": "a Parquet file: save it as CSV",
    b"ARROW1": "an Arrow or Feather file: save it as CSV",
    b"SQLite format": "an SQLite database: save the table as CSV",
    b"\x89HDF": "an HDF5 file: save it as CSV",
    b"\x93NUMPY": "a NumPy array: save it as CSV",
    **dict.fromkeys(
        (b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"),
        "compressed: unpack it, or pipe it in with - as the file",
    ),
}
GZIP = b"\x1f\x8b"
JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:|\s*\[[\s\d,.\[\]]*\]\s*$')
DAMAGED = EOFError, gzip.BadGzipFile, zlib.error
HEAD_BYTES = 4096


def _as_windows_1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("sprcheck-windows-1252", _as_windows_1252)


class _Rejoined(io.RawIOBase):
    """A stream with the bytes already read from it put back in front, as a pipe cannot seek."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self.head, self.rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self.head = (
            self.head[: len(buffer)] or self.rest.read(len(buffer)),
            self.head[len(buffer) :],
        )
        buffer[: len(data)] = data
        return len(data)


def _encoding_of(head: bytes, name: str) -> str:
    for magic, what in NOT_TEXT.items():
        if head.startswith(magic):
            raise SprcheckError(f"{name} is {what}")
    if JSON.match(head):
        raise SprcheckError(f"{name} is JSON or JSON Lines: save it as CSV")
    for mark, encoding in MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _lines(text: IO[str], name: str) -> Iterator[str]:
    number = 0
    try:
        while line := text.readline(LINE_CHARACTERS + 2):
            number += 1
            if len(line) > LINE_CHARACTERS + 1:
                raise SprcheckError(
                    f"{name}, line {number}: longer than {LINE_CHARACTERS:,} characters"
                )
            if "\0" in line:
                raise SprcheckError(
                    f"{name}, line {number}: this is not text (it holds a NUL byte)"
                )
            yield line
    except DAMAGED as error:
        raise SprcheckError(f"{name} is a damaged gzip file: {error}") from error
    except UnicodeError as error:
        raise SprcheckError(f"{name}, after line {number}: {error}; name its --encoding") from error


def source_name(path: str) -> str:
    return "standard input" if path == "-" else path


@contextmanager
def text_lines(path: str, encoding: str | None = None) -> Iterator[Iterator[str]]:
    """Without a mark or an `encoding`, bytes that are not UTF-8 are read as Windows-1252."""
    name = source_name(path)
    with ExitStack() as stack:
        try:
            if path == "-" and sys.stdin is None:
                raise SprcheckError("standard input is closed: name a file")
            stream: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            if (head := stream.read(HEAD_BYTES)).startswith(GZIP):
                stream = stack.enter_context(gzip.open(_Rejoined(head, stream)))
                head = stream.read(HEAD_BYTES)
        except DAMAGED as error:
            raise SprcheckError(f"{name} is a damaged gzip file: {error}") from error
        except OSError as error:
            raise SprcheckError(f"cannot read {name}: {error.strerror}") from error
        found = _encoding_of(head, name)
        errors = "sprcheck-windows-1252" if not encoding and found.startswith("utf-8") else "strict"
        try:
            text = io.TextIOWrapper(
                io.BufferedReader(_Rejoined(head, stream)), encoding or found, errors
            )
        except LookupError:
            raise SprcheckError(f"unknown encoding {encoding!r}") from None
        yield _lines(text, name)
