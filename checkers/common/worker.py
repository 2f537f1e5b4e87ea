"""The loop of a worker process. Jobs arrive and messages leave on one channel."""

import gc
import logging
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from multiprocessing import connection
from queue import SimpleQueue
from typing import Any, NamedTuple

from sprcheck.checkers.common import budget
from sprcheck.spec.errors import SprcheckError

ANSWER, ERROR, PROGRESS, KEPT, LOG, ENDED = range(6)
REPORT_SECONDS = 0.05


class Stopped(NamedTuple):
    """This stands in place of the answer of a job that did not end."""

    reason: str


class Unreadable(NamedTuple):
    """This stands in place of the answer of a job that the worker could not unpickle."""

    cause: str


def _listen(channel: Any, jobs: SimpleQueue[bytes]) -> None:
    """Ends the process, even in the middle of a job, once the parent has gone."""
    try:
        while True:
            jobs.put(channel.recv_bytes())
    finally:
        os._exit(0)


def _attempt(pickled: bytes) -> tuple[int, Any]:
    try:
        job: Callable[[], Any] = pickle.loads(pickled)
    except Exception as error:
        return ANSWER, Unreadable(repr(error))
    try:
        return ANSWER, job()
    except (SprcheckError, ImportError) as error:
        return ERROR, error
    except MemoryError:
        return ANSWER, Stopped("the machine ran out of memory")
    except Exception as error:
        failure = RuntimeError(f"a worker failed with {error!r}")
        failure.add_note(traceback.format_exc())
        return ERROR, failure
    except BaseException as error:
        return ANSWER, Stopped(f"its process was told to end, by {error!r}")


def serve(handle: int) -> None:
    channel = getattr(connection, "PipeConnection", connection.Connection)(handle)
    if os.name == "posix":
        os.set_inheritable(handle, False)
    sys.stdout = sys.stderr  # which is not buffered, so that a kill loses no line
    sending, last_report = threading.Lock(), 0.0

    def send(kind: int, content: Any) -> None:
        try:
            message = pickle.dumps((kind, content))
        except Exception as error:
            message = pickle.dumps((ANSWER, Stopped(f"its answer cannot be sent ({error!r:.200})")))
        with sending:
            channel.send_bytes(message)

    def report(progress: str | dict[str, Any]) -> None:
        nonlocal last_report
        if isinstance(progress, dict):
            send(KEPT, progress)
        elif time.monotonic() > last_report + REPORT_SECONDS:
            last_report = time.monotonic()
            send(PROGRESS, progress)

    def forward(record: logging.LogRecord) -> bool:
        send(LOG, (record.levelno, record.getMessage(), hasattr(record, "about_numba")))
        return False

    gc.set_threshold(2_000_000)  # searches make millions of tuples, and no cycles
    budget.relay = report
    logger = logging.getLogger("sprcheck")
    logger.setLevel(logging.INFO)
    logger.addFilter(forward)
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(channel, jobs), daemon=True).start()
    while True:
        send(*_attempt(jobs.get()))
