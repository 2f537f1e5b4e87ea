"""From a claim and a request to a verdict, and the audit of all claims."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from sprcheck.checkers.audit.registry import CHECKERS
from sprcheck.checkers.common.budget import OutOfBudget
from sprcheck.checkers.common.processes import Stopped, run_jobs
from sprcheck.checkers.common.protocol import (
    DEEP,
    DEFAULT_POWER,
    Checker,
    Example,
    Finding,
    Request,
    Undecided,
)
from sprcheck.checkers.graphs.claims import UserInvariant
from sprcheck.checkers.graphs.explore import require_searchable
from sprcheck.model import limits
from sprcheck.model.engine_choice import settle_engine
from sprcheck.model.game.labelers import STRATEGIES, tree_labeler
from sprcheck.model.game.plugins import Invariant, Labeler
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import GAME, TWO_PHASE, Case, Claim
from sprcheck.spec.claims.predicates import OfNodes
from sprcheck.spec.errors import PluginError, SprcheckError, StuckError

PLUGIN_GROUP = "Plug-in claims"


@dataclass(frozen=True)
class Result:
    """A verdict with its scope. `expected` is the recorded verdict, in an audit."""

    claim: str
    verdict: str
    scope: str
    counterexample: Example | None
    problem: str | None
    coverage: dict[str, int]
    details: dict[str, Any]
    request: Request
    statement: str
    source: str
    expected: str | None = None

    @property
    def rollback(self) -> str:
        return self.request.rollback

    @property
    def as_expected(self) -> bool:
        """A plug-in's claim has no recorded verdict, and is expected to hold."""
        if self.expected is None:
            return self.verdict not in ("refuted", "unknown")
        return self.verdict == self.expected

    @property
    def command(self) -> str:
        """The command line that repeats this check."""
        request = self.request
        words = ["sprcheck", "check", self.claim, "--rollback", request.rollback]
        found_at = None if self.claim == "power-bound" else (self.counterexample or {}).get("n")
        options = {
            "n": request.n or found_at,
            "calls": request.calls,
            "tau": request.tau,
            "h": request.h,
            "horizon": request.horizon,
            "seed": request.seed or None,
            "plugin": request.plugin,
            "labeler": None if request.labeler == "ab" else request.labeler_name,
        }
        if request.power != DEFAULT_POWER:
            options |= dict(
                zip(("constant", "alpha", "beta"), map(str, request.power), strict=True)
            )
        for name, value in options.items():
            words += [] if value is None else [f"--{name}", str(value)]
        for name, value in request.conventions.changes().items():
            words += [] if name == "rollback" else ["--convention", f"{name}={value}"]
        return shlex.join(words + ["--deep"] * (request.effort == DEEP))

    def to_json(self) -> dict[str, Any]:
        return {
            "claim": self.claim,
            "rollback": self.rollback,
            "labeler": self.request.labeler_name,
            "verdict": self.verdict,
            "scope": self.scope,
            "counterexample": self.counterexample,
            "problem": self.problem,
            "coverage": self.coverage,
            "details": self.details,
            "command": self.command,
            "expected": self.expected,
        }


def describe(claim: str | Invariant, labeler: str | Labeler = "ab") -> Claim:
    if isinstance(claim, Invariant):
        statement = claim.statement or f"{claim.name} holds in every reachable state."
        return Claim(claim.name, PLUGIN_GROUP, statement, "plug-in", "graph", (Case(""),))
    if claim not in CLAIMS:
        close = get_close_matches(str(claim), CLAIMS, 1)
        hint = f"did you mean {close[0]}?" if close else "`sprcheck claims` lists them"
        raise SprcheckError(f"unknown claim {claim!r}: {hint}")
    described = CLAIMS[claim]
    if isinstance(described.predicate, OfNodes) and labeler in STRATEGIES:
        strategy = STRATEGIES[str(labeler)]
        statement = strategy.statements.get(claim, described.statement)
        return described._replace(statement=statement, source=strategy.source or described.source)
    return described


