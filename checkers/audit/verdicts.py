"""From a claim and a request to a verdict, and the audit of all claims."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any, TypeAlias

from sprcheck.checkers.audit.coverage import supported
from sprcheck.checkers.audit.options import PLUGIN_GROUP, options_read
from sprcheck.checkers.audit.registry import CHECKERS, WITH_STORED_PLAY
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
from sprcheck.checkers.graphs.explore import require_searchable
from sprcheck.checkers.graphs.loops import UserRecurrence
from sprcheck.checkers.graphs.state_pass import StatePass
from sprcheck.checkers.graphs.states import UserQuestion
from sprcheck.checkers.inputs.examples import method_of
from sprcheck.checkers.inputs.invariants import EveryInput, decide_runs, guarded
from sprcheck.model import limits
from sprcheck.model.engine_choice import ENGINES, settle_engine
from sprcheck.model.forecasting.calibrators import TwoPhaseCalibrator
from sprcheck.model.forecasting.methods import METHODS
from sprcheck.model.game.labelers import strategy_named, tree_labeler
from sprcheck.model.game.plugins import Invariant, Labeler, Question, Recurring, Sometimes
from sprcheck.spec.calibrators.view import CalibratorInvariant
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.as_printed import TWO_PHASE_FORECASTER
from sprcheck.spec.claims.claim import AS_PRINTED, Case, Claim
from sprcheck.spec.claims.labelers import FOR_ANY_STRATEGY, PHASE_INVARIANTS
from sprcheck.spec.claims.predicates import OfNodes, OfRuns
from sprcheck.spec.claims.theorems import THEOREMS
from sprcheck.spec.claims.transcripts import ROLLBACK_IRRELEVANT, readings_compared
from sprcheck.spec.errors import PluginError, SprcheckError, StuckError, require_choice
from sprcheck.spec.game.transcript import rewinds

QUESTIONS = {
    Invariant: "{} holds in every reachable state.",
    CalibratorInvariant: "{} holds after every round of the calibrator.",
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
        own = Claim(claim.name, PLUGIN_GROUP, statement, "plug-in", "graph", (Case(""),))
        if isinstance(claim, CalibratorInvariant):
            return own._replace(method="graph; search", predicate=guarded(claim))
        return own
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
    if isinstance(claim, CalibratorInvariant):
        return EveryInput(guarded(claim))
    if isinstance(claim, Recurring):
        return UserRecurrence(claim)
    return CHECKERS[claim] if isinstance(claim, str) else UserQuestion(claim)


def validate(claim: str | Question, request: Request) -> None:
    """Refuses a bad request before any work is done."""
    described = describe(claim)
    require_searchable(request.n, request.calls)
    if not isinstance(described.predicate, OfRuns):
        settle_engine(request.engine, request.conventions)
    require_choice("engine", request.engine, ENGINES)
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
    if request.method is not None and not method_of(request).calibrates:
        raise SprcheckError(f"the method {method_of(request).name} has no calibrator to check")
    takes_any = "labeler" in options_read(described) and described.group != AS_PRINTED
    recorded = sorted({case.labeler for case in described.cases})
    suitable = None if takes_any and not isinstance(described.predicate, OfNodes) else recorded
    if described is TWO_PHASE_FORECASTER:  # the audit records only those that share a kernel
        suitable = [name for name, method in METHODS.items() if method.boards is TwoPhaseCalibrator]
    if described.id in FOR_ANY_STRATEGY and isinstance(request.labeler, str):
        suitable = None
        if described.id == PHASE_INVARIANTS.id and strategy_named(request.labeler).first_call:
            raise SprcheckError(f"{described.id} is about phases, and {request.labeler} has none")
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
        parts = claim, request.labeler, request.method or ""
        if not all(isinstance(part, str) for part in parts):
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


def _shared_passes(cases: Sequence[Asked]) -> list[dict[int, Any]]:
    """The predicates of the cases that can be judged in one pass over the same states or runs."""
    groups: list[tuple[object, dict[int, Any]]] = []
    for index, (claim, request) in enumerate(cases):
        predicate = describe(claim).predicate
        of_runs = isinstance(predicate, OfRuns)
        is_shared = claim not in WITH_STORED_PLAY if of_runs else rewinds(request.rollback)
        if predicate and is_shared and isinstance(claim, str):
            key = request, of_runs
            if not any(other == key for other, _ in groups):
                groups.append((key, {}))
            next(group for other, group in groups if other == key)[index] = predicate
    return [group for _, group in groups if len(group) > 1]


def _is_of_runs(group: dict[int, Any]) -> bool:
    return any(isinstance(each, OfRuns) for each in group.values())


def _one_pass(request: Request, predicates: dict[int, Any]) -> dict[int, Finding]:
    named = {str(index): each for index, each in predicates.items()}
    findings = (
        decide_runs(request, named) if _is_of_runs(predicates) else StatePass(request, named).run()
    )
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
    shared: dict[int, Finding] = {}

    def job(task: int | dict[int, Any]) -> Callable[[], Any]:
        if isinstance(task, dict):
            return partial(_one_pass, cases[min(task)][1], task)
        return partial(decide, cases[task][0], replace(cases[task][1], shared=shared.get(task)))

    def run(tasks: Sequence[int | dict[int, Any]]) -> None:
        answer: Any
        for number, answer in workers.run(list(map(job, tasks)), timeout):
            stopped = None
            if isinstance(answer, Stopped):
                stopped = Finding("unknown", f"stopped: {answer.reason}")
            if isinstance(task := tasks[number], dict):
                shared.update({index: stopped or answer[index] for index in task})
            else:
                found, problem = (stopped, None) if stopped else answer
                results[task] = result_of(*cases[task], found, problem)
                report(f"{len(results)} of {len(cases)} checks done")

    groups = _shared_passes(cases)
    waiting = sorted(index for group in groups for index in group)
    alone = [index for index in range(len(cases)) if index not in waiting]
    # One pass of each kind goes first, so that two workers do not compile the same kernel.
    leading = list({_is_of_runs(group): group for group in reversed(groups)}.values())
    with Workers(processes, cases[0][1].budget.report if cases else report) as workers:
        run([*leading, *alone, *(group for group in groups if group not in leading)])
        run(waiting)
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
                method=None,
            ),
        )
        for name, case in recorded
    ]
    results = check_all(cases + [(each, base) for each in invariants], workers, timeout, report)
    for index, (_, case) in enumerate(recorded):
        results[index] = replace(results[index], expected=case.expected)
    return results
