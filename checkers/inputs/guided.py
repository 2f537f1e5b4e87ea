"""Searches over a calibrator's inputs: exhaustive on a grid, or a local search, then shrinking."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from fractions import Fraction
from random import Random

from sprcheck.checkers.common.budget import Budget
from sprcheck.checkers.graphs.search import Search
from sprcheck.checkers.inputs.steering import random_play
from sprcheck.model.forecasting.calibrators import BoardCalibrator
from sprcheck.model.forecasting.runs import Blocks, advance, compress, expand, runs
from sprcheck.spec.calibrators.state import Run
from sprcheck.spec.claims.predicates import Measure
from sprcheck.spec.errors import StuckError
from sprcheck.spec.game.board import SYMBOL
from sprcheck.spec.game.transcript import GAME_RULES


class Coverage(Counter[str]):
    """How often each kind of round occurred, so that a vacuous pass shows."""

    def advance(self, calibrator: BoardCalibrator, run: Run, z: Fraction) -> Run:
        after = advance(calibrator, run, z)
        assert after.last
        action = after.last.action
        self[action.rule] += 1
        if action.rule == "remove":
            self[f"remove {SYMBOL[action.sign]}"] += 1
        elif action.instance is None or action.instance.scale:
            self["full"] += 1  # a cell that was tried earlier had no room
        if call := action.call:
            self.update(rule for rule in call.fired if rule in GAME_RULES)
        return after


def grid_search(
    calibrator: BoardCalibrator,
    size: int,
    identity: Callable[[Run], Hashable],
    budget: Budget,
    fired: Coverage,
) -> Search[Run, Fraction]:
    """All runs whose inputs are multiples of 1/size. Stuck ones are for `step-total` to report."""
    grid = [Fraction(k, size) for k in range(size + 1)]

    def successors(run: Run) -> Iterator[tuple[Fraction, Run]]:
        for z in grid if run.rounds < 1 << calibrator.tau else ():
            with suppress(StuckError):
                yield z, fired.advance(calibrator, run, z)

    return Search(Run(), successors, identity, budget)


def first_problem(
    calibrator: BoardCalibrator, measure: Measure, blocks: Blocks
) -> list[tuple[Fraction, int]] | None:
    """The inputs up to the first round with a problem."""
    inputs = list(expand(blocks))[: 1 << calibrator.tau]
    with suppress(StuckError):
        for run in runs(calibrator, inputs):
            if measure(calibrator, run).problem:
                return compress(inputs[: run.rounds])
    return None


def shrink(blocks: Blocks, retry: Callable[[Blocks], Blocks | None], budget: Budget) -> Blocks:
    """Shortens blocks for as long as `retry` still finds the problem."""
    while True:
        before = blocks
        for index in reversed(range(len(blocks))):
            cut = blocks[index][1] if index < len(blocks) else 0
            while cut and index < len(blocks):
                budget.check()
                z, count = blocks[index]
                shorter = retry(
                    [*blocks[:index], (z, count - min(cut, count)), *blocks[index + 1 :]]
                )
                blocks, cut = (blocks, cut // 2) if shorter is None else (shorter, cut)
        if blocks == before:
            return blocks


class LocalSearch:
    """Hill climbing over run-length inputs, with steered plays among the moves.

    A change is replayed only from the block that it touches.
    """

    def __init__(
        self, calibrator: BoardCalibrator, measure: Measure, seed: int, fired: Coverage
    ) -> None:
        self.calibrator, self.measure, self.fired = calibrator, measure, fired
        self.random = Random(f"{seed}:{calibrator.tau}:{calibrator.h}")
        self.rounds = 0

    def climb(self, rounds: int, budget: Budget) -> Blocks | None:
        blocks: list[tuple[Fraction, int]] = []
        trail = [(Run(), float("-inf"))]  # after each block, with the best score so far
        while self.rounds < rounds:
            budget.check()
            budget.report(f"guided search at τ = {self.calibrator.tau}: {self.rounds:,} rounds")
            start, changed = self._mutate(blocks, trail[-1][0].rounds)
            if self.random.random() < 0.2 and (
                steered := random_play(self.calibrator, self.random)
            ):
                start, changed = 0, compress(steered)
            attempt = trail[: start + 1]
            for z, count in changed[start:]:
                run, score = attempt[-1]
                if not (count := min(count, (1 << self.calibrator.tau) - run.rounds)):
                    break
                self.rounds += count
                try:
                    for _ in range(count):
                        run = self.fired.advance(self.calibrator, run, z)
                except StuckError:
                    break
                reading = self.measure(self.calibrator, run)
                attempt.append((run, max(score, reading.score)))
                if reading.problem:
                    return changed[: len(attempt) - 1]
            if attempt[-1][1] >= trail[-1][1] or self.random.random() < 0.03:
                blocks, trail = changed[: len(attempt) - 1], attempt
        return None

    def _mutate(
        self, blocks: list[tuple[Fraction, int]], length: int
    ) -> tuple[int, list[tuple[Fraction, int]]]:
        random, tau = self.random, self.calibrator.tau
        grows = length < 1 << tau and random.random() < 0.7
        index = len(blocks) if grows or not blocks else random.randrange(len(blocks))
        size = 1 << random.randint(2, min(tau + 1, 7))
        z = Fraction(random.randint(0, size), size)
        if index and random.random() < 0.6:
            z = min(
                max(blocks[index - 1][0] + Fraction(random.randint(-2, 4), size), Fraction(0)),
                Fraction(1),
            )
        longest = tau if random.random() < 0.1 else random.randint(0, max(1, tau - 3))
        block = [(z, random.randint(1, 1 << longest))]
        inserted, removed = (
            random.choice([(block, 0), (block, 1), ([], 1)]) if not grows else (block, 0)
        )
        return index, [*blocks[:index], *inserted, *blocks[index + removed :]]
