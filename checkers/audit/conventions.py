"""Changes each convention alone: where does behaviour first differ, and which verdicts change?"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice, product
from random import Random
from typing import Any

from sprcheck.checkers.audit.verdicts import check_all
from sprcheck.checkers.common.budget import Budget, default_jobs, default_memory
from sprcheck.checkers.common.processes import run_jobs
from sprcheck.checkers.common.protocol import QUICK, Example, Request
from sprcheck.checkers.common.worker import Stopped
from sprcheck.checkers.graphs.readings import SameSigns
from sprcheck.checkers.graphs.search import Search
from sprcheck.checkers.inputs.claims import example_of
from sprcheck.checkers.inputs.guided import shrink
from sprcheck.checkers.inputs.steering import Driver, sign_changes
from sprcheck.model.forecasting.calibrators import SprCalibrator
from sprcheck.model.forecasting.plan import make_plan
from sprcheck.model.forecasting.rounds import GIVEN, ReferenceEngine
from sprcheck.model.forecasting.runs import Blocks, compress, expand
from sprcheck.model.game.labelers import tree_labeler
from sprcheck.model.game.play import Game
from sprcheck.spec.calibrators.state import State
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import BLACKWELL, CALIBRATION, GAME
from sprcheck.spec.conventions import CONVENTIONS, DEFAULT, Conventions
from sprcheck.spec.errors import SprcheckError, StuckError, require_choice

AFFECTED = {
    "game": (GAME, CALIBRATION, BLACKWELL),
    "calibrator": (CALIBRATION, BLACKWELL),
    "forecaster": (BLACKWELL,),
}
CHECK_SECONDS = 60

Pair = tuple[State, State] | None
"""Two calibrators' states, or None once their forecasts have differed."""


@dataclass(frozen=True)
class Difference:
    """`changed` lists {claim, default, alternative, scope} for each verdict that differs."""

    name: str
    default: str
    alternative: str
    meaning: str
    witness: Example | None
    scope: str
    changed: list[dict[str, str]]

    @property
    def differs(self) -> bool:
        return self.witness is not None

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "differs": self.differs}


def game_witness(other: Conventions) -> tuple[Example | None, str]:
    best: Example | None = None
    for n in range(1, 9):
        games = [Game(n, tree_labeler("ab", each), each.rollback) for each in (DEFAULT, other)]
        calls = len(best["cells"]) - 1 if best else 8
        if (cells := SameSigns(games, Request(calls=calls)).cells) is not None:
            best = {"n": n, "cells": cells}
    return best, "a shortest play on n ≤ 8" if best else "n ≤ 8, within 8 calls"


class CalibratorPair:
    def __init__(self, other: Conventions, tau: int, h: int) -> None:
        self.default, self.other = SprCalibrator(tau, h), SprCalibrator(tau, h, other)

    def step(self, states: tuple[State, State], z: Fraction) -> Pair:
        first, default = self.default.step(states[0], z)
        try:
            second, other = self.other.step(states[1], z)
        except StuckError:
            return None
        return (default, other) if first.forecast == second.forecast else None

    def successors(self, states: Pair) -> Iterator[tuple[Fraction, Pair]]:
        assert states is not None
        return ((z, self.step(states, z)) for z in (Fraction(k, 8) for k in range(9)))

    def first_difference(self, blocks: Blocks) -> Blocks | None:
        inputs = list(expand(blocks))[: 1 << self.default.tau]
        pair: Pair = (), ()
        for count, z in enumerate(inputs, 1):
            if pair is None or (pair := self.step(pair, z)) is None:
                return compress(inputs[:count])
        return None


def _sign_change(other: Conventions) -> Example | None:
    """Random inputs seldom give one cell both signs, and only then do its records differ."""
    pair = CalibratorPair(other, 9, 1)
    game = pair.default.games[pair.default.scales.index((3, 4))]
    for cells in islice(sign_changes(game, Budget()), 3):
        driver = Driver(pair.default, 3, 1, Fraction(1, 2))
        driver.play(cells, cells[-1:])
        if differing := pair.first_difference(compress(driver.inputs + driver.inputs[-1:] * 64)):
            return example_of(pair.default, differing)
    return None


