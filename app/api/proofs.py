"""The API's prove."""

from sprcheck.checkers.audit.proving import prove_all, theorem_named
from sprcheck.checkers.audit.results import Result
from sprcheck.common.arguments import Progress, quiet
from sprcheck.spec.claims.theorems import THEOREMS


def prove(
    *claims: str, timeout: float | None = None, jobs: int | None = None, progress: Progress = quiet
) -> list[Result]:
    """Has Coq check these theorems, or all. Without Coq each verdict is `unknown`."""
    theorems = [theorem_named(name) for name in dict.fromkeys(claims or THEOREMS)]
    return prove_all(theorems, timeout, jobs, progress)
