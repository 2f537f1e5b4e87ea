"""Claims about every input sequence of a calibrator."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain, islice, product

from sprcheck.checkers.common.protocol import Example, Finding, Request
from sprcheck.checkers.graphs.known_loops import lassos
from sprcheck.checkers.inputs.guided import (
    Coverage,
    LocalSearch,
    first_problem,
    grid_search,
    shrink,
)
from sprcheck.checkers.inputs.steering import (
    Driver,
    drive_laps,
    gain_per_period,
    sign_changes,
    tours,
)
from sprcheck.checkers.inputs.thrift import LEVEL, LONG_PLAY, ThriftyDriver
from sprcheck.model import limits
from sprcheck.model.forecasting.calibrators import BoardCalibrator, board_calibrator
from sprcheck.model.forecasting.runs import Blocks, compress, expand, runs
from sprcheck.spec.calibrators.spr import tau_of
from sprcheck.spec.calibrators.state import Run
from sprcheck.spec.claims.predicates import Measure
from sprcheck.spec.conventions import Conventions
from sprcheck.spec.errors import SprcheckError, StuckError
from sprcheck.spec.game.transcript import GAME_RULES, rewinds

LARGEST_EXHAUSTED_TAU = 4
# (τ, h). Only a small h fills the cells, and so reaches the deep boards and the rounding.
SAMPLED_SHAPES = {
    "spr": ((5, 1), (5, 3), (7, 1), (7, 2), (9, 1), (9, 3), (11, 2), (11, 4)),
    "two-phase": ((5, 3), (6, 1), (7, 3), (8, 1), (9, 5), (10, 1), (13, 2), (13, 5)),
}


def example_of(calibrator: BoardCalibrator, blocks: Blocks) -> Example:
    inputs = [[str(z), count] for z, count in compress(expand(blocks))]
    return {"method": calibrator.name, "tau": calibrator.tau, "h": calibrator.h, "inputs": inputs}


def read_example(example: Example, conventions: Conventions) -> tuple[BoardCalibrator, Blocks]:
    limits.require_range("tau", example["tau"], 2, limits.CHECK_TAU)
    calibrator = board_calibrator(
        example["method"], example["tau"], example["h"], None, conventions
    )
    return calibrator, [(Fraction(z), count) for z, count in example["inputs"]]


def _reported(request: Request, rounds: Iterator[Run]) -> Iterator[Run]:
    for run in rounds:
        if not run.rounds % 256:
            request.budget.report(f"replaying round {run.rounds:,}")
        yield run


def boards_only(run: Run) -> Hashable:
    return run.state


def with_forecasts(run: Run) -> Hashable:
    return run.state, tuple(forecast for forecast, _ in run.ledger)


def with_ledger(run: Run) -> Hashable:
    return run.state, run.ledger


IDENTITIES = {"": boards_only, "forecasts": with_forecasts, "ledger": with_ledger}


@dataclass(frozen=True)
class EveryInput:
    """Exhaustive on small horizons, where the deeper boards stay empty; guided on larger ones.

    `identity` must keep all that `measure` reads of the past.
    """

    measure: Measure
    identity: Callable[[Run], Hashable] = boards_only
    method: str = "spr"
    guided: bool = True

    def calibrator(self, request: Request, tau: int, h: int | None) -> BoardCalibrator:
        return board_calibrator(self.method, tau, h, None, request.conventions)

    def decide(self, request: Request) -> Finding:
        scopes = []
        rules = ("remove", "place", *["round"] * (self.method == "two-phase"), *GAME_RULES)
        fired = Coverage(dict.fromkeys(rules, 0))
        for tau, h, size in self._grids(request):
            calibrator = self.calibrator(request, tau, h)
            search = grid_search(calibrator, size, self.identity, request.budget, fired)
            search.enough = request.by_effort(300, 20_000 if request.tau else 2_000, 50_000)
            inputs = search.first_path(partial(self._problem, calibrator))
            where = f"τ = {tau}, h = {calibrator.h}, z in steps of 1/{size}"
            if inputs is not None:
                return Finding(
                    "refuted",
                    f"a shortest input for {where}",
                    example_of(calibrator, compress(inputs)),
                )
            whole = search.closed or search.depth == 1 << tau
            rounds = f"all {1 << tau}" if whole else f"the first {search.depth}"
            scopes.append(f"{where}, {rounds} rounds")
        exhausted = "every input for " + "; ".join(scopes)
        if scopes and (request.tau or not self.guided):
            return Finding("exhausted", exhausted, coverage=dict(fired))

        shapes = self._shapes(request)
        share, sampled = request.by_effort(6_000, 30_000, 600_000) // len(shapes), 0
        for tau, h in shapes:
            calibrator = self.calibrator(request, tau, h)
            climber = LocalSearch(calibrator, self.measure, request.seed, fired)
            if (blocks := climber.climb(share, request.budget)) is not None:
                return self.shrunk(request, calibrator, blocks)
            sampled += climber.rounds
        listed = ", ".join(f"({tau}, {self.calibrator(request, tau, h).h})" for tau, h in shapes)
        guided = f"a guided search of {sampled:,} rounds at (τ, h) = {listed}, seed {request.seed}"
        scope = f"{exhausted}; {guided}" if scopes else guided
        return Finding("tested", scope, coverage=dict(fired))

    def shrunk(self, request: Request, calibrator: BoardCalibrator, blocks: Blocks) -> Finding:
        def retry(attempt: Blocks) -> Blocks | None:
            return first_problem(calibrator, self.measure, attempt)

        blocks = shrink(retry(blocks) or blocks, retry, request.budget)
        rounds = sum(count for _, count in blocks)
        for tau in () if request.tau else range(max(2, tau_of(rounds)), calibrator.tau):
            with suppress(SprcheckError):  # h may not fit this τ
                smaller = self.calibrator(request, tau, calibrator.h)
                if first_problem(smaller, self.measure, blocks) == blocks:
                    calibrator = smaller
                    break
        where = f"τ = {calibrator.tau}, h = {calibrator.h}"
        scope = f"{rounds:,} rounds at {where}; shrunk, but not known to be the shortest"
        return Finding("refuted", scope, example_of(calibrator, blocks))

    def confirm(self, request: Request, example: Example) -> str | None:
        calibrator, blocks = read_example(example, request.conventions)
        run = deque(
            chain([Run()], _reported(request, runs(calibrator, expand(blocks)))), maxlen=1
        ).pop()
        return self.measure(calibrator, run).problem if calibrator.name == self.method else None

    def _problem(self, calibrator: BoardCalibrator, run: Run) -> str | None:
        return self.measure(calibrator, run).problem

    def _grids(self, request: Request) -> list[tuple[int, int | None, int]]:
        """(τ, h, the size of the input grid). Cell boundaries are multiples of 2^−(τ−h+1)."""
        if request.tau:
            h = self.calibrator(request, request.tau, request.h).h
            small = request.tau <= LARGEST_EXHAUSTED_TAU
            return [(request.tau, h, 2 << request.tau - h)] if small else []
        grids = request.by_effort(
            [(2, 1, 4), (3, 1, 2)],
            [(2, 1, 8), (3, 1, 4), (3, 2, 4)],
            [(2, 1, 32), (3, 1, 8), (3, 2, 8), (4, 1, 4), (4, 2, 4)],
        )
        return [grid for grid in grids if request.h in (None, grid[1])]

    def _shapes(self, request: Request) -> list[tuple[int, int | None]]:
        if request.tau:
            return [(request.tau, request.h)]
        if request.h:
            return [(min(request.h + 8, limits.CHECK_TAU), request.h)]
        return list(SAMPLED_SHAPES[self.method][: request.by_effort(4, 6, 8)])


class Tours(EveryInput):
    """Judges every round of inputs that are steered onto deep boards, where − signs occur."""

    def decide(self, request: Request) -> Finding:
        fired, rounds = Coverage(), 0
        for calibrator, inputs in tours(self.method, request.conventions, request.seed):
            run = Run()
            with suppress(StuckError):
                for z in inputs:
                    run = fired.advance(calibrator, run, z)
                    if self._problem(calibrator, run):
                        return self.shrunk(request, calibrator, compress(inputs[: run.rounds]))
            rounds += run.rounds
        return Finding("tested", f"{rounds:,} steered rounds", coverage=dict(fired))


class SignChange(EveryInput):
    """Steers a cell through both signs, since its one record then mixes two forecasts' errors."""

    def decide(self, request: Request) -> Finding:
        h = request.h or 1
        calibrator = self.calibrator(request, request.tau or min(h + 9, limits.CHECK_TAU), h)
        found = []
        with suppress(StuckError):
            for driver in self._drivers(request, calibrator):
                if blocks := first_problem(calibrator, self.measure, compress(driver.inputs)):
                    found.append(blocks)
        if not found:
            return super().decide(request)
        return self.shrunk(request, calibrator, min(found, key=lambda b: sum(n for _, n in b)))

    def _drivers(self, request: Request, calibrator: BoardCalibrator) -> Iterator[Driver]:
        for level in range(2, min(3, calibrator.tau - calibrator.h) + 1):
            game = calibrator.games[calibrator.scales.index((level, level + 1))]
            for cells in islice(sign_changes(game, request.budget), 3):
                for offset in (Fraction(1, 2), Fraction(3, 4)):
                    driver = Driver(calibrator, level, 1, offset)
                    driver.play(cells, cells[-1:])
                    yield driver