def calibrator_witness(other: Conventions) -> tuple[Example | None, str]:
    if other.per_sign and (changed := _sign_change(other)):
        return changed, "a steered input in which a cell changes sign; not the shortest"
    best: Example | None = None
    rounds, where = 8, "τ = 3 or 4, h = 1 or 2, z a multiple of 1/8"
    for tau, h in product((3, 4), (1, 2)):
        pair = CalibratorPair(other, tau, h)
        search: Search[Pair, Fraction] = Search(((), ()), pair.successors)
        if inputs := search.first_path(lambda states: states is None, rounds):
            best, rounds = example_of(pair.default, compress(inputs)), len(inputs) - 1
    if best:
        return best, f"a shortest input for {where}"

    pair, random, found = CalibratorPair(other, 7, 1), Random(0), []
    for _ in range(40):
        blocks = [(Fraction(random.randint(0, 32), 32), random.randint(1, 16)) for _ in range(16)]
        if differing := pair.first_difference(blocks):
            found.append(shrink(differing, pair.first_difference, Budget()))
    cleared = f"none within {rounds} rounds for {where}"
    if not found:
        return None, f"{cleared}, nor in 40 sampled runs at τ = 7, h = 1"
    shortest = min(found, key=lambda blocks: sum(count for _, count in blocks))
    return example_of(pair.default, shortest), f"the shortest found by sampling; {cleared}"


def forecaster_witness(other: Conventions) -> tuple[Example | None, str]:
    def next_mix(conventions: Conventions, horizon: int, outcomes: tuple[int, ...]) -> object:
        plan = make_plan(horizon, conventions=conventions)
        engine = ReferenceEngine(plan)
        engine.run(bytearray(outcomes), GIVEN, False)
        return engine.offer().mix(plan.size)

    where = "T = 3..20, seed 0"
    for rounds in range(7):
        for horizon, outcomes in product(
            range(max(3, rounds + 1), 21), product((0, 1), repeat=rounds)
        ):
            if next_mix(DEFAULT, horizon, outcomes) != next_mix(other, horizon, outcomes):
                witness = {"horizon": horizon, "seed": 0, "outcomes": list(outcomes)}
                return witness, f"the fewest outcomes after which μ_t differs, for {where}"
    return None, f"{where}, the first 7 rounds"


WITNESSES = {
    "game": game_witness,
    "calibrator": calibrator_witness,
    "forecaster": forecaster_witness,
}


def audit_conventions(
    names: list[str], workers: int | None, report: Callable[[str], None] = lambda progress: None
) -> list[Difference]:
    """Verdicts are compared at the smallest sizes that show the known refutations."""
    for name in names:
        require_choice("convention", name, CONVENTIONS)
    variants = [
        (name, value, replace(DEFAULT, **{name: value}))
        for name in names or CONVENTIONS
        for value in CONVENTIONS[name].values
        if value != getattr(DEFAULT, name)
    ]
    affected = {
        name: [c.id for c in CLAIMS.values() if c.group in AFFECTED[CONVENTIONS[name].layer]]
        for name, _, _ in variants
    }
    cases = dict.fromkeys(
        (claim, conventions)
        for name, _, other in variants
        for conventions in (DEFAULT, other)
        for claim in affected[name]
    )
    base = Request(
        effort=QUICK,
        engine="reference",
        budget=Budget(memory=default_memory(workers or default_jobs())),
    )
    requests = [(claim, replace(base, conventions=each)) for claim, each in cases]
    results = check_all(requests, workers, CHECK_SECONDS, report)
    checked = dict(zip(cases, results, strict=True))
    jobs = [partial(WITNESSES[CONVENTIONS[name].layer], other) for name, _, other in variants]
    witnesses = dict(run_jobs(jobs, workers, None))

    differences = []
    for index, (name, value, other) in enumerate(variants):
        if isinstance(found := witnesses[index], Stopped):
            raise SprcheckError(f"the search for a witness of {name} stopped: {found.reason}")
        pairs = ((checked[claim, DEFAULT], checked[claim, other]) for claim in affected[name])
        changed = [
            {
                "claim": old.claim,
                "default": old.verdict,
                "alternative": new.verdict,
                "scope": new.scope,
            }
            for old, new in pairs
            if old.verdict != new.verdict
        ]
        meaning = CONVENTIONS[name].meaning
        differences.append(
            Difference(name, getattr(DEFAULT, name), value, meaning, *found, changed)
        )
    return differences
