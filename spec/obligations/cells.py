"""Claims about one cell of a calibrator, at every scale at once.

Lengths are in interval widths. Then [0, 1] has length `count` = 2·cells, 2^(−i) is 2, and
all is linear. `cells` is any positive integer, so the powers of two are covered.
"""

from sprcheck.spec.calibrators import spr as rules
from sprcheck.spec.calibrators import two_phase
from sprcheck.spec.conventions import Conventions
from sprcheck.spec.game.board import EMPTY, MINUS, PLUS, kills
from sprcheck.spec.obligations import Obligation, every
from sprcheck.spec.ops import Term, between, implies, ite, magnitude, negate

REALS = ("z", "bias", "cap", "plus", "minus")


def bias_is_capped(sign: Term, bias: Term, cap: Term, one: Term, step: Term) -> Term:
    """The inductive form of `bias-cap`; `step` is 2^(−i)."""
    return every(
        magnitude(bias) < cap + step,
        implies(sign != MINUS, bias >= -one),
        implies(sign != PLUS, bias <= one),
    )


def records_are_capped(sign: Term, plus: Term, minus: Term, cap: Term, one: Term) -> Term:
    """`two-phase-records` at one cell."""
    return every(
        between(0, plus, ite(sign == PLUS, cap + one, one)),
        between(0, -minus, ite(sign == MINUS, cap + one, one)),
    )


