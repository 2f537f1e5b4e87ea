"""Runs jobs in worker processes, so that a time-out or Ctrl-C can stop Z3 or a kernel at once.

Workers are fresh interpreters on every platform. `multiprocessing` and loky would not do: the
first runs the user's script again, and neither may start a process from inside a pool.
"""

import io
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from sprcheck.checkers.common.budget import CTRL_C, default_jobs, interrupted, require_timeout
from sprcheck.checkers.common.worker import ENDED, ERROR, KEPT, LOG, PROGRESS, Stopped, Unreadable
from sprcheck.model import limits
from sprcheck.model.engine_choice import fastest
from sprcheck.spec.errors import SprcheckError

Answer = TypeVar("Answer")
Key = TypeVar("Key")

START = (
    "import pickle, sys; sys.path[:] = pickle.loads(bytes.fromhex(sys.argv[1])); "
    "from sprcheck.checkers.common.worker import serve; serve(int(sys.argv[2]))"
)

_live: set[subprocess.Popen[bytes]] = set()


def kill_workers() -> None:
    """Kills every worker, for a process that leaves without unwinding."""
    for process in list(_live):
        process.kill()
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)


_remade: dict[int, tuple[Any, ...]] = {}


def remake_in_workers(value: object, maker: Callable[..., Any], *arguments: Any) -> None:
    """Says how a worker can make this value for itself, in case it cannot be sent."""
    _remade[id(value)] = maker, arguments, value


def _pickled(job: Callable[[], Any], by_value: bool) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> Any:
            is_remade = not by_value and id(value) in _remade
            return _remade[id(value)][:2] if is_remade else super().reducer_override(value)

    Pickler(stream := io.BytesIO()).dump(job)
    return stream.getvalue()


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


