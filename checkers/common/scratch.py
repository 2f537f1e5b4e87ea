"""Temporary folders that are removed however the process ends, short of SIGKILL."""

import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_folders: set[Path] = set()


def discard_folders() -> None:
    """Removes the folders, for a process that leaves without unwinding."""
    for each in list(_folders):
        for _ in range(3):  # another thread may be writing in it
            shutil.rmtree(each, ignore_errors=True)


@contextmanager
def folder() -> Iterator[Path]:
    # It is listed before it exists, so that no signal can fall between the two.
    _folders.add(made := Path(tempfile.gettempdir(), f"sprcheck-{secrets.token_hex(8)}"))
    try:
        made.mkdir(0o700)
        yield made
    finally:
        shutil.rmtree(made, ignore_errors=True)
        _folders.discard(made)