def usual_case(claim: str | Invariant) -> Case:
    """The reading and the labeler that a claim is checked with when none is named."""
    return describe(claim).cases[0] if describe(claim).group == TWO_PHASE else Case("")


def checker_for(claim: str | Invariant) -> Checker:
    return UserInvariant(claim) if isinstance(claim, Invariant) else CHECKERS[claim]


def validate(claim: str | Invariant, request: Request) -> None:
    """Refuses a bad request before any work is done."""
    described = describe(claim)
    require_searchable(request.n, request.calls)
    settle_engine(request.engine, request.conventions)
    if request.tau is not None:
        limits.require_range("tau", request.tau, 2, limits.CHECK_TAU)
    if request.h is not None:
        tau = request.tau or limits.CHECK_TAU
        limits.require_range("h", request.h, 1, tau - 1, f", since h must be less than tau = {tau}")
    if request.horizon is not None:
        limits.require_range("horizon", request.horizon, 3, limits.CHECK_HORIZON)
    constant, *exponents = request.power
    if constant <= 0 or any(abs(exponent) > 10 for exponent in exponents):
        raise SprcheckError("C must be positive, and α and β at most 10 in size")
    if isinstance(request.labeler, str):
        tree_labeler(request.labeler)
    if described.group in (GAME, PLUGIN_GROUP) or claim == "two-phase-board":
        recorded = sorted({case.labeler for case in described.cases})
        suitable = recorded if isinstance(described.predicate, OfNodes) else None
    else:
        suitable = [usual_case(claim).labeler]
    if suitable and request.labeler not in suitable:
        raise SprcheckError(f"{described.id} is a claim about the labeler {' or '.join(suitable)}")


def decide(claim: str | Invariant, request: Request) -> tuple[Finding, str | None]:
    """The finding, and what its counterexample breaks when replayed on the reference model."""
    checker = checker_for(claim)
    try:
        finding = checker.decide(request)
        problem = None if finding.example is None else checker.confirm(request, finding.example)
    except OutOfBudget as limit:
        return Finding("unknown", f"stopped by {limit}"), None
    except (Undecided, StuckError) as reason:
        return Finding("unknown", str(reason)), None
    if finding.example is not None and problem is None:
        if isinstance(claim, Invariant) or not isinstance(request.labeler, str):
            raise PluginError("the plug-in is nondeterministic: its counterexample does not replay")
        return Finding("unknown", "a counterexample was found but does not replay"), None
    return finding, problem


def check_all(
    cases: Sequence[tuple[str | Invariant, Request]],
    workers: int | None,
    timeout: float | None,
    report: Callable[[str], None] = lambda progress: None,
) -> list[Result]:
    for claim, request in cases:
        validate(claim, request)
    results = {}
    jobs = [partial(decide, claim, request) for claim, request in cases]
    for index, answer in run_jobs(jobs, workers, timeout):
        claim, request = cases[index]
        if isinstance(answer, Stopped):
            answer = Finding("unknown", f"stopped: {answer.reason}"), None
        (found, problem), described = answer, describe(claim, request.labeler)
        results[index] = Result(
            described.id,
            found.verdict,
            found.scope,
            found.example,
            problem,
            found.coverage,
            found.details,
            request,
            described.statement,
            described.source,
        )
        report(f"{len(results)} of {len(cases)} checks done")
    return [results[index] for index in range(len(cases))]


def audit(
    base: Request,
    invariants: Sequence[Invariant],
    workers: int | None,
    timeout: float | None,
    report: Callable[[str], None] = lambda progress: None,
) -> list[Result]:
    """Every recorded case of every claim, then the user's invariants under `base` itself."""
    recorded = [(claim.id, case) for claim in CLAIMS.values() for case in claim.cases]
    cases: list[tuple[str | Invariant, Request]] = [
        (
            name,
            replace(
                base,
                conventions=replace(base.conventions, rollback=case.rollback),
                labeler=case.labeler,
            ),
        )
        for name, case in recorded
    ]
    results = check_all(cases + [(each, base) for each in invariants], workers, timeout, report)
    for index, (_, case) in enumerate(recorded):
        results[index] = replace(results[index], expected=case.expected)
    return results
