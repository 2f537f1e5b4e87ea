"""The API's check, audit and their traces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sprcheck.checkers.audit import replays, traces, verdicts
from sprcheck.checkers.audit.proving import prove_all
from sprcheck.checkers.audit.questions import checker_for, describe, usual_setup, validate
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.common.budget import Budget, default_jobs, default_memory
from sprcheck.checkers.common.protocol import DEEP, DEFAULT_POWER, NORMAL, Request
from sprcheck.common import documents, files
from sprcheck.common.arguments import (
    Number,
    Progress,
    exact,
    plain_numbers,
    quiet,
    several,
    warn_idle,
    warn_unread,
)
from sprcheck.forecasting.forecaster import Forecaster
from sprcheck.model.forecasting.plugins import Calibrator
from sprcheck.model.forecasting.setup import PAPER, Changes, conventions_from, setup_of
from sprcheck.model.game.plugins import Labeler, Question
from sprcheck.spec.claims.theorems import THEOREMS


@plain_numbers
def check(
    claim: str | Question,
    *,
    n: int | None = None,
    calls: int | None = None,
    tau: int | None = None,
    h: int | None = None,
    horizon: int | None = None,
    rollback: str | None = None,
    labeler: str | Labeler | None = None,
    method: str | Calibrator | None = None,
    conventions: Changes = None,
    power: tuple[Number, Number, Number] = DEFAULT_POWER,
    seed: int = 0,
    deep: bool = False,
    engine: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    progress: Progress = quiet,
) -> Result:
    """Decides one claim. `power` is the (C, α, β) of `power-bound`."""
    offered, usual = checker_for(claim).reads, usual_setup(claim)
    setup = setup_of(
        method if "method" in offered else usual.method, labeler, rollback, conventions, usual
    )
    limits = {"timeout": timeout, "max-memory": max_memory and f"{max_memory / 1024:f}K"}
    request = Request(
        setup,
        n=n,
        calls=calls,
        tau=tau,
        h=h,
        horizon=horizon,
        power=(exact("C", power[0]), exact("alpha", power[1]), exact("beta", power[2])),
        seed=seed,
        effort=DEEP if deep else NORMAL,
        engine=engine,
        forecaster=Forecaster,
        limits={name: str(limit) for name, limit in limits.items() if limit},
        budget=Budget(None, max_memory or default_memory(), progress),
    )
    validate(claim, request)
    read, name = setup.parts_read(offered), describe(claim).id
    given: dict[str, object] = {
        "n": n,
        "calls": calls,
        "tau": tau,
        "h": h,
        "horizon": horizon,
        "method": method,
    }
    given |= {"seed": seed or None, "deep": deep or None, "max-memory": max_memory}
    given |= {"engine": engine if engine == "fast" else None, "labeler": labeler}
    given["rollback"] = None if rollback == usual.rollback else rollback
    warn_unread(read, name + f" for {setup.method.name}" * (read != offered), conventions, **given)
    if request.power != DEFAULT_POWER and "power" not in read:
        warn_idle(["--constant, --alpha or --beta"], name)
    if engine == "fast" and setup.labeler.own and "engine" in read:
        warn_idle(["--engine, with a plug-in labeler,"], name)
        request = replace(request, engine="reference")
    request = replace(request, setup=setup.reduced_to(read, usual))
    return verdicts.check_all([(claim, request)], 1, timeout)[0]


@plain_numbers
def audit(
    *,
    deep: bool = False,
    proofs: bool = False,
    invariants: Sequence[Question] = (),
    labeler: str | Labeler | None = None,
    method: str | Calibrator | None = None,
    engine: str = "auto",
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Progress = quiet,
) -> list[Result]:
    """Decides every claim, then the `invariants` against `labeler`. Each check has `timeout`."""
    base = Request(
        setup_of(method or PAPER.method, labeler),
        effort=DEEP if deep else NORMAL,
        engine=engine,
        forecaster=Forecaster,
        budget=Budget(memory=default_memory(jobs or default_jobs())),
    )
    results = verdicts.audit(base, several(invariants), jobs, timeout, progress)
    proved = prove_all(list(THEOREMS.values()), timeout, jobs, progress) if proofs else []
    return [*results, *(replace(each, expected="proved") for each in proved)]


def save_trace(result: Result, path: files.PathLike) -> None:
    """Writes a refuted claim's counterexample as ITF."""
    files.write_json(path, traces.to_itf(result))


def replay(
    path: files.PathLike,
    *,
    labelers: Sequence[Labeler] = (),
    invariants: Sequence[Question] = (),
    calibrators: Sequence[Calibrator] = (),
    rollback: str | None = None,
    conventions: Changes = None,
    labeler: str | Labeler | None = None,
    method: str | Calibrator | None = None,
) -> bool:
    """Whether the reference model goes through a saved trace's states and breaks its claim.

    With other rules, such as a `rollback` or a `method`, it says whether the trace's calls or
    inputs still break the claim there.
    """
    supplied = several(labelers), several(invariants), several(calibrators)
    return replay_file(path, *supplied, rollback, conventions, labeler, method).is_reproduced


def replay_file(
    path: files.PathLike,
    labelers: Sequence[Labeler],
    invariants: Sequence[Question],
    calibrators: Sequence[Calibrator],
    rollback: str | None,
    conventions: Changes,
    labeler: str | Labeler | None,
    method: str | Calibrator | None,
) -> replays.Replay:
    conventions_from(rollback, conventions)

    supplied = replays.Supplied(labelers, invariants, calibrators, Forecaster)
    with documents.opened(path, documents.TRACE) as trace:
        header = traces.header_of(trace, partial(documents.parse, kind=documents.TRACE))
        documents.require_format(header, documents.TRACE)
        saved = replays.replay(trace, header, supplied)
    setup, example = saved.request.setup, saved.example
    setup = setup.under(rollback=example.get("rollback", setup.rollback))
    changes = {**(conventions or {}), **({"rollback": rollback} if rollback else {})}
    other = setup_of(method if "method" in saved.offered else setup.method, labeler, usual=setup)
    other = replace(other, conventions=setup.conventions).under(**changes)
    read = other.parts_read(saved.offered)
    warn_unread(read, "this trace", conventions, rollback=rollback, labeler=labeler, method=method)
    other = other.reduced_to(read, setup)
    return saved if other == setup or not saved.is_reproduced else replays.changed(saved, other)
