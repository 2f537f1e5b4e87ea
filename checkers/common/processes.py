"""Runs jobs in child processes, so that a time-out or Ctrl-C can stop Z3 or a kernel at once."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, TypeVar

from sprcheck.checkers.common.budget import require_timeout
from sprcheck.model import limits
from sprcheck.spec.errors import SprcheckError

Answer = TypeVar("Answer")


class Stopped(NamedTuple):
    """In place of a job's answer."""

    reason: str


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new child must not get Ctrl-C before it has set itself to ignore it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(job: Callable[[], Any], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    try:
        pipe.send(job())
    except SprcheckError as error:
        pipe.send(error)
    except MemoryError:
        pipe.send(Stopped("the machine ran out of memory"))
    except Exception:
        pipe.send(RuntimeError(f"a worker failed:\n{traceback.format_exc()}"))


def run_jobs(
    jobs: Sequence[Callable[[], Answer]], workers: int | None, timeout: float | None
) -> Iterator[tuple[int, Answer | Stopped]]:
    """Yields (index, answer) as the jobs end. Each job has `timeout` seconds of its own."""
    require_timeout(timeout)
    workers = min(4, os.cpu_count() or 1) if workers is None else workers
    limits.require_range("jobs", workers, 1, limits.JOBS)
    # A fork also carries over users' functions, which need not be picklable.
    can_fork = "fork" in multiprocessing.get_all_start_methods()
    context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
    waiting = list(enumerate(jobs))[::-1]
    running: dict[Any, tuple[int, Any, float]] = {}

    def finish(pipe: Any) -> int:
        index, process, _ = running.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return index

    try:
        while waiting or running:
            while waiting and len(running) < workers:
                index, job = waiting.pop()
                pipe, child_end = context.Pipe(duplex=False)
                process = context.Process(target=_serve, args=(job, child_end), daemon=True)
                with _interrupts_held():
                    process.start()
                    running[pipe] = index, process, time.monotonic() + (timeout or float("inf"))
                child_end.close()
            soonest = min(deadline for _, _, deadline in running.values())
            ready = wait(list(running), min(1.0, max(0.0, soonest - time.monotonic())))
            for pipe, (_, _, deadline) in list(running.items()):
                if pipe in ready:
                    try:
                        answer = pipe.recv()
                    except EOFError:
                        answer = Stopped("its process died")
                    if isinstance(answer, Exception):
                        raise answer
                    yield finish(pipe), answer
                elif time.monotonic() > deadline:
                    yield finish(pipe), Stopped(f"the time-out of {timeout:g} s")
    finally:
        for pipe in list(running):
            finish(pipe)
