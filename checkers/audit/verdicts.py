"""From a claim and a request to a verdict, and the audit of all claims."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any, TypeAlias

from sprcheck.checkers.audit.coverage import supported
from sprcheck.checkers.audit.options import PLUGIN_GROUP, options_read
from sprcheck.checkers.audit.registry import CHECKERS
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.common.budget import OutOfBudget
from sprcheck.checkers.common.processes import Workers
from sprcheck.checkers.common.protocol import (
    Checker,
    Finding,
    Request,
    Undecided,
)
from sprcheck.checkers.common.worker import Stopped
from sprcheck.checkers.graphs.claims import UserQuestion
from sprcheck.checkers.graphs.explore import require_searchable
from sprcheck.checkers.graphs.judges import Predicate
from sprcheck.checkers.graphs.loops import UserRecurrence
from sprcheck.checkers.graphs.sweep import Sweep
from sprcheck.model import limits
from sprcheck.model.engine_choice import settle_engine
from sprcheck.model.game.labelers import strategy_named, tree_labeler
from sprcheck.model.game.plugins import Invariant, Labeler, Question, Recurring, Sometimes
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import RUNNING, Case, Claim
from sprcheck.spec.claims.labelers import FOR_ANY_STRATEGY
from sprcheck.spec.claims.predicates import OfNodes, OfStates
from sprcheck.spec.claims.theorems import THEOREMS
from sprcheck.spec.claims.transcripts import ROLLBACK_IRRELEVANT, readings_compared
from sprcheck.spec.errors import PluginError, SprcheckError, StuckError
from sprcheck.spec.game.transcript import rewinds

QUESTIONS = {
    Invariant: "{} holds in every reachable state.",
    Sometimes: "{} happens in some reachable state.",
    Recurring: "{} can happen again and again, for ever.",
}
Asked: TypeAlias = tuple[str | Question, Request]


def describe(
    claim: str | Question, labeler: str | Labeler = "ab", rollback: str = "labeler"
) -> Claim:
    if isinstance(claim, Question):
        usual = next(text for kind, text in QUESTIONS.items() if isinstance(claim, kind))
        statement = claim.statement or usual.format(claim.name)
        return Claim(claim.name, PLUGIN_GROUP, statement, "plug-in", "graph", (Case(""),))
    if claim in THEOREMS and claim not in CLAIMS:
        raise SprcheckError(f"{claim} is a theorem for Coq: use `sprcheck prove {claim}`")
    if claim not in CLAIMS:
        close = get_close_matches(str(claim), CLAIMS, 1)
        hint = f"did you mean {close[0]}?" if close else "`sprcheck claims` lists them"
        raise SprcheckError(f"unknown claim {claim!r}: {hint}")
    described = CLAIMS[claim]
    if isinstance(described.predicate, OfNodes) and isinstance(labeler, str):
        strategy = strategy_named(labeler)
        statement = strategy.statements.get(claim, described.statement)
        return described._replace(statement=statement, source=strategy.source or described.source)
    if described is ROLLBACK_IRRELEVANT and len(readings := readings_compared(rollback)) == 2:
        return described._replace(
            statement=f"The readings {' and '.join(readings)} give the same signs."
        )
    return described


def usual_case(claim: str | Question) -> Case:
    """The reading and the labeler that a claim is checked with when none is named."""
    cases = describe(claim).cases
    return Case("") if any(case.labeler == "ab" for case in cases) and cases[1:] else cases[0]


def checker_for(claim: str | Question) -> Checker:
    if isinstance(claim, Recurring):
        return UserRecurrence(claim)
    return CHECKERS[claim] if isinstance(claim, str) else UserQuestion(claim)


def validate(claim: str | Question, request: Request) -> None:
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
    takes_any = "labeler" in options_read(described) and described.group != RUNNING
    recorded = sorted({case.labeler for case in described.cases})
    suitable = None if takes_any and not isinstance(described.predicate, OfNodes) else recorded
    if described.id in FOR_ANY_STRATEGY and isinstance(request.labeler, str):
        suitable = None
    if suitable and request.labeler not in suitable:
        raise SprcheckError(f"{described.id} is a claim about the labeler {' or '.join(suitable)}")


def decide(claim: str | Question, request: Request) -> tuple[Finding, str | None]:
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
        if not (isinstance(claim, str) and isinstance(request.labeler, str)):
            raise PluginError("the plug-in is nondeterministic: its counterexample does not replay")
        return Finding("unknown", "a counterexample was found but does not replay"), None
    return supported(describe(claim), request, finding), problem


def result_of(
    claim: str | Question, request: Request, found: Finding, problem: str | None
) -> Result:
    described, is_witness = (
        describe(claim, request.labeler, request.rollback),
        found.verdict == "witnessed",
    )
    return Result(
        described.id,
        found.verdict,
        found.scope,
        None if is_witness else found.example,
        problem,
        found.coverage,
        found.details,
        request,
        described.statement,
        described.source,
        witness=found.example if is_witness else None,
        uses_rollback="rollback" in options_read(described),
    )


def _shared_sweeps(cases: Sequence[Asked]) -> list[dict[int, Predicate]]:
    """The cases that can be judged in one pass over the same states."""
    groups: list[tuple[Request, dict[int, Predicate]]] = []
    for index, (claim, request) in enumerate(cases):
        predicate = describe(claim).predicate
        if isinstance(predicate, OfStates | OfNodes) and rewinds(request.rollback):
            if not any(other == request for other, _ in groups):
                groups.append((request, {}))
            next(group for other, group in groups if other == request)[index] = predicate
    return [group for _, group in groups if len(group) > 1]


def _sweep(request: Request, predicates: dict[int, Predicate]) -> dict[int, Finding]:
    findings = Sweep(request, {str(index): each for index, each in predicates.items()}).run()
    return {int(index): found for index, found in findings.items()}


def check_all(
    cases: Sequence[Asked],
    processes: int | None,
    timeout: float | None,
    report: Callable[[str], None] = lambda progress: None,
) -> list[Result]:
    for claim, request in cases:
        validate(claim, request)
    results: dict[int, Result] = {}
    swept: dict[int, Finding] = {}

    def run(groups: list[dict[int, Predicate]], indices: list[int]) -> None:
        jobs: list[Callable[[], Any]] = [partial(_sweep, cases[min(g)][1], g) for g in groups]
        jobs += [
            partial(decide, cases[k][0], replace(cases[k][1], swept=swept.get(k))) for k in indices
        ]
        answer: Any
        for number, answer in workers.run(jobs, timeout):
            stopped = None
            if isinstance(answer, Stopped):
                stopped = Finding("unknown", f"stopped: {answer.reason}")
            if number < len(groups):
                swept.update({k: stopped or answer[k] for k in groups[number]})
                continue
            index = indices[number - len(groups)]
            found, problem = (stopped, None) if stopped else answer
            results[index] = result_of(*cases[index], found, problem)
            report(f"{len(results)} of {len(cases)} checks done")

    groups = _shared_sweeps(cases)
    waiting = sorted(index for group in groups for index in group)
    with Workers(processes, cases[0][1].budget.report if cases else report) as workers:
        run(groups, [index for index in range(len(cases)) if index not in waiting])
        run([], waiting)
    return [results[index] for index in range(len(cases))]


def audit(
    base: Request,
    invariants: Sequence[Question],
    workers: int | None,
    timeout: float | None,
    report: Callable[[str], None] = lambda progress: None,
) -> list[Result]:
    """Every recorded case of every claim, then the user's invariants under `base` itself."""
    recorded = [(claim.id, case) for claim in CLAIMS.values() for case in claim.cases]
    cases: list[Asked] = [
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
