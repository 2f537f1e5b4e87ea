"""Searches the staged policies for the one with the largest ε. Nothing here is trusted.

Linear programs improve the numbers of a fixed layout. Between them, each table is drawn again
from the stages that suit it best, and the turns that cost the most get a stage of their own.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import log
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, hstack
from scipy.special import expit, logit

from sprcheck.checkers.certificates.staged import checking
from sprcheck.checkers.certificates.staged.accounts import (
    Accounts,
    Layout,
    accounts_of,
    between,
    counts_at,
    peaks,
    worth,
)
from sprcheck.model.families.staged import StagedPolicy, StagePlan, Turn
from sprcheck.spec.labelers.certificate import Certificate
from sprcheck.spec.labelers.staged import UNIT, Stage

BASE = Fraction("1.0002")  # close to 1, so that whole shifts give fine weights
MOST_STAGES = 24  # each costs Coq some seconds
STEPS, NUDGE, PENALTY = 20, 1e-7, 20
MOST_PIVOTS = 10_000  # the simplex method can cycle
MARKS = np.linspace(-7, 7, 141)
# A stage's numbers: kept, total and erased, then the logarithms of two weights and two rates.
STRIDES = 0.004, 0.004, 0.004, 0.05, 0.05, 0.08, 0.08
LEAST, MOST = (0.01, 0.01, 0.01, -1.3, -1.3, -4, -4), (2, 2, 2, 1.3, 1.3, 6, 6)
WAITING = (0.8, 0.91, 0.8), (0.85, 0.88, 0.73), (0.78, 0.86, 0.8), (0.73, 0.9, 0.85)
"""A rough guess to start from: the signs held by four stages that wait."""


class Draft(NamedTuple):
    """`marks` are the turns' starts, stretched over the whole line."""

    layout: Layout
    exponents: Any
    numbers: Any
    marks: Any

    @property
    def vector(self) -> Any:
        return np.r_[self.exponents, self.numbers.ravel(), self.marks]

    def moved_to(self, vector: Any) -> "Draft":
        """The vector may have a further axis."""
        numbers = vector[2 : 2 + self.numbers.size].reshape(-1, 7, *vector.shape[1:])
        return Draft(self.layout, vector[:2], numbers, vector[2 + self.numbers.size :])


def _rules(draft: Draft) -> tuple[Certificate, Stage, Any]:
    layout, numbers = draft.layout, draft.numbers.swapaxes(0, 1)
    ones = np.ones(numbers[0].shape)
    c = Certificate(*(number * ones for number in (*draft.exponents, float(BASE))), *numbers[:3])
    stage = Stage(
        layout.waits[:, None] * ones, *np.exp(numbers[5:]) * UNIT, *numbers[3:5] / log(BASE)
    )
    waits = layout.waits[layout.owner, None]
    starts = np.where(waits, 1 + np.exp(draft.marks), expit(draft.marks))
    return c, stage, np.where(layout.opens_table[:, None], waits, starts)


def _accounts(draft: Draft) -> Accounts:
    return accounts_of(draft.layout, *_rules(draft.moved_to(draft.vector[:, None])))


def _room(draft: Draft, vectors: Any, peak: Any) -> Any:
    """What each account has to spare at its peak and at its ends, and each turn's width."""
    many, layout = draft.moved_to(vectors), draft.layout
    accounts, beta = accounts_of(layout, *_rules(many)), many.exponents[1]
    places = counts_at(accounts, beta, peak), accounts.first, accounts.last
    inner = ~layout.opens_table & ~layout.closes_table
    widths = (np.roll(many.marks, -1, 0) - many.marks)[inner]
    return np.vstack([*(accounts.limit - worth(accounts, at, beta) for at in places), widths])


