"""From a claim and a request to a verdict, and the audit of all claims."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from sprcheck.checkers.audit.coverage import case_setup, supported
from sprcheck.checkers.audit.questions import Asked, checker_for, describe, validate
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.common.budget import OutOfBudget
from sprcheck.checkers.common.processes import Workers
from sprcheck.checkers.common.protocol import (
    Finding,
    Request,
    Undecided,
)
from sprcheck.checkers.common.worker import Stopped
from sprcheck.checkers.graphs.state_pass import StatePass
from sprcheck.checkers.inputs.invariants import decide_runs
from sprcheck.checkers.smt.obligations import subject_of
from sprcheck.model.game.plugins import Question
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import PLUGIN_GROUP
from sprcheck.spec.claims.predicates import OfNodes, OfRuns
from sprcheck.spec.errors import PluginError, StuckError

Check: TypeAlias = tuple[Asked, Request]


def decide(claim: Asked, request: Request) -> tuple[Finding, str | None]:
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
        if request.setup.has_plugin or describe(claim).group == PLUGIN_GROUP:
            raise PluginError("the plug-in is nondeterministic: its counterexample does not replay")
        return Finding("unknown", "a counterexample was found but does not replay"), None
    return supported(describe(claim), checker.reads, request, finding), problem


def result_of(claim: Asked, request: Request, found: Finding, problem: str | None) -> Result:
    described, is_witness = describe(claim), found.verdict == "witnessed"
    subject, is_of_nodes = subject_of(request.setup), isinstance(described.predicate, OfNodes)
    return Result(
        described.id,
        found.verdict,
        found.scope,
        None if is_witness else found.example,
        problem,
        found.coverage,
        found.details,
        request,
        (described.reworded and described.reworded(subject)) or described.statement,
        subject.strategy.source * is_of_nodes or described.source,
        witness=found.example if is_witness else None,
        read=request.setup.parts_read(checker_for(claim).reads),
    )


def _shared_passes(cases: Sequence[Check]) -> list[dict[int, Any]]:
    """The predicates of the cases that can be judged in one pass over the same states or runs."""
    groups: list[tuple[object, dict[int, Any]]] = []
    for index, (claim, request) in enumerate(cases):
        predicate = checker_for(claim).shared_predicate(request)
        if predicate and describe(claim).group != PLUGIN_GROUP:
            key = request, isinstance(predicate, OfRuns)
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
    cases: Sequence[Check],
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
    cases: list[Check] = [(name, replace(base, setup=case_setup(case))) for name, case in recorded]
    results = check_all(cases + [(each, base) for each in invariants], workers, timeout, report)
    for index, (_, case) in enumerate(recorded):
        results[index] = replace(results[index], expected=case.expected)
    return results
