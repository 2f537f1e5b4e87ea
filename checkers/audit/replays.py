"""Replays a saved trace on the reference model, under its own conventions or under others."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sprcheck.checkers.audit.examples import require_example, require_modest_text, require_play
from sprcheck.checkers.audit.questions import Asked, checker_for, describe, usual_setup, validate
from sprcheck.checkers.audit.steps import Frame, story
from sprcheck.checkers.audit.traces import loop_of, states_of
from sprcheck.checkers.common.protocol import ON_GRAPHS, Example, Request
from sprcheck.model.families import policy_files as policy_format
from sprcheck.model.fields import exact_field, field, named, of_kind, require_keys
from sprcheck.model.forecasting.methods import METHODS
from sprcheck.model.forecasting.plugins import Calibrator, OuterLayer
from sprcheck.model.forecasting.setup import PAPER, Setup, setup_of
from sprcheck.model.game.labelers import LABELERS, PolicyName
from sprcheck.model.game.plugins import Labeler, Question, Recurring, Sometimes
from sprcheck.model.patches.patch import Patch, saved_patch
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
    outers: Sequence[OuterLayer]
    patches: Sequence[Patch]
    forecaster: Callable[..., Any]


class Replay(NamedTuple):
    """`sentence` says what the trace breaks, or else why it is not reproduced."""

    is_reproduced: bool
    sentence: str
    request: Request
    example: Example
    frames: Sequence[Frame] = ()
    asked: Asked | None = None

    @property
    def claim(self) -> str:
        return "" if self.asked is None else describe(self.asked).id

    @property
    def offered(self) -> frozenset[str]:
        return ON_GRAPHS if self.asked is None else checker_for(self.asked).reads

    @property
    def read(self) -> frozenset[str]:
        return self.request.setup.parts_read(self.offered)

    def not_found(self, where: str) -> str:
        if isinstance(self.asked, Sometimes | Recurring):
            return "it does not happen on this trace"
        return f"the claim holds {where}"


def _claim(header: Any, supplied: Supplied) -> Asked | None:
    is_built_in = field(header, "builtin", bool)
    if header["claim"] is None:
        return None
    name: str = field(header, "claim", str)
    return name if is_built_in else named("claim", name, supplied.invariants)


def _request(header: Any, supplied: Supplied, usual: Setup) -> Request:
    name, example = field(header, "labeler", str), header["counterexample"]
    if "policy" in header:
        labeler = PolicyName.of(name, policy_format.from_json(header["policy"]))
    else:
        labeler = named("labeler", name, supplied.labelers, LABELERS)
    method = None
    for place in (header, example):
        if "method" in place:
            method = named("calibrator", field(place, "method", str), supplied.calibrators, METHODS)
    if len(field(header, "power", list)) != 3:
        raise SprcheckError("power must be a list of C, α and β")
    constant, alpha, beta = (exact_field("power", number) for number in header["power"])
    require_keys("conventions", field(header, "conventions", dict), "", " ".join(CONVENTIONS))
    # Format 1 gives the labeler `ab` for a claim that had no choice of one.
    is_implied = "method" in header and "inputs" not in example
    setup = setup_of(method, None if is_implied and name == "ab" else labeler, usual=usual)
    setup = replace(setup, conventions=Conventions(**header["conventions"]))
    if "outer" in header:
        setup = replace(
            setup, outer=named("outer layer", field(header, "outer", str), supplied.outers)
        )
    if "patch" in header:
        setup = replace(setup, patch=saved_patch(header["patch"], supplied.patches))
    return Request(setup, power=(constant, alpha, beta), forecaster=supplied.forecaster)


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


def replay(trace: Mapping[str, Any], header: Any, supplied: Supplied) -> Replay:
    require_keys("sprcheck", header, HEADER_KEYS, "policy method outer patch")
    claim, example = _claim(header, supplied), header["counterexample"]
    (require_play if claim is None else require_example)(example)
    request = _request(header, supplied, PAPER if claim is None else usual_setup(claim))
    if claim is not None:
        validate(claim, request)
    with request.setup.applied():
        found = _as_saved(trace, claim, request, example)._replace(asked=claim)
    return found._replace(sentence=found.sentence or found.not_found("here"))


def _as_saved(
    trace: Mapping[str, Any], claim: Asked | None, request: Request, example: Example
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
    return Replay(bool(problem), problem or "", request, example, frames)


def changed(saved: Replay, setup: Setup) -> Replay:
    """The same calls or inputs under other rules. They may fail sooner, or not be legal at all."""
    request, claim = replace(saved.request, setup=setup), saved.asked
    example = {key: value for key, value in saved.example.items() if key != "period"}
    before = saved.request.setup.under(rollback=example.get("rollback", saved.request.rollback))
    if "rollback" in example:
        example["rollback"] = setup.rollback
    if claim is not None:
        validate(claim, request)
    if "inputs" in example:
        h = example["h"] if setup.method.rules else None
        example |= {"method": setup.method.name, "h": setup.calibrator(example["tau"], h or None).h}
    old, new = (vars(each.conventions) | each.parts() for each in (before, setup))
    under = "with " + ", ".join(f"{name}={new[name]}" for name in new if new[name] != old.get(name))
    found = Replay(False, "", request, example, (), claim)
    try:
        found = found._replace(frames=story(request, example))
    except PluginError:
        raise
    except SprcheckError as error:
        return found._replace(sentence=f"{under} it can't be played: {error}")
    if claim is None:
        is_same = _facts(states_of(found.frames)) == _facts(states_of(saved.frames))
        sentence = f"{under} the play goes through {'the same' if is_same else 'other'} states"
        return found._replace(is_reproduced=is_same, sentence=sentence)
    with setup.applied():
        problem = checker_for(claim).first_problem(request, example)
    if problem:
        return found._replace(is_reproduced=True, sentence=f"{under}, {problem}")
    holds = found.not_found("all along this trace")
    return found._replace(sentence=f"{under} {holds}. That says nothing of others")