def _improved(draft: Draft, pace: float) -> tuple[float, Draft, Any]:
    """(ε, the best draft met, what each account costs there). A stride halves if it turns back."""
    strides = np.tile(STRIDES, len(draft.numbers)), np.full(len(draft.marks), 0.25)
    longest = pace * np.r_[0.002, 0.002, *strides]
    size, reach, last, found = len(longest), longest, 0 * longest, []
    # A small charge for moving keeps the numbers that do not matter where they are.
    gain, charge = np.arange(size) < 2, 2e-6 / longest
    cost = np.r_[charge + gain, charge - gain, PENALTY]
    for number in range(STEPS):
        accounts, here = _accounts(draft), draft.vector[:, None]
        peak = peaks(accounts, draft.exponents[1], halvings=22)
        spare = _room(draft, here, peak)[:, 0]
        slopes = (_room(draft, here + NUDGE * np.eye(size), peak) - spare[:, None]) / NUDGE
        near = spare < abs(slopes) @ reach
        matrix = csr_array(slopes[near])
        solved: Any = linprog(
            cost,
            hstack([-matrix, matrix, -np.ones((near.sum(), 1))]),
            spare[near],
            bounds=np.c_[0 * cost, np.r_[reach, reach, np.inf]],
            options={"maxiter": MOST_PIVOTS},
        )
        prices = np.zeros(len(spare))
        prices[near] = -solved.ineqlin.marginals if solved.success else 0
        prices = prices[: 3 * len(accounts.limit)].reshape(3, -1).sum(axis=0)
        found.append((1 - draft.exponents.sum() + 4 * min(0, spare.min()), draft, prices))
        if not solved.success:
            break
        step = solved.x[:size] - solved.x[size:-1]
        growth = np.where(step * last < 0, 0.5, 1.2) * (1 if number < 0.7 * STEPS else 0.8)
        draft, last = draft.moved_to(draft.vector + step), step
        reach = np.minimum(longest, reach * growth)
        draft = draft._replace(
            numbers=draft.numbers.clip(LEAST, MOST), marks=draft.marks.clip(-9, 9)
        )
    return max(found, key=lambda each: each[0])


def _of_turns(waits: Any, exponents: Any, numbers: Any, turns: list[Any]) -> Draft:
    """A turn is (stage, is the same side, next stage, mark)."""
    *columns, marks = map(np.array, zip(*turns, strict=True))
    return Draft(Layout(np.array(waits), *columns), exponents, np.array(numbers), marks)


def _endings(waits: Any, exponents: Any, numbers: Any) -> Any:
    """The three accounts at each of `MARKS`, by stage and side."""
    sides = [(index, is_same) for index in range(len(waits)) for is_same in (True, False)]
    draft = _of_turns(waits, exponents, numbers, [(*at, 0, mark) for at in sides for mark in MARKS])
    accounts, count = _accounts(draft), len(draft.marks)
    heights = worth(accounts, accounts.first, exponents[1])[:, 0]
    endings = heights[: 3 * count].reshape(3, len(waits), 2, -1)
    endings[1, ~waits, 0, 0] = heights[3 * count :][: (~waits).sum()]  # only one half was called
    return endings


def _redrawn(waits: Any, exponents: Any, numbers: Any, enough: float) -> Draft:
    """Each table takes the stages with the most to spare, or the fewest that have `enough`."""
    endings, turns = _endings(waits, exponents, numbers), []
    for index, side in np.ndindex(len(waits), 2):
        spare = (numbers[:, :3, None] - endings[:, index, side]).min(axis=1)
        suits, at = spare >= np.minimum(spare.max(axis=0), enough), 0
        while at < len(MARKS):
            lengths = np.c_[suits[:, at:], np.zeros(len(waits), bool)].argmin(axis=1)
            turns.append((index, side == 0, lengths.argmax(), MARKS[at] - 0.05))
            at += lengths.max()
    used = set(range(len(waits)))
    while used != (reached := {following for index, _, following, _ in turns if index in used}):
        used = reached
    kept = sorted(used)
    turns = [(kept.index(i), side, kept.index(j), mark) for i, side, j, mark in turns if i in used]
    return _of_turns(waits[kept], exponents, numbers[kept], turns)


