"""The functions of the public API. The command line is built on these."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from sprcheck import files
from sprcheck.checkers import explore as exploring
from sprcheck.checkers import traces, verdicts
from sprcheck.checkers.budget import Budget, default_memory
from sprcheck.checkers.findings import DEEP, DEFAULT_POWER, NORMAL, Request
from sprcheck.checkers.optimal import optimal_values
from sprcheck.checkers.stories import Frame
from sprcheck.checkers.values import Values, plain_values, reduced_values
from sprcheck.comparison import Summary, run_comparison
from sprcheck.model import limits
from sprcheck.model.adversaries import ADVERSARIES
from sprcheck.model.calibrators import board_calibrator, default_rollback
from sprcheck.model.engines import settle_engine
from sprcheck.model.game import Game, board_text
from sprcheck.model.labelers import kernel_obstacle, player
from sprcheck.model.plan import METHODS
from sprcheck.model.plugins import Invariant, Labeler
from sprcheck.model.runs import Run, runs, true_bias
from sprcheck.settings import conventions_from, exact, whole
from sprcheck.simulation import Adversary
from sprcheck.spec.errors import require_choice
from sprcheck.spec.game import SYMBOL
from sprcheck.sweeps import Sweep

if TYPE_CHECKING:
    import networkx

Number: TypeAlias = Fraction | float | str
Changes: TypeAlias = Mapping[str, str] | None
Progress: TypeAlias = Callable[[str], None]

VALUE_KINDS = ("plain", "reduced", "optimal")


def _quiet(progress: str) -> None:
    pass


@dataclass(frozen=True)
class Play:
    signs: str
    board: str
    reduced: list[int]


@dataclass(frozen=True)
class Calibration:
    forecasts: list[Fraction]
    bias: Fraction
    recorded_bias: Fraction


@contextmanager
def open_game(
    n: int, labeler: str | Labeler, rollback: str | None, conventions: Changes, engine: str = "auto"
) -> Iterator[tuple[Game, str]]:
    """The game, and the engine that can run it."""
    limits.require_range("n", n, 1, limits.PLAY_CELLS)
    chosen = conventions_from(rollback, conventions)
    with player(labeler, chosen) as strategy:
        settled = settle_engine(engine, chosen, kernel_obstacle(strategy))
        yield Game(n, strategy, chosen.rollback), settled


def play(
    n: int,
    cells: Iterable[int],
    *,
    rollback: str | None = None,
    labeler: str | Labeler = "ab",
    conventions: Changes = None,
) -> Play:
    """Makes the calls on a board of n cells, numbered from 1."""
    n, calls = whole(n), list(map(whole, cells))
    limits.require_range("the number of calls", len(calls), 0, limits.PLAY_CALLS)
    with open_game(n, labeler, rollback, conventions) as (game, _):
        signs, position = [], game.initial
        for call in game.play(calls):
            signs.append(SYMBOL[call.sign])
            position = call.after
    return Play("".join(signs), board_text(position.board, n), [c for c, _ in position.reduced])


def explore(
    n: int,
    *,
    calls: int | None = None,
    rollback: str | None = None,
    labeler: str | Labeler = "ab",
    conventions: Changes = None,
    engine: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    progress: Progress = _quiet,
) -> exploring.Exploration:
    """Counts the reachable states, and how often each rule fires."""
    n, calls = whole(n), whole(calls)
    exploring.require_searchable(n, calls)
    budget = Budget(timeout, max_memory or default_memory(), progress)
    with open_game(n, labeler, rollback, conventions, engine) as (game, settled):
        return exploring.explore(game, calls, settled, budget)[0]


def state_graph(
    n: int,
    *,
    calls: int | None = None,
    rollback: str | None = None,
    labeler: str | Labeler = "ab",
    conventions: Changes = None,
    progress: Progress = _quiet,
) -> networkx.DiGraph[int]:
    """The reachable states as a graph. Node 0 is the empty board."""
    with open_game(whole(n), labeler, rollback, conventions) as (game, _):
        return exploring.state_graph(game, whole(calls), Budget(report=progress))


def value(
    kind: str,
    n: int,
    *,
    rounds: int | None = None,
    calls: int | None = None,
    rollback: str | None = None,
    labeler: str | Labeler = "ab",
    variant: str = "forced",
    conventions: Changes = None,
    engine: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    progress: Progress = _quiet,
) -> Values:
    """A row of values for s = 1..rounds. `calls` and `rollback` matter to "reduced" alone."""
    require_choice("value", kind, VALUE_KINDS)
    n, rounds, calls = map(whole, (n, rounds, calls))
    require_value_size(kind, n, variant)
    budget = Budget(timeout, max_memory or default_memory(), progress)
    with open_game(n, labeler, rollback, conventions, engine) as (game, settled):
        if kind == "optimal":
            return optimal_values(n, variant, rounds, engine, budget)
        if kind == "plain":
            return plain_values(n, game.labeler, rounds, settled, budget)
        return reduced_values(game, rounds, calls, settled, budget)


def require_value_size(kind: str, n: int, variant: str) -> None:
    largest = {"plain": limits.PLAIN_CELLS, "reduced": limits.EXPLORE_CELLS}
    most = largest.get(kind) or limits.OPTIMAL_CELLS.get(variant, limits.PLAIN_CELLS)
    limits.require_range("n", n, 1, most, f" for {kind} values")


def check(
    claim: str | Invariant,
    *,
    n: int | None = None,
    calls: int | None = None,
    tau: int | None = None,
    h: int | None = None,
    horizon: int | None = None,
    rollback: str | None = None,
    labeler: str | Labeler | None = None,
    conventions: Changes = None,
    power: tuple[Number, Number, Number] = DEFAULT_POWER,
    seed: int = 0,
    deep: bool = False,
    engine: str = "auto",
    timeout: float | None = None,
    progress: Progress = _quiet,
) -> verdicts.Result:
    """Decides one claim. `power` is the (C, α, β) of `power-bound`."""
    usual = verdicts.usual_case(claim)
    request = Request(
        conventions=conventions_from(rollback, conventions, usual.rollback),
        labeler=labeler or usual.labeler,
        n=whole(n),
        calls=whole(calls),
        tau=tau,
        h=h,
        horizon=horizon,
        power=(exact("C", power[0]), exact("alpha", power[1]), exact("beta", power[2])),
        seed=seed,
        effort=DEEP if deep else NORMAL,
        engine=engine,
        budget=Budget(report=progress),
    )
    return verdicts.check_all([(claim, request)], 1, timeout)[0]


def audit(
    *,
    deep: bool = False,
    invariants: Sequence[Invariant] = (),
    labeler: str | Labeler = "ab",
    engine: str = "auto",
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Progress = _quiet,
) -> list[verdicts.Result]:
    """Decides every claim, then the `invariants` against `labeler`. Each check has `timeout`."""
    base = Request(labeler=labeler, effort=DEEP if deep else NORMAL, engine=engine)
    return verdicts.audit(base, invariants, jobs, timeout, progress)


def save_trace(result: verdicts.Result, path: files.PathLike) -> None:
    """Writes a refuted claim's counterexample as ITF."""
    files.write_json(path, traces.to_itf(result))