class CellClaims:
    def __init__(self, conventions: Conventions) -> None:
        self.ends = conventions.intervals == "right-open", conventions.last_interval == "closed"
        self.strict_removal = conventions.removal_threshold == "strict"
        self.strict_placement = conventions.placement_threshold == "strict"

    def _interval(self, z: Term, cells: Term) -> Term:
        return rules.interval_of(z, 1, 2 * cells, *self.ends)

    def _located(self, z: Term, cells: Term) -> Term:
        """z ∈ [0, 1] has a cell."""
        in_range = between(0, self._interval(z, cells), 2 * cells - 1)
        return every(cells >= 1, between(0, z, 2 * cells), in_range)

    def _removal(self, z: Term, cells: Term, cell: Term, bias: Term) -> tuple[Term, Term]:
        """(whether SPR-Calibration may remove from `cell` on z's board, the bias if it does)."""
        interval = self._interval(z, cells)
        sign = rules.charge(bias, 2 * cells, self.strict_removal)
        forecast = rules.prob(rules.interval_at(cell, rules.parity_of(interval)), sign, 2 * cells)
        enabled = every(
            self._located(z, cells),
            between(1, cell, cells),
            rules.removable(cell, sign, rules.cell_of(interval)),
        )
        return enabled, rules.recorded(bias, z, forecast)

    def _placed(self, z: Term, cells: Term, sign: Term, bias: Term) -> Term:
        return rules.recorded(bias, z, rules.prob(self._interval(z, cells), sign, 2 * cells))

    def cell_partition(self) -> list[Obligation]:
        def body(z: Term, cells: Term, cell: Term, parity: Term) -> Term:
            interval = self._interval(z, cells)
            own = rules.cell_of(interval), rules.parity_of(interval)
            holds_z = rules.contains(rules.interval_at(cell, parity), z, 1, 2 * cells, *self.ends)
            return every(
                between(0, z, 2 * cells), between(1, cell, cells), between(0, parity, 1)
            ), every(
                between(1, own[0], cells),
                between(0, own[1], 1),
                holds_z == every(cell == own[0], parity == own[1]),
            )

        return [Obligation("z lies in cell(i, j, z) and in no other", body, REALS)]

    def forecast_brackets_cell(self) -> list[Obligation]:
        def body(z: Term, cells: Term) -> Term:
            low, high = (rules.prob(self._interval(z, cells), s, 2 * cells) for s in (PLUS, MINUS))
            near = between(z - 2, low, z) & between(z, high, z + 2)
            return self._located(z, cells), every(near, low >= 0, high <= 2 * cells)

        return [Obligation("both forecasts of z's cell", body, REALS)]

    def removal_shrinks(self) -> list[Obligation]:
        def body(z: Term, cells: Term, cell: Term, bias: Term) -> Term:
            enabled, after = self._removal(z, cells, cell, bias)
            kept = ite(bias > 0, after > 0, after < 0)
            return enabled, every(kept, magnitude(after) <= magnitude(bias))

        return [Obligation("a removal", body, REALS)]

    def bias_cap(self) -> list[Obligation]:
        def capped(sign: Term, bias: Term, cap: Term, cells: Term) -> Term:
            known = every(between(MINUS, sign, PLUS), cells >= 1, cap >= 4 * cells)
            return every(known, bias_is_capped(sign, bias, cap, 2 * cells, 2))

        def start(cells: Term, cap: Term) -> Term:
            return (cells >= 1) & (cap >= 4 * cells), capped(EMPTY, 0, cap, cells)

        def remove(z: Term, cells: Term, cell: Term, sign: Term, bias: Term, cap: Term) -> Term:
            enabled, after = self._removal(z, cells, cell, bias)
            return every(enabled, capped(sign, bias, cap, cells)), capped(sign, after, cap, cells)

        def erase(z: Term, cells: Term, cell: Term, sign: Term, bias: Term, cap: Term) -> Term:
            """A call comes only in a round in which no removal was enabled."""
            assumption = every(
                self._located(z, cells),
                between(1, cell, cells),
                capped(sign, bias, cap, cells),
                negate(self._removal(z, cells, cell, bias)[0]),
                kills(cell, sign, rules.cell_of(self._interval(z, cells))),
            )
            return assumption, capped(EMPTY, bias, cap, cells)

        def place(z: Term, cells: Term, was: Term, sign: Term, bias: Term, cap: Term) -> Term:
            assumption = every(
                self._located(z, cells),
                capped(was, bias, cap, cells),
                ite(was == EMPTY, (sign == PLUS) | (sign == MINUS), sign == was),
                rules.has_room(bias, cap, self.strict_placement),
            )
            return assumption, capped(sign, self._placed(z, cells, sign, bias), cap, cells)

        return [Obligation(f.__name__, f, REALS, True) for f in (start, remove, erase, place)]

    def step_total(self) -> list[Obligation]:
        def located(z: Term, cells: Term) -> Term:
            return every(cells >= 1, between(0, z, 2 * cells)), self._located(z, cells)

        def remove(z: Term, cells: Term, cell: Term, bias: Term, rounds: Term) -> Term:
            enabled, after = self._removal(z, cells, cell, bias)
            return every(enabled, magnitude(bias) <= 2 * rounds), magnitude(after) <= 2 * rounds

        def place(z: Term, cells: Term, sign: Term, bias: Term, rounds: Term) -> Term:
            assumption = every(self._located(z, cells), magnitude(bias) <= 2 * rounds)
            return assumption, magnitude(self._placed(z, cells, sign, bias)) <= 2 * (rounds + 1)

        def room(bias: Term, rounds: Term, horizon: Term) -> Term:
            """At the last scale, (τ − h, τ), the cap is 2·2^τ widths."""
            assumption = every(rounds < horizon, magnitude(bias) <= 2 * rounds)
            return assumption, rules.has_room(bias, 2 * horizon, self.strict_placement)

        def last_scale() -> Term:
            """Ties the cap that `room` assumes to the rules' own list of scales."""
            lasts = [
                (tau, *rules.scales(tau, h)[-1]) for tau in range(2, 33) for h in range(1, tau)
            ]
            return True, all(rules.capacity(i, j) * (2 << i) == 2 << tau for tau, i, j in lasts)

        steps = (located, remove, place, room, last_scale)
        return [Obligation(f.__name__, f, REALS, True) for f in steps]

    def two_phase_records(self) -> list[Obligation]:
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
            charged = rules.charge(active, 2 * cells, self.strict_removal)
            own = self._interval(z, cells)
            erased = every(
                rules.parity_of(own) == rules.parity_of(interval),
                kills(rules.cell_of(interval), sign, rules.cell_of(own)),
            )
            assumption = every(
                self._located(z, cells),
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
                self._located(z, cells),
                capped(was, plus, minus, cap, cells),
                ite(was == EMPTY, (sign == PLUS) | (sign == MINUS), sign == was),
                rules.has_room(two_phase.active_bias(was, plus, minus), cap, self.strict_placement),
            )
            new_plus, new_minus = updated(sign, plus, minus, z, self._interval(z, cells))
            return assumption, capped(sign, new_plus, new_minus, cap, cells)

        return [Obligation(f.__name__, f, REALS, True) for f in (start, remove_or_erase, place)]


def two_phase_rounding() -> list[Obligation]:
    def body(z: Term) -> Term:
        return z >= 0, 2 * magnitude(z - two_phase.rounded(z, 1)) <= 1

    return [Obligation("rounding errs by half a step at most", body, REALS)]
