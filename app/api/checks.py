"""The API's check, audit and their traces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sprcheck.checkers.audit import replays, traces, verdicts
from sprcheck.checkers.audit.options import idle_options, options_read
from sprcheck.checkers.audit.proving import prove_all
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.common.budget import Budget, default_jobs, default_memory
from sprcheck.checkers.common.protocol import DEEP, DEFAULT_POWER, NORMAL, Request
from sprcheck.common import documents, files
from sprcheck.common.arguments import (
    Changes,
    Number,
    Progress,
    conventions_from,
    exact,
    plain_numbers,
    quiet,
    several,
    warn_idle,
)
from sprcheck.forecasting.forecaster import Forecaster
from sprcheck.model.forecasting.methods import method_named, method_with
from sprcheck.model.forecasting.plugins import Calibrator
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
    usual = verdicts.usual_case(claim)
    read = options_read(verdicts.describe(claim))
    if "method" in read and (method is not None or isinstance(labeler, str)):
        used = method_named(method) if method is not None else method_with(labeler or "ab")
        own_labeler = str(used.labeler) if method is not None and "labeler" in read else "ab"
        usual = usual._replace(rollback=used.rollback, labeler=own_labeler)
    request = Request(
        conventions=conventions_from(rollback, conventions, usual.rollback),
        labeler=labeler or usual.labeler,
        method=method,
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
        budget=Budget(None, max_memory or default_memory(), progress),
    )
    verdicts.validate(claim, request)
    described = verdicts.describe(claim)
    given = {"rollback": request.rollback != usual.rollback, "max-memory": max_memory is not None}
    warn_idle(idle_options(described, request, set(filter(given.get, given))), described.id)
    if "method" not in read:
        request = replace(request, method=None)
    if "rollback" not in read:
        request = replace(
            request, conventions=replace(request.conventions, rollback=usual.rollback)
        )
    if engine == "fast" and isinstance(request.labeler, Labeler):
        request = replace(request, engine="reference")
    return verdicts.check_all([(claim, request)], 1, timeout)[0]


@plain_numbers
def audit(
    *,
    deep: bool = False,
    proofs: bool = False,
    invariants: Sequence[Question] = (),
    labeler: str | Labeler = "ab",
    engine: str = "auto",
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Progress = quiet,
) -> list[Result]:
    """Decides every claim, then the `invariants` against `labeler`. Each check has `timeout`."""
    base = Request(
        labeler=labeler,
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
) -> bool:
    """Whether the reference model goes through a saved trace's states and breaks its claim.

    With `rollback` or `conventions`: whether its calls or inputs still break the claim there.
    """
    supplied = several(labelers), several(invariants), several(calibrators)
    return replay_file(path, *supplied, rollback, conventions).is_reproduced


def replay_file(
    path: files.PathLike,
    labelers: Sequence[Labeler],
    invariants: Sequence[Question],
    calibrators: Sequence[Calibrator],
    rollback: str | None,
    conventions: Changes,
) -> replays.Replay:
    conventions_from(rollback, conventions)
    changes = {**(conventions or {}), **({"rollback": rollback} if rollback else {})}
    supplied = replays.Supplied(labelers, invariants, calibrators, Forecaster)
    with documents.opened(path, documents.TRACE) as trace:
        documents.require_format(traces.header_of(trace), documents.TRACE)
        return replays.replay(trace, supplied, changes)
