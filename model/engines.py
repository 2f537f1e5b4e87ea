"""Choosing between the reference and the compiled engines, without importing Numba."""

import logging
import os
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

import sprcheck.spec
from sprcheck.spec.conventions import Conventions
from sprcheck.spec.errors import SprcheckError, require_choice

ENGINES = ("auto", "reference", "fast")
COMPILED_CONVENTIONS = {"rollback", "tie_break"}

Answer = TypeVar("Answer")


class TooMuchWork(Exception):
    """The reference engine used up its allowance; the job is worth a compiled kernel."""


@cache
def kernel_cache() -> Path:
    """A folder named after all the source that a kernel can contain.

    Numba checks only the file that defines a kernel, so alone it would miss an edited rule.
    """
    digest = sha256()
    for package in (Path(sprcheck.spec.__file__).parent, Path(__file__).parent):
        for source in sorted(package.rglob("*.py")):
            digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    base = os.environ.get("SPRCHECK_CACHE") or Path(home, "sprcheck")
    return Path(base, digest.hexdigest()[:20])


def is_compiled(kernel: str) -> bool:
    return any(kernel_cache().glob(f"*/{kernel}.*.nbc"))


def announce(kernel: str) -> None:
    """The first use of a kernel is a long silence otherwise."""
    if not is_compiled(kernel):
        logging.getLogger("sprcheck").info("compiling the fast engine; this happens once")


def settle_engine(engine: str, conventions: Conventions, obstacle: str = "") -> str:
    """`engine`, or "reference" where no kernel can do the job. `obstacle` is a reason for that."""
    require_choice("engine", engine, ENGINES)
    if changed := sorted(set(conventions.changes()) - COMPILED_CONVENTIONS):
        obstacle = f"the changed convention {changed[0]}"
    if obstacle and engine == "fast":
        raise SprcheckError(f"the fast engine cannot run {obstacle}: use the reference engine")
    return "reference" if obstacle else engine


def run_on(
    engine: str,
    kernel: str,
    reference: Callable[[int | None], Answer],
    fast: Callable[[], Answer],
) -> Answer:
    """Under "auto" the reference goes first, for about as many states as a kernel's start costs."""
    if engine == "reference":
        return reference(None)
    if engine == "auto":
        try:
            return reference(4_000 if is_compiled(kernel) else 40_000)
        except TooMuchWork:
            pass
    announce(kernel)
    return fast()
