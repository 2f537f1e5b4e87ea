"""The claims of Dai and Fishelson about their calibrator, in the units of `cells`."""

from fractions import Fraction
from functools import lru_cache

from sprcheck.spec.calibrators import spr as rules
from sprcheck.spec.calibrators import two_phase
from sprcheck.spec.calibrators.view import CalibratorState, CellState
from sprcheck.spec.claims.cells import CAPPED_SCOPE, REALS, TIES, CellRules
from sprcheck.spec.claims.claim import (
    CELL_RULES,
    DAI_FISHELSON,
    TWO_PHASE,
    Case,
    Claim,
    Proof,
    Subject,
)
from sprcheck.spec.claims.obligation import Obligation
from sprcheck.spec.claims.predicates import excess, never
from sprcheck.spec.claims.runs import longest_transcript
from sprcheck.spec.game.board import EMPTY, MINUS, PLUS, kills
from sprcheck.spec.ops import Term, between, every, implies, ite, magnitude


def records_are_capped(sign: Term, plus: Term, minus: Term, cap: Term, one: Term) -> Term:
    """`two-phase-records` at one cell."""
    return every(
        between(0, plus, ite(sign == PLUS, cap + one, one)),
        between(0, -minus, ite(sign == MINUS, cap + one, one)),
    )


def _has_two_records() -> Term:
    return True, rules.record_key(PLUS, True) != rules.record_key(MINUS, True)


def two_phase_records(subject: Subject) -> list[Obligation]:
    at = CellRules(subject.conventions)

    def capped(sign: Term, plus: Term, minus: Term, cap: Term, cells: Term) -> Term:
        known = every(between(MINUS, sign, PLUS), cells >= 1, cap >= 4 * cells)
        return every(known, records_are_capped(sign, plus, minus, cap, 2 * cells))

    def updated(sign: Term, plus: Term, minus: Term, z: Term, interval: Term) -> Term:
        p = two_phase.prob(interval, sign)
        return (
            ite(sign == PLUS, rules.recorded(plus, z, p), plus),
            ite(sign == PLUS, minus, rules.recorded(minus, z, p)),
        )

    def start(cells: Term, cap: Term) -> Term:
        return (cells >= 1) & (cap >= 4 * cells), capped(EMPTY, 0, 0, cap, cells)

    def remove_or_erase(
        z: Term, cells: Term, interval: Term, sign: Term, plus: Term, minus: Term, cap: Term
    ) -> Term:
        active = two_phase.active_bias(sign, plus, minus)
        charged = rules.charge(active, 2 * cells, at.strict_removal)
        own = at.interval(z, cells)
        erased = every(
            rules.parity_of(own) == rules.parity_of(interval),
            kills(rules.cell_of(interval), sign, rules.cell_of(own)),
        )
        assumption = every(
            at.located(z, cells),
            between(0, interval, 2 * cells - 1),
            capped(sign, plus, minus, cap, cells),
        )
        new_plus, new_minus = updated(sign, plus, minus, z, interval)
        return assumption, ite(
            two_phase.removable(interval, charged, z, 1),
            capped(sign, new_plus, new_minus, cap, cells),
            implies(erased, capped(EMPTY, plus, minus, cap, cells)),
        )

    def place(
        z: Term, cells: Term, was: Term, sign: Term, plus: Term, minus: Term, cap: Term
    ) -> Term:
        assumption = every(
            at.located(z, cells),
            capped(was, plus, minus, cap, cells),
            ite(was == EMPTY, (sign == PLUS) | (sign == MINUS), sign == was),
            rules.has_room(two_phase.active_bias(was, plus, minus), cap, at.strict_placement),
        )
        new_plus, new_minus = updated(sign, plus, minus, z, at.interval(z, cells))
        return assumption, capped(sign, new_plus, new_minus, cap, cells)

    steps = [Obligation(f.__name__, f, REALS, True) for f in (start, remove_or_erase, place)]
    return [*steps, *TIES, Obligation("each sign has its record", _has_two_records, inductive=True)]


