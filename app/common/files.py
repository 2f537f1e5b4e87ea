"""Atomic writing, and reading the JSON files that sprcheck saves."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from sprcheck.spec.errors import SprcheckError

PathLike: TypeAlias = str | os.PathLike[str]

_drafts: set[Path] = set()


def discard_drafts() -> None:
    """For a process that leaves without unwinding."""
    for draft in _drafts:
        draft.unlink(missing_ok=True)


def require_writable(*paths: PathLike | None, inputs: tuple[PathLike | None, ...] = ()) -> None:
    """Fails now, not after the work, and keeps an output from replacing an input or its like."""
    taken = {Path(path).resolve() for path in inputs if path}
    for path in filter(None, paths):
        target = Path(path).resolve()
        if target in taken:
            raise SprcheckError(f"{path} is named twice: writing it would destroy the other")
        if target.is_dir() or not target.parent.is_dir():
            cause = "it is a folder" if target.is_dir() else "its folder does not exist"
            raise SprcheckError(f"cannot write {path}: {cause}")
        taken.add(target)


@contextmanager
def atomic(path: PathLike, binary: bool = False) -> Iterator[IO[Any]]:
    """The file is replaced only once the block has ended well."""
    require_writable(path)
    mode, options = ("b", {}) if binary else ("", {"encoding": "utf-8", "newline": ""})
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device cannot be replaced
        with open(path, "w" + mode, **options) as stream:  # type: ignore[call-overload]
            yield stream
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    _drafts.add(draft)
    try:
        with open(draft, "x" + mode, **options) as stream:  # type: ignore[call-overload]
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SprcheckError(f"cannot write {path}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)
        _drafts.remove(draft)


def write_json(path: PathLike, document: Any) -> None:
    with atomic(path) as stream:
        stream.write(json.dumps(document, indent=1) + "\n")


def read_json(path: PathLike, kind: str) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except OSError as error:
        raise SprcheckError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise SprcheckError(f"{path} is not a {kind}: it is truncated, or is not JSON") from error


def require_format(path: PathLike, header: Any, name: str, version: int) -> None:
    kind = name.replace("-", " ")
    if not isinstance(header, dict) or header.get("format") != name:
        raise SprcheckError(f"{path} is not a {kind}")
    if header.get("version") != version:
        raise SprcheckError(
            f"{path} is a {kind} of format version {header.get('version')!r}, "
            f"but this release reads version {version}"
        )


@contextmanager
def expecting_fields(path: PathLike) -> Iterator[None]:
    """Turns what a missing or mistyped field causes into an error about the file."""
    try:
        yield
    except SprcheckError as error:
        raise type(error)(f"{path}: {error}") from error
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise SprcheckError(
            f"{path} is damaged: a field is missing or wrong ({error!r})"
        ) from error
