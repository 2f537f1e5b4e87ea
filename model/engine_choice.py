"""Choosing between the reference and the compiled engines, without importing Numba."""

from collections.abc import Callable
from typing import TypeVar

from sprcheck.model.forecasting.plan import Plan
from sprcheck.model.forecasting.rounds import Engine, ReferenceEngine
from sprcheck.model.kernels.cache import announce, is_compiled, is_jit_disabled
from sprcheck.spec.conventions import Conventions
from sprcheck.spec.errors import SprcheckError, require_choice

ENGINES = ("auto", "reference", "fast")
COMPILED_CONVENTIONS = {"rollback", "tie_break", "records"}

Answer = TypeVar("Answer")


class TooMuchWork(Exception):
    """The reference engine used up its allowance; the job is worth a compiled kernel."""


def settle_engine(engine: str, conventions: Conventions, obstacle: str = "") -> str:
    """`engine`, or "reference" where no kernel can do the job. `obstacle` is a reason for that."""
    require_choice("engine", engine, ENGINES)
    if changed := sorted(set(conventions.changes()) - COMPILED_CONVENTIONS):
        obstacle = f"the changed convention {changed[0]}"
    if is_jit_disabled():
        obstacle = "while NUMBA_DISABLE_JIT is set"
    if obstacle and engine == "fast":
        raise SprcheckError(f"the fast engine cannot run {obstacle}: use the reference engine")
    return "reference" if obstacle else engine


def run_on(
    engine: str,
    kernel: str,
    reference: Callable[[int | None], Answer],
    fast: Callable[[], Answer],
    allowance: int | None = None,
) -> Answer:
    """Under "auto" the reference goes first, for about as many states as a kernel's start costs."""
    if engine == "reference":
        return reference(None)
    if engine == "auto":
        try:
            return reference(allowance or (4_000 if is_compiled(kernel) else 40_000))
        except TooMuchWork:
            pass
    announce(kernel)
    return fast()


def make_engine(plan: Plan, engine: str) -> Engine:
    """Under "auto", a short run stays on the reference, which ends before a kernel could start."""
    if settle_engine(engine, plan.conventions) == "reference" or plan.is_trivial:
        return ReferenceEngine(plan)
    if engine == "auto" and plan.horizon <= (512 if is_compiled("rounds") else 4096):
        return ReferenceEngine(plan)
    announce("rounds")
    from sprcheck.model.kernels.forecast.driver import FastEngine

    return FastEngine(plan)