@lru_cache(maxsize=1 << 14)
def _records_over_cap(cell: CellState) -> str | None:
    sign = {"+": PLUS, "-": MINUS}.get(cell.sign, EMPTY)
    if records_are_capped(sign, cell.plus_record, cell.minus_record, 1 << cell.j - cell.i, 1):
        return None
    return f"{cell.name} has records {cell.plus_record} and {cell.minus_record}"


def records_over_cap(state: CalibratorState) -> str | None:
    return next(filter(None, map(_records_over_cap, state.cells)), None)


TWO_PHASE_RECORDS = Claim(
    "two-phase-records",
    TWO_PHASE,
    "A + record is ≥ 0 and a − record ≤ 0. An active one is at most 2^(j−i) + 1 in size, "
    "an inactive one at most 1.",
    DAI_FISHELSON,
    "Z3, inductive; graph",
    (Case("proved", "reuse", "two-phase"),),
    never(records_over_cap),
    Proof(CAPPED_SCOPE, two_phase_records),
    must_fire=(*CELL_RULES, "round"),
    calibrator="two-phase",
)


def two_phase_rounding(subject: Subject) -> list[Obligation]:
    def body(z: Term) -> Term:
        return z >= 0, 2 * magnitude(z - two_phase.rounded(z, 1)) <= 1

    return [Obligation("rounding errs by half a step at most", body, REALS)]


def ledger(state: CalibratorState) -> str | None:
    rounding = Fraction(state.rounds, 4 << state.i0 + state.h)
    return excess(state.bias, state.recorded_bias + rounding, "the true bias", "its bound")


TWO_PHASE_LEDGER = Claim(
    "two-phase-ledger",
    TWO_PHASE,
    "The true bias is at most the sum of the records' sizes plus T·2^−(i₀+h+2).",
    DAI_FISHELSON,
    "graph; search; Z3",
    (Case("tested", "reuse", "two-phase"),),
    never(ledger, "ledger"),
    Proof("the error of one rounding proved", two_phase_rounding, complete=False),
    must_fire=(*CELL_RULES, "round"),
    calibrator="two-phase",
)


def reduced_length(state: CalibratorState) -> str | None:
    tau, i0 = state.tau, state.i0

    def bound_at(i: int, j: int) -> int:
        if i > i0:
            return 1 << tau - i0 - state.h
        return 1 << tau if j == i0 + 1 else 2 << tau - j

    return longest_transcript(state, bound_at)


TWO_PHASE_REDUCED_LENGTH = Claim(
    "two-phase-reduced-length",
    TWO_PHASE,
    "rlen ≤ 2^τ at (i₀, i₀+1), ≤ 2^(τ−j+1) at the other (i₀, j), and ≤ 2^(τ−i₀−h) at finer scales.",
    DAI_FISHELSON,
    "graph; search",
    (Case("tested", "reuse", "two-phase"),),
    never(reduced_length),
    must_fire=(*CELL_RULES, "round"),
    calibrator="two-phase",
)


def distinct_forecasts(state: CalibratorState) -> str | None:
    bound = (2 << state.i0) + 1 + Fraction(1 << state.tau, 2 << state.i0 + state.h)
    return excess(state.distinct_forecasts, bound, "the number of distinct forecasts", "its bound")


TWO_PHASE_DISTINCT_FORECASTS = Claim(
    "two-phase-distinct-forecasts",
    TWO_PHASE,
    "At most 2^(i₀+1) + 1 + 2^(τ−i₀−h−1) distinct forecasts are made.",
    DAI_FISHELSON,
    "graph; search",
    (Case("tested", "reuse", "two-phase"),),
    never(distinct_forecasts, "forecasts"),
    must_fire=(*CELL_RULES, "round"),
    calibrator="two-phase",
)