class LongTranscript(EveryInput):
    """Steers a board at j = i + 1, where an entry of Red(H) costs the fewest rounds."""

    tau = 13

    def decide(self, request: Request) -> Finding:
        if request.h in (None, 1) and request.tau in (None, self.tau):
            driver = ThriftyDriver(calibrator := self.calibrator(request, self.tau, 1), LEVEL)
            with suppress(StuckError):
                for number, cell in enumerate(LONG_PLAY, 1):
                    request.budget.report(f"steering: call {number} of {len(LONG_PLAY)}")
                    if not driver.play([cell], ()):
                        break
            if self._problem(calibrator, driver.run):
                where = f"{driver.run.rounds:,} rounds at τ = {self.tau}, h = 1"
                scope = f"{where}; not known to be the shortest"
                return Finding("refuted", scope, example_of(calibrator, compress(driver.inputs)))
        return super().decide(request)


class EndlessSignChange(EveryInput):
    """Steers the board of 32 cells round a loop in which a cell changes sign on every lap."""

    level = 5

    def decide(self, request: Request) -> Finding:
        h = request.h or 1
        calibrator = self.calibrator(request, request.tau or min(14 + 2 * h, limits.CHECK_TAU), h)
        if rewinds(request.rollback) and calibrator.tau - h >= self.level:
            game = calibrator.games[calibrator.scales.index((self.level, self.level + 1))]
            loops = islice(lassos(game), request.by_effort(1, 1, 4))
            # At an interval's left end the steps are the smallest, so the biases soon repeat.
            for lasso, offset in product(loops, (Fraction(0), Fraction(1, 2))):
                parity = int(lasso.stem[0] < lasso.stem[-1])
                driver = Driver(calibrator, self.level, parity, offset)
                with suppress(StuckError):
                    start = drive_laps(driver, lasso, 30 * h, request.budget)
                    if found := self._finding(request, driver, start):
                        return found
        return super().decide(request)

    def _finding(self, request: Request, driver: Driver, start: int | None) -> Finding | None:
        inputs, horizon = driver.inputs, 1 << driver.calibrator.tau
        period = [] if start is None else inputs[start:]
        if period:
            inputs = inputs + period * ((horizon - len(inputs)) // len(period))
        # Only the ends of periods are judged, so that the example is whole periods.
        ends = (
            run.rounds
            for run in _reported(request, runs(driver.calibrator, inputs))
            if (start is None or (run.rounds > start and (run.rounds - start) % len(period) == 0))
            and self._problem(driver.calibrator, run)
        )
        if (rounds := next(ends, None)) is None:
            return None
        extra = {} if start is None else {"period": {"start": start, "rounds": len(period)}}
        h = driver.calibrator.h
        calibrator = self.calibrator(request, request.tau or max(tau_of(rounds), self.level + h), h)
        example = example_of(calibrator, compress(inputs[:rounds])) | extra
        scope = f"{rounds:,} rounds at τ = {calibrator.tau}, h = {h}; not the shortest"
        return Finding("refuted", scope, example)

    def confirm(self, request: Request, example: Example) -> str | None:
        if "period" not in example:
            return super().confirm(request, example)
        calibrator, blocks = read_example(example, request.conventions)
        start, length = example["period"]["start"], example["period"]["rounds"]
        before = after = run = Run()
        for run in _reported(request, runs(calibrator, expand(blocks))):
            before = run if run.rounds == start else before
            after = run if run.rounds == start + length else after
        if calibrator.name != self.method or not (problem := self._problem(calibrator, run)):
            return None
        if (
            not before.rounds
            or before.state != after.state
            or not (gain := gain_per_period(calibrator, before, after))
        ):
            return None
        return (
            f"{problem}. The calibrator's state after round {start:,} returns after {length:,} "
            f"more. Each repeat of those adds {gain} to the true bias in the long run and nothing "
            "to the records, so the excess grows without bound as τ does"
        )