def _passing(handle: int) -> dict[str, Any]:
    """Popen's arguments for a child that inherits the handle, and gets no Ctrl-C of its own."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        inherited = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
        return {"startupinfo": inherited, "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"pass_fds": [handle], "start_new_session": True}


class Worker:
    """Its messages have a channel of their own. All that it prints goes to our standard error."""

    def __init__(self, messages: SimpleQueue[tuple["Worker", int, Any]]) -> None:
        self.channel, theirs = Pipe()
        self.last_words = b""
        with theirs:
            arguments = pickle.dumps(sys.path).hex(), str(theirs.fileno())
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", START, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                **_passing(theirs.fileno()),
            )
        _live.add(self.process)
        self.relay = threading.Thread(target=self._relay, daemon=True)
        self.relay.start()
        threading.Thread(target=self._listen, args=(messages,), daemon=True).start()

    def _relay(self) -> None:
        assert self.process.stdout
        with self.process.stdout as source:
            while printed := os.read(source.fileno(), 1 << 16):
                self.last_words = (self.last_words + printed)[-1000:]
                with suppress(OSError):
                    os.write(2, printed)

    def _listen(self, messages: SimpleQueue[tuple["Worker", int, Any]]) -> None:
        cause = None
        try:
            while True:
                kind, content = pickle.loads(self.channel.recv_bytes())
                messages.put((self, kind, content))
        except (EOFError, OSError):
            pass
        except BaseException as error:
            cause = f"its process sent what cannot be read ({error!r:.200})"
        messages.put((self, ENDED, cause))

    def give(self, job: bytes) -> None:
        """Sends the job from a thread, as a worker that hangs on starting would block it."""

        def send() -> None:
            with suppress(OSError):  # if it has died, its listener says so
                self.channel.send_bytes(job)

        threading.Thread(target=send, daemon=True).start()

    def cause_of_end(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        status = self.process.returncode
        self.stop()
        words = self.last_words.decode(errors="replace").strip().rpartition("\n")[2][-200:]
        if status is None:
            ending = "closed its channel"
        elif status < 0:
            hint = ", as happens when memory runs out" * (status == -9)
            ending = f"died of signal {-status} ({signal.strsignal(-status)}){hint}"
        else:
            ending = f"died with exit status {status}"
        return f"its process {ending}" + f", after it printed {words!r}" * bool(words)

    def stop(self) -> None:
        if self.process in _live and hasattr(os, "killpg"):
            with suppress(OSError):  # what a plug-in started goes too
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        _live.discard(self.process)
        self.relay.join(1)


class Workers:
    """At most `count` processes, which serve one job after another until the block ends."""

    def __init__(
        self,
        count: int | None,
        report: Callable[[str], None] = lambda progress: None,
        keep: Callable[[int, dict[str, Any]], None] = lambda index, findings: None,
    ) -> None:
        self.keep = keep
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
        require_timeout(timeout)
        waiting = list(range(len(jobs)))[::-1]
        unsent: dict[int, list[str]] = defaultdict(list)  # why each try at sending a job failed
        while waiting or self.busy:
            while waiting and interrupted.is_set():
                yield waiting.pop(), Stopped(CTRL_C)
            while waiting and len(self.busy) < self.count:
                if len(unsent[index := waiting.pop()]) == 2:
                    yield index, _run_here(jobs[index], unsent[index][0], timeout)
                    continue
                try:
                    pickled = _pickled(jobs[index], by_value=not unsent[index])
                except Exception as error:
                    unsent[index].append(repr(error))
                    waiting.append(index)
                    continue
                worker = self.idle.pop() if self.idle else Worker(self.messages)
                self.busy[worker] = index, time.monotonic() + (timeout or float("inf"))
                worker.give(pickled)
            for index, answer in self._collect(timeout):
                if isinstance(answer, Unreadable):
                    unsent[index].append(answer.cause)
                    waiting.append(index)
                else:
                    yield index, answer

    def _collect(self, timeout: float | None) -> Iterator[tuple[int, Any]]:
        for worker, (index, deadline) in list(self.busy.items()):
            if time.monotonic() > deadline or (interrupted.is_set() and self.messages.empty()):
                del self.busy[worker]
                worker.stop()
                yield (
                    index,
                    Stopped(CTRL_C if interrupted.is_set() else f"the time-out of {timeout:g} s"),
                )
        if not self.busy:
            return
        soonest = min(deadline for _, deadline in self.busy.values())
        try:
            worker, kind, content = self.messages.get(
                timeout=min(0.2, max(0, soonest - time.monotonic()))
            )
        except Empty:  # a process that a plug-in started may keep a dead worker's channel open
            for worker in (each for each in self.busy if each.process.poll() is not None):
                self.messages.put((worker, ENDED, None))
            return
        if kind == ENDED and worker in self.idle:
            self.idle.remove(worker)
            worker.stop()
        if worker not in self.busy:
            return
        if kind == PROGRESS:
            self.report(content)
        elif kind == KEPT:
            self.keep(self.busy[worker][0], content)
        elif kind == LOG:
            _log(*content)
        elif kind == ERROR:
            raise content
        elif kind == ENDED:
            cause = content or worker.cause_of_end()
            worker.stop()
            yield self.busy.pop(worker)[0], Stopped(cause)
        else:
            index, _ = self.busy.pop(worker)
            self.idle.append(worker)
            yield index, content


def _log(level: int, message: str, is_about_numba: bool) -> None:
    """Every worker finds out that Numba is broken, and the user is told once."""
    if is_about_numba and fastest() == "reference":
        return
    logging.getLogger("sprcheck").log(level, message)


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


def all_answers(jobs: Mapping[Key, Callable[[], Answer]], count: int | None) -> dict[Key, Answer]:
    """The answer of each job. If one is stopped, that is an error."""
    keys, answers = list(jobs), {}
    for index, answer in run_jobs(list(jobs.values()), count, None):
        if isinstance(answer, Stopped):
            raise SprcheckError(f"a worker stopped: {answer.reason}")
        answers[keys[index]] = answer
    return answers
