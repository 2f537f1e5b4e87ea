"""Keeps two jobs from changing one file at once."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sprcheck.common import files
from sprcheck.spec.errors import SprcheckError

PATIENCE = 600.0
QUIET_SECONDS = 5.0


@contextmanager
def locked(path: files.PathLike, seconds: float = PATIENCE) -> Iterator[None]:
    """The system holds the lock, and so frees it if the job is killed. Its empty file stays.

    A thread that holds it may take it again.
    """
    from filelock import FileLock, Timeout

    files.require_writable(path)
    if files.is_stream(path):
        yield
        return
    target = Path(path).resolve()
    lock = FileLock(target.with_name(f".{target.name[:100]}.lock"), is_singleton=True)
    try:
        try:
            lock.acquire(min(seconds, QUIET_SECONDS))
        except Timeout:
            if seconds <= QUIET_SECONDS:
                raise
            logging.getLogger("sprcheck").warning("waiting for another job that is using %s", path)
            lock.acquire(seconds - QUIET_SECONDS)
    except Timeout:
        raise SprcheckError(
            f"another job has held the lock on {path} for {seconds:g} s, so nothing was done"
        ) from None
    except OSError as error:
        raise SprcheckError(f"cannot lock {path}: {error.strerror}") from error
    try:
        files.discard_old_drafts(target)
        yield
    finally:
        lock.release()
