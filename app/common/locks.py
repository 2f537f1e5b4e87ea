"""Keeps two jobs from changing one file at once."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from sprcheck.common import files
from sprcheck.spec.errors import SprcheckError

PATIENCE = 600.0
QUIET_SECONDS = 5.0
POLL_SECONDS = 0.05
FLAGS = getattr(os, "O_NONBLOCK", 0)  # a named pipe in its place must not block
_held: set[tuple[int, int, Path]] = set()  # each with its process and thread


def _opened(lock: Path) -> int:
    """Nothing is ever written to it, so another user's file, or a link, is just read."""
    with suppress(OSError):
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT | os.O_EXCL | FLAGS, 0o666)
        with suppress(OSError):
            os.fchmod(descriptor, 0o666)  # a network disk locks only what is open for writing
        return descriptor
    with suppress(OSError):
        return os.open(lock, os.O_RDWR | getattr(os, "O_NOFOLLOW", 0) | FLAGS)
    return os.open(lock, os.O_RDONLY | FLAGS)


def _acquire(descriptor: int, path: files.PathLike, seconds: float) -> None:
    from filelock import lock_descriptor

    start, is_told = time.monotonic(), False
    while not lock_descriptor(descriptor, blocking=False):
        if (waited := time.monotonic() - start) >= seconds:
            raise SprcheckError(
                f"another job has held the lock on {path} for {seconds:g} s, so nothing was done"
            )
        if waited > QUIET_SECONDS and not is_told:
            logging.getLogger("sprcheck").warning("waiting for another job that is using %s", path)
            is_told = True
        time.sleep(POLL_SECONDS)


def _release(descriptor: int) -> None:
    """Closing would not do, where a process that was forked meanwhile has a copy."""
    from filelock import unlock_descriptor

    with suppress(OSError):
        unlock_descriptor(descriptor)


@cache
def _warn_once(target: Path, cause: str | None) -> None:
    message = "%s cannot be locked (%s), so do not run two jobs on it at once"
    logging.getLogger("sprcheck").warning(message, target.name, cause)


@contextmanager
def locked(path: files.PathLike, seconds: float = PATIENCE) -> Iterator[None]:
    """The system holds the lock, and so frees it if the job is killed. Its empty file stays.

    A thread that holds it may take it again. Where no lock is to be had, the job goes on without.
    """
    files.require_writable(path)
    target = Path(os.path.realpath(path))
    holder = os.getpid(), threading.get_ident(), target
    with ExitStack() as stack:
        if not (files.is_stream(path) or holder in _held):
            try:
                descriptor = _opened(target.with_name(f".{target.name[:100]}.lock"))
                stack.callback(os.close, descriptor)
                _acquire(descriptor, path, seconds)
                stack.callback(_release, descriptor)
            except OSError as error:
                _warn_once(target, error.strerror)
            else:
                files.discard_old_drafts(target)
            stack.callback(_held.discard, holder)
            _held.add(holder)
        yield
