"""Compiles Coq files in the order of their imports, and keeps the results by their content."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from sprcheck.checkers.common import processes
from sprcheck.checkers.common.budget import default_jobs
from sprcheck.model.kernels.cache import cache_home

INSTALL = "sudo apt-get install coq libcoq-interval"
NAMED = re.compile(
    r"^\s*(?:Lemma|Theorem|Definition|Fixpoint|Inductive|Record|Ltac)\s+([\w']+)", re.M
)
IMPORTS = re.compile(r"^From Spr Require (?:Import |Export )?([^.]*)\.", re.M)


class NoCoq(Exception):
    """The message has the line that installs it."""


class Outcome(NamedTuple):
    """What compiling a file printed, or why it or one of its imports failed."""

    output: str = ""
    failure: str | None = None


@cache
def coq_version() -> str:
    """It names the Interval library's build too, since compiled proofs depend on that."""
    try:
        version, where = (
            subprocess.run(
                ["coqc", flag], capture_output=True, text=True, check=True
            ).stdout.strip()
            for flag in ("--print-version", "-where")
        )
    except (OSError, subprocess.CalledProcessError):
        raise NoCoq(f"Coq is not installed: {INSTALL}") from None
    roots = [
        Path(where, "user-contrib"),
        *map(Path, os.environ.get("COQPATH", "").split(os.pathsep)),
    ]
    for tactic in (root / "Interval" / "Tactic.vo" for root in roots):
        if tactic.exists():
            return f"{version} {sha256(tactic.read_bytes()).hexdigest()}"
    raise NoCoq(f"Coq's Interval library is not installed: {INSTALL}")


def imports_of(source: str) -> list[str]:
    return [name for names in IMPORTS.findall(source) for name in names.split()]


def closure(sources: Mapping[str, str], targets: Iterable[str]) -> list[str]:
    """The targets and all that they import, each after its imports."""
    order: dict[str, None] = {}

    def visit(name: str, path: tuple[str, ...]) -> None:
        if name in sources and name not in order and name not in path:
            for other in imports_of(sources[name]):
                visit(other, (*path, name))
            order[name] = None

    for target in targets:
        visit(target, ())
    return list(order)


def failure_in(name: str, source: str, errors: str) -> str:
    """Names the lemma in which Coq stopped."""
    place = re.findall(r'File "[^"]*", line (\d+)', errors)
    before = "\n".join(source.splitlines()[: int(place[-1])]) if place else ""
    lemma = [f"{found} in " for found in NAMED.findall(before)[-1:]]
    message = " ".join(errors.rpartition("Error:")[2].split())
    cause = message if len(message) < 160 else f"...{message[-150:]}"
    return f"Coq rejects {''.join(lemma)}{name}.v ({cause or 'it was stopped'})"


def _ended(files: list[str], done: Mapping[str, Outcome]) -> Outcome | None:
    """The first failure among the files, or else the outcome of the last, if it has one yet."""
    failures = (done[name] for name in files if name in done and done[name].failure)
    return next(failures, done.get(files[-1]))


class Build:
    def __init__(
        self, sources: Mapping[str, str], timeout: float | None, report: Callable[[str], None]
    ) -> None:
        self.sources, self.timeout, self.report = sources, timeout, report
        self.store = cache_home() / "proofs"
        self.keys: dict[str, str] = {}
        self.compilers: list[subprocess.Popen[bytes]] = []

    def run(self, targets: Iterable[str], jobs: int | None = None) -> dict[str, Outcome]:
        """The outcome of each target. A file that only failed targets need is not waited for."""
        needs = {target: closure(self.sources, [target]) for target in targets}
        for name in closure(self.sources, needs):
            imported = (self.keys.get(other, "") for other in imports_of(self.sources[name]))
            parts = coq_version(), name, self.sources[name], *imported
            self.keys[name] = sha256("\0".join(parts).encode()).hexdigest()
        done: dict[str, Outcome] = {}
        running: dict[Future[Outcome], str] = {}
        jobs = jobs or default_jobs()
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(jobs) as pool:
            try:
                while live := [files for files in needs.values() if not _ended(files, done)]:
                    for name in self._ready(live, done):
                        if name not in running.values() and len(running) < jobs:
                            running[pool.submit(self._compiled, Path(folder), name)] = name
                    busy = ", ".join(f"{name}.v" for name in running.values())
                    self.report(f"Coq: {len(done)} of {len(self.keys)} files; {busy}")
                    for future in wait(running, 0.5, FIRST_COMPLETED).done:
                        done[running.pop(future)] = future.result()
            finally:
                while wait(running, 0.1).not_done:
                    for process in list(self.compilers):
                        process.kill()
        return {target: _ended(files, done) or Outcome() for target, files in needs.items()}

    def _ready(self, live: list[list[str]], done: Mapping[str, Outcome]) -> Iterator[str]:
        """Those whose imports are compiled, or are missing or circular, which Coq then reports."""
        for files in reversed(live):  # the later theorems have the longer chains
            for index, name in enumerate(files):
                awaited = set(imports_of(self.sources[name])).intersection(files[:index])
                if name not in done and awaited <= set(done):
                    yield name

    def _compiled(self, folder: Path, name: str) -> Outcome:
        kept, compiled = self.store / self.keys[name], folder / f"{name}.vo"
        with suppress(OSError, ValueError):
            digest, output, content = kept.read_bytes().split(b"\0", 2)
            if digest.decode() == sha256(output + content).hexdigest():
                compiled.write_bytes(content)
                return Outcome(output.decode())
        outcome = self._coqc(folder, name)
        if not outcome.failure:
            with suppress(OSError):  # a cache that cannot be written only costs time
                output, content = outcome.output.encode(), compiled.read_bytes()
                draft = kept.with_suffix(f".{os.getpid()}.{time.monotonic_ns()}")
                self.store.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(
                    b"\0".join([sha256(output + content).hexdigest().encode(), output, content])
                )
                os.replace(draft, kept)
        return outcome

    def _coqc(self, folder: Path, name: str) -> Outcome:
        (folder / f"{name}.v").write_text(self.sources[name], encoding="utf-8")
        command = [
            shutil.which("coqc") or "coqc",
            "-q",
            "-noglob",
            "-w",
            "none",
            "-Q",
            ".",
            "Spr",
            f"{name}.v",
        ]
        with processes.tracked(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as process:
            self.compilers.append(process)
            try:
                output, errors = (
                    text.decode(errors="replace")
                    for text in process.communicate(timeout=self.timeout)
                )
            except subprocess.TimeoutExpired:
                return Outcome(
                    failure=f"{name}.v was stopped by the time-out of {self.timeout:g} s"
                )
        return (
            Outcome(failure=failure_in(name, self.sources[name], errors))
            if process.returncode
            else Outcome(output)
        )