def replay(
    path: files.PathLike, *, labelers: Sequence[Labeler] = (), invariants: Sequence[Invariant] = ()
) -> bool:
    """Whether the reference model goes through a saved trace's states and breaks its claim."""
    return replay_file(path, labelers, invariants)[0] is not None


def replay_file(
    path: files.PathLike, labelers: Sequence[Labeler], invariants: Sequence[Invariant]
) -> tuple[str | None, list[Frame]]:
    trace = files.read_json(path, "sprcheck trace")
    meta = trace.get("#meta") if isinstance(trace, dict) else None
    header = meta.get("sprcheck") if isinstance(meta, dict) else None
    files.require_format(path, header, traces.FORMAT, traces.VERSION)
    with files.expecting_fields(path):
        return traces.replay(trace, labelers, invariants)


def calibrate(
    inputs: Iterable[Number],
    tau: int,
    h: int | None = None,
    *,
    method: str = "spr",
    i0: int | None = None,
    rollback: str | None = None,
    conventions: Changes = None,
) -> Calibration:
    """Runs a calibrator alone on inputs z in [0, 1]."""
    chosen = conventions_from(rollback, conventions, default_rollback(method))
    calibrator = board_calibrator(method, tau, h, i0, chosen)
    shared: dict[Fraction, Fraction] = {}
    forecasts, run = [], Run()
    for run in runs(calibrator, (exact("z", z) for z in inputs)):
        assert run.last
        forecasts.append(shared.setdefault(run.last.action.forecast, run.last.action.forecast))
    return Calibration(forecasts, true_bias(calibrator, run), calibrator.recorded_bias(run.state))


def compare(
    horizons: Sequence[int],
    *,
    methods: Sequence[str] = METHODS,
    adversaries: Sequence[str | Adversary] = ADVERSARIES,
    seeds: int = 10,
    engine: str = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    journal: files.PathLike | None = None,
    progress: Progress = _quiet,
) -> list[Summary]:
    """Runs every method against every adversary, with seeds 0 to `seeds` − 1."""
    sweep = Sweep(jobs, scheduler, journal, progress)
    return run_comparison(methods, adversaries, list(map(whole, horizons)), seeds, engine, sweep)
