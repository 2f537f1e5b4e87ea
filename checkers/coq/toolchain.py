"""Finds Coq or Rocq, and has it say whether it can check our proofs."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from sprcheck.checkers.common import processes, scratch
from sprcheck.model import limits

INSTALL = "sudo apt-get install coq libcoq-interval"
OLDEST = (8, 16)
PROBE_SECONDS = 120
NOT_FOUND = ("Cannot find a physical path", "Unable to locate library", "Cannot find library")


class NoCoq(Exception):
    """`kind` is no-coq, coq-fails, no-interval or too-old. The message says what to do."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


class Coq(NamedTuple):
    """`build` names the Interval library's build too, since compiled proofs depend on that."""

    compiler: tuple[str, ...]
    checker: tuple[str, ...]
    version: str
    build: str

    @property
    def is_rocq(self) -> bool:
        return _numbers(self.version) >= (9, 0)

    @property
    def name(self) -> str:
        return f"{'Rocq' if self.is_rocq else 'Coq'} {self.version}"

    def adapted(self, source: str) -> str:
        """Rocq 9 calls the standard library Stdlib."""
        return re.sub(r"(?m)^From Coq ", "From Stdlib ", source) if self.is_rocq else source


class Ran(NamedTuple):
    status: int
    output: str
    errors: str

    @property
    def message(self) -> str:
        """On one line. Of a program that died in silence, how it ended."""
        words = (self.errors.rpartition("Error:")[2] or self.output).split()
        ending = f"signal {-self.status}" if self.status < 0 else f"status {self.status}"
        return " ".join(words)[:400] or f"it ended with {ending}, and no message"


def run(
    command: Sequence[str],
    folder: Path,
    timeout: float | None,
    started: list[subprocess.Popen[bytes]] | None = None,
) -> Ran:
    """The process is added to `started`, so that another thread can stop it."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with processes.tracked(list(command), cwd=folder, **pipes) as process:
        if started is not None:
            started.append(process)
        texts = process.communicate(timeout=timeout and min(timeout, limits.SECONDS))
    return Ran(process.returncode, *(text.decode(errors="replace") for text in texts))


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def _commands(path: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The compiler and the checker, from the first folder that has a compiler."""
    for folder in filter(None, path.split(os.pathsep)):
        if rocq := shutil.which("rocq", path=os.path.abspath(folder)):
            return (rocq, "compile"), (rocq, "check")
        if coqc := shutil.which("coqc", path=os.path.abspath(folder)):
            beside = shutil.which("coqchk", path=os.path.abspath(folder))
            return (coqc,), (beside or "coqchk",)
    raise NoCoq("no-coq", f"Coq is not installed, as neither coqc nor rocq is on PATH: {INSTALL}")


def _asked(compiler: tuple[str, ...], folder: Path, *arguments: str) -> Ran:
    try:
        return run([*compiler, *arguments], folder, PROBE_SECONDS)
    except OSError as error:
        return Ran(1, "", str(error.strerror))
    except subprocess.TimeoutExpired:
        return Ran(1, "", f"it gave no answer in {PROBE_SECONDS} s")


def _version(compiler: tuple[str, ...], folder: Path) -> str:
    told = _asked(compiler, folder, "--print-version")
    found = re.search(r"(?m)^\d+\.\d+\S*", told.output)
    if told.status or not found:
        raise NoCoq("coq-fails", f"{compiler[0]} fails: {told.message}")
    if _numbers(found[0]) < OLDEST:
        oldest = ".".join(map(str, OLDEST))
        raise NoCoq("too-old", f"Coq {found[0]} is too old: the proofs need {oldest} or later")
    return found[0]


def _interval_build(coq: Coq, folder: Path) -> str:
    def loaded(source: str) -> Ran:
        (folder / "Probe.v").write_text(coq.adapted(source))
        return _asked(coq.compiler, folder, "-q", "-w", "none", "Probe.v")

    told = loaded(
        "From Interval Require Tactic.\n"
        "Set Printing Width 100000.\nLocate Library Interval.Tactic.\n"
    )
    if not told.status:
        named = re.search(r"file\s+(.*\.vo)", told.output)
        compiled = Path(named[1]) if named else folder
        return sha256(compiled.read_bytes() if compiled.is_file() else b"").hexdigest()
    if (standard := loaded("From Coq Require Reals.\n")).status:
        raise NoCoq("coq-fails", f"{coq.compiler[0]} fails: {standard.message}")
    if "Interval" in told.message and told.message.startswith(NOT_FOUND):
        raise NoCoq("no-interval", f"{coq.name} does not find the Interval library: {INSTALL}")
    raise NoCoq("coq-fails", f"{coq.name} fails to load the Interval library: {told.message}")


@lru_cache(maxsize=4)
def _probed(path: str, *library_paths: str | None) -> Coq:
    compiler, checker = _commands(path)
    with scratch.folder() as folder:
        coq = Coq(compiler, checker, _version(compiler, folder), "")
        return coq._replace(build=_interval_build(coq, folder))


def find_coq() -> Coq:
    return _probed(os.environ.get("PATH", os.defpath), *map(os.getenv, ("COQPATH", "ROCQPATH")))
