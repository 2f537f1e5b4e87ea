"""Replays a saved trace on the reference model, under its own conventions or under others."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sprcheck.checkers.audit.examples import require_example, require_modest_text, require_play
from sprcheck.checkers.audit.steps import Frame, story
from sprcheck.checkers.audit.traces import header_of, loop_of, states_of
from sprcheck.checkers.audit.verdicts import checker_for, validate
from sprcheck.checkers.common.protocol import Example, Request
from sprcheck.checkers.inputs.invariants import EveryInput
from sprcheck.model.families import policy_files as policy_format
from sprcheck.model.fields import exact_field, field, of_kind, require_keys
from sprcheck.model.forecasting.methods import METHODS
from sprcheck.model.forecasting.plugins import Calibrator
from sprcheck.model.game.labelers import LABELERS
from sprcheck.model.game.plugins import Labeler, Question
from sprcheck.model.game.policies import PolicyName
from sprcheck.spec.conventions import CONVENTIONS, Conventions
from sprcheck.spec.errors import PluginError, SprcheckError

HEADER_KEYS = "format version claim builtin labeler conventions power counterexample"
COMMENTARY = ("#meta", "rules")  # these explain a state, and a later release may word them anew
OTHER_STATES = "the reference model gives other states"


class Supplied(NamedTuple):
    """What a trace may name but does not hold."""

    labelers: Sequence[Labeler]
    invariants: Sequence[Question]
    calibrators: Sequence[Calibrator]
    forecaster: Callable[..., Any]


class Replay(NamedTuple):
    """`sentence` says what the trace breaks, or else why it is not reproduced."""

    is_reproduced: bool
    sentence: str
    request: Request
    example: Example
    frames: Sequence[Frame] = ()
    claim: str = ""


def _named(kind: str, name: str, offered: Sequence[Any], built_in: Any = ()) -> Any:
    for candidate in offered:
        if candidate.name == name:
            return candidate
    if name in built_in:
        return name
    raise SprcheckError(
        f"the trace uses the plug-in {kind} {name!r:.60}: give its file with --plugin"
    )


def _claim(header: Any, supplied: Supplied) -> str | Question | None:
    is_built_in = field(header, "builtin", bool)
    if header["claim"] is None:
        return None
    name: str = field(header, "claim", str)
    return name if is_built_in else _named("claim", name, supplied.invariants)


def _request(header: Any, supplied: Supplied) -> Request:
    name, method = field(header, "labeler", str), None
    if "policy" in header:
        labeler = PolicyName.of(name, policy_format.from_json(header["policy"]))
    else:
        labeler = _named("labeler", name, supplied.labelers, LABELERS)
    if "method" in header:
        method = _named("calibrator", field(header, "method", str), supplied.calibrators, METHODS)
    if len(field(header, "power", list)) != 3:
        raise SprcheckError("power must be a list of C, α and β")
    constant, alpha, beta = (exact_field("power", number) for number in header["power"])
    require_keys("conventions", field(header, "conventions", dict), "", " ".join(CONVENTIONS))
    return Request(
        Conventions(**header["conventions"]),
        labeler,
        method,
        power=(constant, alpha, beta),
        forecaster=supplied.forecaster,
    )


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


def replay(trace: Mapping[str, Any], supplied: Supplied, changes: Mapping[str, str]) -> Replay:
    header = header_of(trace)
    require_keys("sprcheck", header, HEADER_KEYS, "policy method")
    claim, request = _claim(header, supplied), _request(header, supplied)
    example = header["counterexample"]
    if claim is None:
        require_play(example)
    else:
        validate(claim, request)
        require_example(example)
    found = _as_saved(trace, claim, request, example)
    saved = vars(request.conventions) | {"rollback": example.get("rollback", request.rollback)}
    differing = {name: value for name, value in changes.items() if saved[name] != value}
    if differing and found.is_reproduced:
        found = _changed(claim, found, differing)
    return found._replace(claim=header["claim"] or "")


def _as_saved(
    trace: Mapping[str, Any], claim: str | Question | None, request: Request, example: Example
) -> Replay:
    saved = _facts(field(trace, "states", list))
    rounds = sum(count for _, count in example.get("inputs", ()))
    if rounds and not (saved and saved[-1].get("to") == rounds):
        return Replay(False, OTHER_STATES, request, example)  # it may have a million rounds
    frames = story(request, example)
    for state, frame in zip(trace["states"], frames, strict=False):
        require_keys("a state", state, " ".join(sorted(set(frame.row) - {"rules"})), "#meta rules")
    loop = loop_of(example, frames).get("loop")
    if _facts(states_of(frames)) != saved or trace.get("loop", loop) != loop:
        return Replay(False, OTHER_STATES, request, example, frames)
    if claim is None:
        return Replay(True, "the play goes through the same states", request, example, frames)
    problem = checker_for(claim).confirm(request, example)
    return Replay(bool(problem), problem or "the claim holds here", request, example, frames)


def _changed(claim: str | Question | None, saved: Replay, changes: Mapping[str, str]) -> Replay:
    """The same calls or inputs. They may now fail sooner, or not be a legal play at all."""
    request = replace(saved.request, conventions=replace(saved.request.conventions, **changes))
    example = {key: value for key, value in saved.example.items() if key != "period"}
    if "rollback" in example and "rollback" in changes:
        example["rollback"] = request.rollback
    under = "with " + ", ".join(f"{name}={value}" for name, value in changes.items())
    try:
        frames = story(request, example)
    except PluginError:
        raise
    except SprcheckError as error:
        return Replay(False, f"{under} it can't be played: {error}", request, example)
    if claim is None:
        is_same = _facts(states_of(frames)) == _facts(states_of(saved.frames))
        sentence = f"{under} the play goes through {'the same' if is_same else 'other'} states"
        return Replay(is_same, sentence, request, example, frames)
    validate(claim, request)
    if problem := _first_problem(claim, request, example):
        return Replay(True, f"{under}, {problem}", request, example, frames)
    sentence = f"{under} the claim holds all along this trace. That says nothing of others"
    return Replay(False, sentence, request, example, frames)


def _first_problem(claim: str | Question, request: Request, example: Example) -> str | None:
    checker = checker_for(claim)
    if isinstance(checker, EveryInput):
        return checker.first_problem(request, example)
    parts = [example]
    if "cells" in example and "stem" not in example:
        parts += [example | {"cells": example["cells"][:k]} for k in range(len(example["cells"]))]
    return next(filter(None, (checker.confirm(request, part) for part in parts)), None)