def _grown(draft: Draft, prices: Any, random: Any) -> Draft:
    """Halves the turns in which one half leaves the most unused, and copies their next stages."""
    layout, count, accounts = draft.layout, len(draft.marks), _accounts(draft)
    waits, numbers, prices = (
        list(layout.waits),
        list(draft.numbers),
        prices[: 3 * count].reshape(3, -1),
    )
    worths = np.array([np.bincount(layout.following, row, len(waits)) for row in prices])
    worths = (worths / (worths.sum(axis=0) + 1e-12))[:, layout.following, None]
    along = worth(accounts, between(accounts, np.linspace(0, 1, 17)), draft.exponents[1])
    halves = np.c_[along[:, :9].max(axis=1), along[:, 8:].max(axis=1)][: 3 * count].reshape(
        3, -1, 2
    )
    unused = draft.numbers[layout.following, :3].T[..., None] - halves
    gains = (
        (unused * worths).sum(axis=0)
        * prices.sum(axis=0)[:, None]
        * random.uniform(0.5, 1.5, (count, 2))
    )
    turns = [list(turn) for turn in zip(*layout[1:], draft.marks, strict=True)]
    for at in sorted(
        np.argsort(-gains.max(axis=1))[: min(4, MOST_STAGES - len(waits))], reverse=True
    ):
        (owner, is_same, following, _), half = turns[at], gains[at].argmax()
        u, _, opposite = between(accounts, 0.5)[:, at, 0]
        made = opposite * np.exp(draft.numbers[owner, 6 if is_same else 5]) / u
        middle = np.log(made - 1) if waits[owner] else logit(made)
        turns.insert(at + 1, [owner, is_same, following, np.nan_to_num(middle, nan=-9).clip(-9, 9)])
        turns[at + half][2] = len(waits)
        waits.append(waits[following])
        numbers.append(np.r_[halves[:, at, half], numbers[following][3:]])
    return _of_turns(waits, draft.exponents, numbers, turns)


def _guess(random: Any) -> Draft:
    """Stages that wait, and for some of their endings a stage that favours the erased sign."""
    exponents, rate = np.array([0.017, 0.935]), log(10)
    numbers: list[Any] = [(*held, 0, 0, rate, rate) for held in WAITING]
    endings = _endings(np.ones(len(numbers), bool), exponents, np.array(numbers))
    for index, side, count in ((0, 0, 9), (1, 0, 4), (1, 1, 4)):
        for at in np.linspace(35, 125 if count > 4 else 105, count) + random.uniform(-4, 4, count):
            heavy = (1 + np.exp(MARKS[int(at)])) / 10
            length = 0.5 * heavy / (1.1 + heavy) + 0.01
            rates = -log(0.85 * length), -log(1.1 * length)
            numbers.append((*endings[:, index, side, int(at)], 0.65, 0.75, *rates))
    return _redrawn(np.arange(len(numbers)) < len(WAITING), exponents, np.array(numbers), enough=1)


def _rounded(draft: Draft) -> StagedPolicy:
    """A stage that waits goes first: its weights are slight."""
    _, stage, starts = _rules(draft.moved_to(draft.vector[:, None]))
    layout, order = draft.layout, np.argsort(~draft.layout.waits, kind="stable").tolist()
    tables: dict[tuple[int, bool], dict[int, int]] = {}
    for owner, is_same, following, start in zip(*layout[1:], starts[:, 0], strict=True):
        table = tables.setdefault((owner, is_same), {})
        table[max(round(start * UNIT), *table, 0)] = order.index(following)
    plans = (
        StagePlan(
            Stage(*(round(field[index, 0]) for field in stage)),
            *(tuple(map(Turn._make, tables[index, side].items())) for side in (True, False)),
        )
        for index in order
    )
    return StagedPolicy(tuple(plans), name="tuned", base=BASE)


def search(rounds: int, seed: int, report: Callable[[str], None]) -> StagedPolicy:
    """The exponents are fitted again after rounding."""
    random, found = np.random.default_rng(seed), []
    with np.errstate(all="ignore"):
        draft = _guess(random)
        for number in range(1, rounds + 1):
            _, draft, _ = _improved(draft, pace=1)
            draft = _redrawn(draft.layout.waits, draft.exponents, draft.numbers, enough=1e-3)
            epsilon, draft, prices = _improved(draft, pace=0.5)
            found.append((epsilon, draft))
            report(f"round {number} of {rounds}: {len(draft.numbers)} stages, ε ≈ {epsilon:.5f}")
            draft = _grown(draft, prices, random)
        report("fitting the exponents")
        _, best = max(found, key=lambda each: each[0])
        policy, beta = _rounded(best), best.exponents[1]
    exponents = checking.best_exponents(policy, beta - 0.002, beta + 0.002)
    return replace(policy, alpha=exponents[0], beta=exponents[1]) if exponents else policy
