"""Runs jobs in worker processes, so that a time-out or Ctrl-C can stop Z3 or a kernel at once.

Workers are fresh interpreters on every platform. `multiprocessing` and loky would not do: the
first runs the user's script again, and neither may start a process from inside a pool.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from sprcheck.checkers.common.budget import default_jobs, require_timeout
from sprcheck.checkers.common.worker import ANSWER, ENDED, ERROR, LOG, PROGRESS, Stopped
from sprcheck.model import limits

Answer = TypeVar("Answer")

START = (
    "import pickle, sys; sys.path[:] = pickle.loads(bytes.fromhex(sys.argv[1])); "
    "from sprcheck.checkers.common.worker import serve; serve()"
)

_live: set[subprocess.Popen[bytes]] = set()


def kill_workers() -> None:
    """For a process that leaves without unwinding."""
    for process in list(_live):
        process.kill()
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)


@contextmanager
def tracked(command: list[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Another program, which `kill_workers` and the end of the block both stop."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        _live.add(process)
        try:
            yield process
        finally:
            process.kill()
            _live.discard(process)


class Worker:
    def __init__(self, messages: SimpleQueue[tuple["Worker", int, Any]]) -> None:
        # In a group of its own it gets no Ctrl-C: the parent decides what happens then.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", START, pickle.dumps(sys.path).hex()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )
        _live.add(self.process)
        threading.Thread(target=self._listen, args=(messages,), daemon=True).start()

    def _listen(self, messages: SimpleQueue[tuple["Worker", int, Any]]) -> None:
        assert self.process.stdout
        with self.process.stdout as source, suppress(EOFError, pickle.UnpicklingError):
            while True:
                kind, content = pickle.load(source)
                messages.put((self, kind, content))
        messages.put((self, ENDED, None))

    def give(self, job: bytes) -> None:
        assert self.process.stdin
        with suppress(OSError):  # if it has died, its listener says so
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()

    def stop(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        _live.discard(self.process)
        with suppress(OSError):
            self.process.stdin.close()


class Workers:
    """At most `count` processes, which serve one job after another until the block ends."""

    def __init__(
        self, count: int | None, report: Callable[[str], None] = lambda progress: None
    ) -> None:
        self.count, self.report = default_jobs() if count is None else count, report
        limits.require_range("jobs", self.count, 1, limits.JOBS)
        self.messages: SimpleQueue[tuple[Worker, int, Any]] = SimpleQueue()
        self.idle: list[Worker] = []
        self.busy: dict[Worker, tuple[int, float]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for worker in (*self.idle, *self.busy):
            worker.stop()

    def run(
        self, jobs: Sequence[Callable[[], Answer]], timeout: float | None
    ) -> Iterator[tuple[int, Answer | Stopped]]:
        """Yields (index, answer) as the jobs end. Each job has `timeout` seconds of its own."""
        import cloudpickle

        require_timeout(timeout)
        waiting = list(enumerate(jobs))[::-1]
        while waiting or self.busy:
            while waiting and len(self.busy) < self.count:
                index, job = waiting.pop()
                try:
                    pickled = cloudpickle.dumps(job)
                except Exception as error:
                    yield index, _run_here(job, repr(error), timeout)
                    continue
                worker = self.idle.pop() if self.idle else Worker(self.messages)
                self.busy[worker] = index, time.monotonic() + (timeout or float("inf"))
                worker.give(pickled)
            yield from self._collect(jobs, timeout)

    def _collect(
        self, jobs: Sequence[Callable[[], Answer]], timeout: float | None
    ) -> Iterator[tuple[int, Answer | Stopped]]:
        for worker, (index, deadline) in list(self.busy.items()):
            if time.monotonic() > deadline:
                del self.busy[worker]
                worker.stop()
                yield index, Stopped(f"the time-out of {timeout:g} s")
        if not self.busy:
            return
        soonest = min(deadline for _, deadline in self.busy.values())
        try:
            worker, kind, content = self.messages.get(
                timeout=min(0.5, max(0, soonest - time.monotonic()))
            )
        except Empty:
            return
        if kind == ENDED and worker in self.idle:
            self.idle.remove(worker)
            worker.stop()
        if worker not in self.busy:
            return
        if kind == PROGRESS:
            self.report(content)
        elif kind == LOG:
            logging.getLogger("sprcheck").log(*content)
        elif kind == ERROR:
            raise content
        elif kind == ENDED:
            worker.stop()
            yield self.busy.pop(worker)[0], Stopped("its process died")
        else:
            index, _ = self.busy.pop(worker)
            self.idle.append(worker)
            yield index, content if kind == ANSWER else _run_here(jobs[index], content, timeout)


def _run_here(job: Callable[[], Answer], cause: str, timeout: float | None) -> Answer:
    """A user's function may hold what cannot be sent, such as a lock or an open file."""
    if timeout is not None:
        message = "a plug-in cannot be sent to a worker (%s), so it runs here, with no time-out"
        logging.getLogger("sprcheck").warning(message, cause)
    return job()


def run_jobs(
    jobs: Sequence[Callable[[], Answer]],
    count: int | None,
    timeout: float | None,
    report: Callable[[str], None] = lambda progress: None,
) -> Iterator[tuple[int, Answer | Stopped]]:
    with Workers(count, report) as workers:
        yield from workers.run(jobs, timeout)
