"""Counterexamples in the Informal Trace Format (Apalache's ADR-015), and their replay."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sprcheck.checkers.audit.examples import require_example, require_modest_text
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.audit.steps import Frame, story
from sprcheck.checkers.audit.verdicts import checker_for, validate
from sprcheck.checkers.common.protocol import Example, Request
from sprcheck.model.fields import exact_field, field, missing, of_kind, require_keys
from sprcheck.model.game.labelers import LABELERS
from sprcheck.model.game.plugins import Labeler, Question
from sprcheck.model.game.policies import PolicyName
from sprcheck.model.game.policy_files import document as policy_format
from sprcheck.spec.conventions import CONVENTIONS, Conventions
from sprcheck.spec.errors import SprcheckError

FORMAT = "sprcheck-trace"
VERSION = 1
HEADER_KEYS = "format version claim builtin labeler conventions power counterexample"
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
    names = list(frames[0].row) if frames else []
    return {
        "#meta": meta,
        "vars": names,
        "states": _states(frames),
        **_loop(result.example, frames),
    }


def _loop(example: Example, frames: Sequence[Frame]) -> dict[str, int]:
    """ITF's key for the state at which a loop starts, and to which its last step comes back."""
    if "period" in example:
        ends = [frame.row["to"] for frame in frames]
        return {"loop": ends.index(start)} if (start := example["period"]["start"]) in ends else {}
    return {"loop": example["stem"]} if "stem" in example else {}


def header_of(trace: Any) -> Any:
    refusal = "this is not a sprcheck trace"
    for key in ("#meta", "sprcheck"):
        if not isinstance(trace, dict):
            raise SprcheckError(refusal)
        if key not in trace:
            raise SprcheckError(f"{refusal}: {missing('it', trace, key)}")
        trace = trace[key]
    return trace


def _request(header: Any, labelers: Sequence[Labeler], forecaster: Callable[..., Any]) -> Request:
    labeler: str | Labeler = field(header, "labeler", str)
    if "policy" in header:
        labeler = PolicyName.of(header["labeler"], policy_format.from_json(header["policy"]))
    elif labeler not in LABELERS or any(each.name == labeler for each in labelers):
        labeler = _supplied("labeler", header["labeler"], labelers)
    if len(field(header, "power", list)) != 3:
        raise SprcheckError("power must be a list of C, α and β")
    constant, alpha, beta = (exact_field("power", number) for number in header["power"])
    require_keys("conventions", field(header, "conventions", dict), "", " ".join(CONVENTIONS))
    conventions = Conventions(**header["conventions"])
    return Request(conventions, labeler, power=(constant, alpha, beta), forecaster=forecaster)


def _facts(states: Sequence[Any]) -> list[dict[str, Any]]:
    """ITF also allows a small integer without its wrapping."""

    def fact(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            require_keys(name[:40], value, "#bigint")
            return exact_field(name[:40], value["#bigint"])
        require_modest_text(name, value)
        return value

    return [
        {k: fact(k, v) for k, v in of_kind("a state", state, dict).items() if k not in COMMENTARY}
        for state in states
    ]


def replay(
    trace: Mapping[str, Any],
    labelers: Sequence[Labeler],
    invariants: Sequence[Question],
    forecaster: Callable[..., Any],
) -> tuple[str | None, list[Frame]]:
    """What the trace breaks, if the reference goes through its states and breaks its claim."""
    header = header_of(trace)
    require_keys("sprcheck", header, HEADER_KEYS, "policy")
    claim: str | Question = field(header, "claim", str)
    if not field(header, "builtin", bool):
        claim = _supplied("claim", header["claim"], invariants)
    request = _request(header, labelers, forecaster)
    validate(claim, request)
    require_example(example := header["counterexample"])
    saved = _facts(field(trace, "states", list))
    rounds = sum(count for _, count in example.get("inputs", ()))
    if rounds and not (saved and saved[-1].get("to") == rounds):
        return None, []  # without playing what may be a million rounds
    frames = story(request, example)
    for state, frame in zip(trace["states"], frames, strict=False):
        require_keys("a state", state, " ".join(sorted(set(frame.row) - {"rules"})), "#meta rules")
    loop = _loop(example, frames).get("loop")
    if _facts(_states(frames)) != saved or trace.get("loop", loop) != loop:
        return None, frames
    return checker_for(claim).confirm(request, example), frames


def _supplied(kind: str, name: str, offered: Sequence[Any]) -> Any:
    for candidate in offered:
        if candidate.name == name:
            return candidate
    raise SprcheckError(
        f"the trace uses the plug-in {kind} {name!r:.60}: give its file with --plugin"
    )
