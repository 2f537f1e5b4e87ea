"""Counterexamples in the Informal Trace Format (Apalache's ADR-015), and their replay."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.audit.steps import Frame, story
from sprcheck.checkers.audit.verdicts import checker_for, validate
from sprcheck.checkers.common.protocol import Request
from sprcheck.model import limits
from sprcheck.model.game.labelers import LABELERS
from sprcheck.model.game.plugins import Labeler, Question
from sprcheck.model.game.policies import PolicyName
from sprcheck.model.game.policy_files import document as policy_format
from sprcheck.spec.conventions import Conventions
from sprcheck.spec.errors import SprcheckError

FORMAT = "sprcheck-trace"
VERSION = 1
COMMENTARY = ("#meta", "rules")  # these explain a state, and a later release may word them anew


def _states(frames: Sequence[Frame]) -> list[dict[str, Any]]:
    return [
        {"#meta": {"index": index}}
        | {k: {"#bigint": str(v)} if isinstance(v, int) else v for k, v in frame.row.items()}
        for index, frame in enumerate(frames)
    ]


def to_itf(result: Result) -> dict[str, Any]:
    if result.example is None:
        raise SprcheckError(f"{result.claim} is {result.verdict}, so it has no trace")
    request = result.request
    frames = story(request, result.example)
    header = {
        "format": FORMAT,
        "version": VERSION,
        "claim": result.claim,
        "builtin": result.source != "plug-in",
        "labeler": request.labeler_name,
        "conventions": vars(request.conventions),
        "power": [str(number) for number in request.power],
        "counterexample": result.example,
    }
    if isinstance(request.labeler, PolicyName):
        header["policy"] = policy_format.to_json(request.labeler.policy)
    meta = {"format": "ITF", "description": result.problem, "sprcheck": header}
    return {"#meta": meta, "vars": list(frames[0].row) if frames else [], "states": _states(frames)}


def replay(
    trace: Mapping[str, Any],
    labelers: Sequence[Labeler],
    invariants: Sequence[Question],
    forecaster: Callable[..., Any],
) -> tuple[str | None, list[Frame]]:
    """What the trace breaks, if the reference goes through its states and breaks its claim."""
    header = trace["#meta"]["sprcheck"]
    claim: str | Question = header["claim"]
    labeler: str | Labeler = header["labeler"]
    if not header["builtin"]:
        claim = _supplied("claim", header["claim"], invariants)
    if "policy" in header:
        labeler = PolicyName.of(header["labeler"], policy_format.from_json(header["policy"]))
    elif labeler not in LABELERS or any(each.name == labeler for each in labelers):
        labeler = _supplied("labeler", header["labeler"], labelers)
    constant, alpha, beta = map(Fraction, header["power"])
    request = Request(
        Conventions(**header["conventions"]),
        labeler,
        power=(constant, alpha, beta),
        forecaster=forecaster,
    )
    validate(claim, request)
    example = header["counterexample"]
    if "cells" in example:
        limits.require_range("n", example["n"], 1, limits.EXPLORE_CELLS)
        limits.require_range("calls", len(example["cells"]), 0, limits.SEARCH_CALLS)

    def facts(states: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        return [{k: v for k, v in state.items() if k not in COMMENTARY} for state in states]

    frames = story(request, example)
    if facts(_states(frames)) != facts(trace["states"]):
        return None, frames
    return checker_for(claim).confirm(request, example), frames


def _supplied(kind: str, name: str, offered: Sequence[Any]) -> Any:
    for candidate in offered:
        if candidate.name == name:
            return candidate
    raise SprcheckError(f"the trace uses the plug-in {kind} {name!r}: give its file with --plugin")
