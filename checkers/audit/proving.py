"""Coq's theorems as results, beside those of the other methods."""

from collections.abc import Callable, Sequence

from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.certificates.certify import certify_labeler, theorem_for
from sprcheck.checkers.common.budget import require_timeout
from sprcheck.checkers.common.protocol import Finding, Request
from sprcheck.model import limits
from sprcheck.model.game.policies import PolicyName
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.theorems import THEOREMS, Theorem
from sprcheck.spec.conventions import DEFAULT, Conventions
from sprcheck.spec.errors import SprcheckError, require_choice


def theorem_named(name: str) -> Theorem:
    if name in CLAIMS and name not in THEOREMS:
        raise SprcheckError(f"{name} has no proof in Coq: decide it with `sprcheck check {name}`")
    require_choice("theorem", name, THEOREMS)
    return THEOREMS[name]


def prove_all(
    theorems: Sequence[Theorem],
    timeout: float | None,
    jobs: int | None,
    report: Callable[[str], None],
    policy: PolicyName | None = None,
    recheck: bool = False,
) -> list[Result]:
    from sprcheck.checkers.coq.theorems import decide_theorems

    require_timeout(timeout)
    if jobs is not None:
        limits.require_range("jobs", jobs, 1, limits.JOBS)
    refused = []
    if policy:  # intervals go first: they fail sooner, and say where
        certified = certify_labeler(policy)
        theorems = [*theorems, theorem_for(certified)]
        if certified.problem:
            refused = [Finding("unknown", certified.problem, details={"theorem": "", "axioms": []})]
    tried = theorems[: len(theorems) - len(refused)]
    findings = decide_theorems(tried, timeout, jobs, report, recheck) + refused
    return [
        Result(
            theorem.id,
            found.verdict,
            found.scope,
            counterexample=None,
            problem=None,
            coverage={},
            details=found.details,
            request=Request(Conventions(theorem.rollback or DEFAULT.rollback), theorem.labeler),
            statement=theorem.statement,
            source=theorem.source,
            uses_rollback=bool(theorem.rollback),
            proving=(theorem.id,) if theorem.id in THEOREMS else ("--policy", theorem.labeler),
        )
        for theorem, found in zip(theorems, findings, strict=True)
    ]
