"""Runs the game, the calibrators and the users' `Forecaster` beside their literal readings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from sprcheck.checkers.common.budget import Budget
from sprcheck.checkers.common.protocol import Example, Finding, Request, Undecided
from sprcheck.checkers.graphs.claims import long_play
from sprcheck.checkers.graphs.explore import explore
from sprcheck.checkers.inputs.claims import example_of, read_example
from sprcheck.checkers.inputs.steering import tours
from sprcheck.checkers.recomputation.literal_game import Board, root_of
from sprcheck.checkers.recomputation.logs import Recomputation, literal_calibrator
from sprcheck.checkers.values.tables import plain_values
from sprcheck.model import limits
from sprcheck.model.engine_choice import settle_engine
from sprcheck.model.forecasting.calibrators import BoardCalibrator
from sprcheck.model.forecasting.runs import compress, expand, runs
from sprcheck.model.game.labelers import tree_labeler
from sprcheck.model.game.play import Game


def engines_of(request: Request) -> list[str]:
    engine = settle_engine(request.engine, request.conventions)
    return ["reference", "fast"] if engine == "auto" else [engine]


class GameAsPrinted:
    sizes, calls = (1, 2, 7, 11, 16, 16, 25, 32, 32, 32), 120
    explored = (1, 1), (6, 8), (10, 3), (17, 2)

    def _game(self, request: Request, n: int) -> Game:
        return Game(n, tree_labeler(request.labeler_name, request.conventions), request.rollback)

    def _differences(self, game: Game, cells: list[int]) -> Iterator[tuple[int, str]]:
        literal = Board(game.n, root_of(game.labeler.name), game.rollback)
        for number, call in enumerate(game.play(cells), 1):
            due = (
                literal.call(call.cell),
                tuple(sorted(literal.signs.items())),
                tuple(literal.reduced),
            )
            found = call.sign, call.after.board, call.after.reduced
            for part, ours, printed in zip(("sign", "board", "Red(H)"), found, due, strict=True):
                if ours != printed:
                    yield (
                        number,
                        f"at call {number} the {part} is {ours}, but as printed it is {printed}",
                    )
        empty = [cell for cell in range(1, game.n + 1) if cell not in literal.signs]
        if game.legal_cells(game.after(cells)) != empty:
            yield len(cells), f"the legal calls are not the empty cells, {empty}"

    def _engines_differ(self, game: Game, calls: int) -> str | None:
        engines, n = ("reference", "fast"), game.n
        pairs: list[list[object]] = [[explore(game, calls, e, Budget())[0] for e in engines]]
        for relaxed in (False, True) if game.rollback == "none" else ():
            pairs.append(
                [plain_values(n, game.labeler, n + 2, e, Budget(), relaxed) for e in engines]
            )
        differences = (f"the reference finds {a}, but the kernel {b}" for a, b in pairs if a != b)
        return next(differences, None)

    def decide(self, request: Request) -> Finding:
        random, fired = Random(request.seed), Counter[str]()
        for n in self.sizes:
            game = self._game(request, n)
            calls = list(long_play(game, random, self.calls))
            fired.update(rule for call in calls for rule in call.fired)
            cells = [call.cell for call in calls]
            for number, _ in self._differences(game, cells):
                scope = "a seeded play, not known to be the shortest"
                return Finding("refuted", scope, {"n": n, "cells": cells[:number]})
        scope = f"{len(self.sizes)} seeded plays on n ≤ {max(self.sizes)}"
        if "fast" in engines_of(request):
            for n, most in self.explored:
                if self._engines_differ(self._game(request, n), most):
                    return Finding(
                        "refuted", f"n = {n}", {"values": {"n": str(n), "calls": str(most)}}
                    )
            scope += f"; both engines on {len(self.explored)} boards"
        return Finding("tested", scope, coverage=dict(fired))

    def confirm(self, request: Request, example: Example) -> str | None:
        if "values" in example:
            values = example["values"]
            return self._engines_differ(self._game(request, int(values["n"])), int(values["calls"]))
        differences = self._differences(self._game(request, example["n"]), example["cells"])
        return next((problem for _, problem in differences), None)


def zigzag(random: Random, rounds: int) -> bytearray:
    """Outcomes whose chance rises and falls, so that the boards are called in both directions."""
    outcomes, chance = bytearray(), 0.0
    while len(outcomes) < rounds:
        goal, length = (
            random.random() if outcomes else 1.0,
            rounds // (random.randint(6, 30) if outcomes else 3),
        )
        outcomes.extend(
            random.random() < chance + (goal - chance) * k / length for k in range(length)
        )
        chance = goal
    return outcomes[:rounds]


@dataclass(frozen=True)
class RunsAsPrinted:
    """`shapes` are (T, h, i₀, K), with 0 for a default. Only a small h fills the cells."""

    method: str
    shapes: tuple[tuple[int, int, int, int], ...]
    one_at_a_time = 60  # these rounds go through `predict` and `distribution` too
    stride = 16  # after those, μ is held against the whole grid once in so many rounds

    def _run(self, request: Request, values: dict[str, str], fired: Counter[str]) -> str | None:
        if request.forecaster is None:
            raise Undecided("no forecaster was given to run")
        horizon, h, i0, size, seed = (int(values[key]) for key in ("T", "h", "i0", "K", "seed"))
        limits.require_range("T", horizon, 30, 1 << limits.CHECK_TAU)
        settings = {
            "h": h or None,
            "i0": i0 or None,
            "grid": size or None,
            "engine": values["engine"],
        }
        forecaster = request.forecaster(
            horizon, seed, method=self.method, conventions=vars(request.conventions), **settings
        )
        again, outcomes = Recomputation(forecaster.settings), zigzag(Random(seed), horizon)
        log = []
        for outcome in outcomes[: self.one_at_a_time]:
            offered, forecast = forecaster.distribution(), forecaster.predict()
            log += (rows := forecaster._play(bytearray([outcome]), logged=True))
            _, low_weight, low, _, high_weight, high, _, drawn, _ = rows[0]
            weights = ((low, low_weight), (high, high_weight))
            logged = sorted(
                (Fraction(p, again.one), Fraction(w, low_weight + high_weight))
                for p, w in weights
                if w
            )
            if (offered, forecast) != (logged, Fraction(drawn, again.one)):
                return (
                    f"in round {len(log)} the forecast that it shows is not the one that it plays"
                )
        log += forecaster._play(outcomes[self.one_at_a_time :], logged=True)
        for index, (row, outcome) in enumerate(zip(log, outcomes, strict=True)):
            request.budget.report(f"recomputing round {index + 1:,} of {horizon:,}")
            whole_grid = index < self.one_at_a_time or index % self.stride == 0
            if problem := again.round((*row[:-1], outcome), whole_grid):
                return f"in round {index + 1}, {problem}"
        fired.update(again.fired)
        if forecaster.scores() != again.scores():
            return f"it reports {forecaster.scores()}, but its log gives {again.scores()}"
        return None

    def _difference(
        self, calibrator: BoardCalibrator, inputs: list[Fraction]
    ) -> tuple[int, str] | None:
        literal = literal_calibrator(
            self.method,
            calibrator.tau,
            calibrator.h,
            calibrator.i0,
            vars(calibrator.conventions),
        )
        for run in runs(calibrator, inputs):
            assert run.last
            if (due := literal.step(run.last.z)) != (found := run.last.action.forecast):
                return (
                    run.rounds,
                    f"the calibrator forecasts {found}, but as printed it forecasts {due}",
                )
        return None

    def decide(self, request: Request) -> Finding:
        engines, fired, steered = engines_of(request), Counter[str](), 0
        for calibrator, inputs in (
            () if self.method == "grid" else tours(self.method, request.conventions, request.seed)
        ):
            steered += len(inputs)
            if found := self._difference(calibrator, inputs):
                example = example_of(calibrator, compress(inputs[: found[0]]))
                return Finding("refuted", f"{found[0]} steered rounds; not the shortest", example)
        rounds = 0
        for engine in engines:
            for index, (horizon, *shape) in enumerate(self.shapes):
                horizon *= request.by_effort(1, 1, 4)
                values = dict(zip(("T", "h", "i0", "K"), map(str, (horizon, *shape)), strict=True))
                values |= {"seed": str(request.seed + index), "engine": engine}
                if self._run(request, values, fired):
                    return Finding("refuted", f"a run on the {engine} engine", {"values": values})
                rounds += horizon
        where = "both engines" if len(engines) > 1 else f"the {engines[0]} engine"
        scope = f"{rounds:,} logged rounds on {where}" + f"; {steered:,} steered rounds" * bool(
            steered
        )
        return Finding("tested", scope, coverage=dict(fired))

    def confirm(self, request: Request, example: Example) -> str | None:
        if "values" in example:
            return self._run(request, example["values"], Counter())
        calibrator, blocks = read_example(example, request.conventions)
        found = self._difference(calibrator, list(expand(blocks)))
        return found[1] if found else None
