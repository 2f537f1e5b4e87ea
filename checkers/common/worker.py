"""The loop of a worker process. Jobs arrive on standard input, and messages leave on its output."""

import gc
import logging
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

from sprcheck.checkers.common import budget
from sprcheck.spec.errors import SprcheckError

ANSWER, ERROR, PROGRESS, LOG, UNREADABLE, ENDED = range(6)
REPORT_SECONDS = 0.05


class Stopped(NamedTuple):
    """In place of a job's answer."""

    reason: str


def _listen(source: IO[bytes], jobs: SimpleQueue[bytes]) -> None:
    """Ends the process, even in the middle of a job, once the parent has gone."""
    try:
        while True:
            jobs.put(pickle.load(source))
    finally:
        os._exit(0)


def _attempt(pickled: bytes) -> tuple[int, Any]:
    try:
        job: Callable[[], Any] = pickle.loads(pickled)
    except Exception as error:
        return UNREADABLE, repr(error)
    try:
        return ANSWER, job()
    except SprcheckError as error:
        return ERROR, error
    except MemoryError:
        return ANSWER, Stopped("the machine ran out of memory")
    except Exception as error:
        failure = RuntimeError(f"a worker failed with {error!r}")
        failure.add_note(traceback.format_exc())
        return ERROR, failure


def serve() -> None:
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A plug-in that prints, or reads, must not touch the channel.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.stdout = sys.stderr
    last_report = 0.0

    def send(kind: int, content: Any) -> None:
        sink.write(pickle.dumps((kind, content)))
        sink.flush()

    def report(progress: str) -> None:
        nonlocal last_report
        if time.monotonic() > last_report + REPORT_SECONDS:
            last_report = time.monotonic()
            send(PROGRESS, progress)

    def forward(record: logging.LogRecord) -> bool:
        send(LOG, (record.levelno, record.getMessage()))
        return False

    gc.set_threshold(100_000)  # searches make millions of tuples, and no cycles
    budget.relay = report
    logger = logging.getLogger("sprcheck")
    logger.setLevel(logging.INFO)
    logger.addFilter(forward)
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(source, jobs), daemon=True).start()
    while True:
        send(*_attempt(jobs.get()))
