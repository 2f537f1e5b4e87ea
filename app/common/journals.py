"""A journal holds the finished tasks of a sweep, one to a line."""

import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import IO, Any, NamedTuple

from sprcheck.common import documents, files
from sprcheck.common.cluster import code_digest
from sprcheck.common.documents import JOURNAL
from sprcheck.common.locks import locked
from sprcheck.model.fields import field, require_keys
from sprcheck.spec.errors import SprcheckError

HEADER = json.dumps(JOURNAL.header) + "\n"


class Journal(NamedTuple):
    answers: dict[str, Any]
    stream: IO[str]

    def add(self, key: str, answer: Any) -> None:
        line = json.dumps({"cell": key, "answer": answer, "code": code_digest()})
        print(line, file=self.stream, flush=True)


def _float(text: str) -> float | int:
    """Answers were saved from floats, so each must be one exactly, in the digits that it has."""
    if Decimal(repr(number := float(text))) != Decimal(text):
        raise SprcheckError(f"{text:.40} would change if it were read as a float")
    return int(number) if number.is_integer() else number


def _entries(text: str) -> Iterator[Any]:
    start = number = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        line, start, number = text[start:end].strip(), end, number + 1
        if line and not line.startswith(("#", "//")):
            try:
                yield documents.parse(line.removesuffix(","), JOURNAL, number, _float)
            except SprcheckError as error:
                placed = str(error).startswith("line ")
                raise SprcheckError(error if placed else f"line {number}: {error}") from None


def _whole_lines(text: str) -> str:
    """Drops a last line that a kill cut short."""
    before, _, last = text.rpartition("\n")
    if not last:
        return text
    with suppress(SprcheckError):
        list(_entries(last))
        return text + "\n"
    is_ours = before.strip() and '{"cell": '.startswith(last[:9])
    return before + "\n" if is_ours else text + "\n"


def _read(path: files.PathLike, require_answer: Callable[[str, Any], None]) -> dict[str, Any]:
    content = b""
    if os.path.exists(path):
        content = documents.read_bytes(path, JOURNAL.name, JOURNAL.megabytes)
    answers, stale = {}, 0
    with documents.naming(path):
        text = _whole_lines(documents.decoded(content)) if content.strip() else HEADER
        entries = _entries(text)
        try:
            header = next(entries, None)
        except SprcheckError as error:
            raise SprcheckError(f"{error}, so this is not a sprcheck journal") from None
        documents.require_format(header, JOURNAL)
        for entry in entries:
            require_keys("an entry", entry, "cell answer", "code")
            key = field(entry, "cell", str)
            require_answer(key, field(entry, "answer", dict))
            answers[key] = entry["answer"]
            stale += entry.get("code", code_digest()) != code_digest()
    if stale:
        message = "%s holds %d tasks from another version of sprcheck; they are used as they are"
        logging.getLogger("sprcheck").warning(message, path, stale)
    if text.encode() != content:
        with files.atomic(path) as stream:
            stream.write(text)
    return answers


@contextmanager
def open_journal(
    path: files.PathLike, require_answer: Callable[[str, Any], None]
) -> Iterator[Journal]:
    """Makes it if there is none. `require_answer` checks each saved task."""
    if files.is_stream(path):
        raise SprcheckError(f"{path} is a pipe or a device, but a journal must be a file")
    with locked(path):
        answers = _read(path, require_answer)
        with open(path, "a", encoding="utf-8") as stream:
            yield Journal(answers, stream)
