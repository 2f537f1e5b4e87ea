"""Reference calibrators: deterministic maps from inputs z to forecasts, over immutable states."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Hashable
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

from sprcheck.model import limits
from sprcheck.model.game.labelers import tree_labeler
from sprcheck.model.game.play import Game
from sprcheck.model.game.policy_files.document import tuned_epsilon
from sprcheck.spec.calibrators import spr as rules
from sprcheck.spec.calibrators import two_phase
from sprcheck.spec.calibrators.state import Action, Amount, Boards, Instance, State
from sprcheck.spec.conventions import DEFAULT, Conventions
from sprcheck.spec.errors import SprcheckError, StuckError, require_choice
from sprcheck.spec.game.transcript import Call
from sprcheck.spec.labelers.two_phase import EPSILON

_fraction = lru_cache(maxsize=1 << 12)(Fraction)


def lookup(pairs: tuple[tuple[Any, Any], ...], key: Any) -> Any:
    """In pairs that are sorted by key; 0 if the key is not there."""
    index = bisect_left(pairs, (key,))
    return pairs[index][1] if index < len(pairs) and pairs[index][0] == key else 0


def stored(pairs: tuple[tuple[Any, Any], ...], key: Any, value: Any) -> tuple[tuple[Any, Any], ...]:
    index = bisect_left(pairs, (key,))
    is_there = index < len(pairs) and pairs[index][0] == key
    return (*pairs[:index], (key, value), *pairs[index + is_there :])


class Calibrator(Protocol):
    """All that an outer layer needs: Predict and Update of Section 3.1."""

    @property
    def initial(self) -> Hashable: ...

    def predict(self, state: Any, z: Fraction) -> Fraction: ...

    def step(self, state: Any, z: Fraction) -> tuple[Action, Hashable]: ...


class Identity:
    """Forecasts its input."""

    initial = ()

    def predict(self, state: Hashable, z: Fraction) -> Fraction:
        return z

    def step(self, state: Hashable, z: Fraction) -> tuple[Action, Hashable]:
        return Action("repeat", z), state


class BoardCalibrator(Boards):
    """Remove a bias if one can be removed, else place it. Subclasses supply the guards."""

    labeler_name: str
    per_sign: bool
    initial: State = ()

    def __init__(
        self, tau: int, h: int, i0: int, scales: list[tuple[int, int]], conventions: Conventions
    ) -> None:
        self.tau, self.h, self.i0, self.conventions = tau, h, i0, conventions
        self.scales = scales if conventions.loop_order == "increasing" else scales[::-1]
        self.one = 2 << tau
        self.counts = [2 << i for i, _ in self.scales]
        self.caps = [rules.capacity(i, j) * self.one for i, j in self.scales]
        self.labeler = tree_labeler(self.labeler_name, conventions)
        self.games = [Game(1 << i, self.labeler, conventions.rollback) for i, _ in self.scales]
        self._ends = rules.ends_of(conventions)
        self._located: dict[Amount, list[tuple[int, int]]] = {}

    @abstractmethod
    def prob(self, scale: int, interval: int, sign: int) -> int:
        """The forecast, in widths of the scale."""

    @abstractmethod
    def removable(
        self, instance: Instance, z: Amount, cell: int, parity: int
    ) -> list[tuple[int, int]]:
        """The charged (cell, sign) pairs whose bias the input, at (cell, parity), may reduce."""

    @abstractmethod
    def fall_back(self, z: Amount) -> Action: ...

    def record_key(self, cell: int, sign: int) -> tuple[int, int]:
        return cell, rules.record_key(sign, self.per_sign)

    def active_bias(self, instance: Instance, cell: int) -> Amount:
        key = self.record_key(cell, lookup(instance.position.board, cell))
        bias: Amount = lookup(instance.records, key)
        return bias

    def predict(self, state: State, z: Fraction) -> Fraction:
        return self.decide(state, z).forecast

    def decide(self, state: State, z: Fraction) -> Action:
        amount = self.amount(z)
        places = self._locate(amount)
        for instance in state:
            if instance.charged and (
                found := self.removable(instance, amount, *places[instance.scale])
            ):
                pick = min if self.conventions.removal_cell == "smallest" else max
                return self._action("remove", instance, *pick(found))

        used = {instance[:2]: instance for instance in state}
        strict = self.conventions.placement_threshold == "strict"
        for scale, (cell, parity) in enumerate(places):
            instance = used.get((scale, parity)) or Instance(
                scale, parity, self.games[scale].initial, (), ()
            )
            if rules.has_room(self.active_bias(instance, cell), self.caps[scale], strict):
                if sign := lookup(instance.position.board, cell):
                    return self._action("place", instance, cell, sign)
                call = self.games[scale].call(instance.position, cell)
                return self._action("place", instance, cell, call.sign, call)
        return self.fall_back(amount)

    def step(self, state: State, z: Fraction) -> tuple[Action, State]:
        action = self.decide(state, z)
        if (old := action.instance) is None:
            return action, state
        key = self.record_key(action.cell, action.sign)
        bias = rules.recorded(
            lookup(old.records, key), self.amount(z), self.amount(action.forecast)
        )
        position = action.call.after if action.call else old.position
        new = Instance(old.scale, old.parity, position, stored(old.records, key, bias), old.charged)
        if action.call or self._charge(new, action.cell) != lookup(old.charged, action.cell):
            cells = sorted({cell for (cell, _), _ in new.records})
            charges = ((cell, self._charge(new, cell)) for cell in cells)
            new = new._replace(charged=tuple(entry for entry in charges if entry[1]))
        index = bisect_left(state, new[:2])
        return action, (*state[:index], new, *state[index + bool(old.records) :])

    def amount(self, z: Fraction) -> Amount:
        numerator, denominator = z.as_integer_ratio()
        whole, rest = divmod(numerator * self.one, denominator)
        return z * self.one if rest else whole

    def _charge(self, instance: Instance, cell: int) -> int:
        strict = self.conventions.removal_threshold == "strict"
        return int(rules.charge(self.active_bias(instance, cell), self.one, strict))

    def _locate(self, z: Amount) -> list[tuple[int, int]]:
        """cell(i, j, z) at every scale, as (cell, parity)."""
        if z not in self._located:
            if len(self._located) > 1 << 12:
                self._located.clear()
            intervals = [rules.interval_of(z, self.one // n, n, **self._ends) for n in self.counts]
            if not all(0 <= m < n for m, n in zip(intervals, self.counts, strict=True)):
                raise StuckError(f"no cell holds z = {Fraction(z, self.one)}")
            self._located[z] = [(rules.cell_of(m), rules.parity_of(m)) for m in intervals]
        return self._located[z]

    def _action(
        self, rule: str, instance: Instance, cell: int, sign: int, call: Call | None = None
    ) -> Action:
        widths = self.prob(instance.scale, rules.interval_at(cell, instance.parity), sign)
        forecast = _fraction(widths, self.counts[instance.scale])
        return Action(rule, forecast, instance, cell, sign, call)


def spr_shape(tau: int, h: int | None, i0: int | None = None) -> int:
    if i0 is not None:
        raise SprcheckError("i0 belongs to the two-phase and tuned methods only")
    h = rules.default_h(tau) if h is None else h
    limits.require_range("h", h, 1, tau - 1, f", since h must be less than tau = {tau}")
    return h


def two_phase_shape(method: str, tau: int, h: int | None, i0: int | None) -> tuple[int, int]:
    """(h, i₀), with the defaults filled in and checked."""
    epsilon = tuned_epsilon() if method == "tuned" else EPSILON
    i0 = two_phase.default_i0(tau, epsilon) if i0 is None else i0
    limits.require_range("i0", i0, 1, tau - 1, f", since i0 must be less than tau = {tau}")
    h = two_phase.default_h(tau, i0) if h is None else h
    limits.require_range("h", h, 1, tau - i0, f", since i0 + h must be at most tau = {tau}")
    return h, i0


class SprCalibrator(BoardCalibrator):
    name = "spr"
    labeler_name = "ab"

    def __init__(self, tau: int, h: int | None = None, conventions: Conventions = DEFAULT) -> None:
        limits.require_range("tau", tau, 2, limits.TAU)
        h = spr_shape(tau, h)
        super().__init__(tau, h, 1, rules.scales(tau, h), conventions)
        self.per_sign = conventions.per_sign

    def prob(self, scale: int, interval: int, sign: int) -> int:
        return int(rules.prob(interval, sign, self.counts[scale]))

    def removable(
        self, instance: Instance, z: Amount, cell: int, parity: int
    ) -> list[tuple[int, int]]:
        if parity != instance.parity:
            return []
        return [entry for entry in instance.charged if rules.removable(*entry, cell)]

    def fall_back(self, z: Amount) -> Action:
        raise StuckError(f"no cell is admissible for z = {Fraction(z, self.one)}")


class TwoPhaseCalibrator(BoardCalibrator):
    """It is named after its labeler: `two-phase` or `tuned`."""

    per_sign = True

    def __init__(
        self,
        tau: int,
        h: int | None,
        i0: int | None,
        conventions: Conventions,
        name: str = "two-phase",
    ) -> None:
        self.name = self.labeler_name = name
        limits.require_range("tau", tau, 2, limits.TAU)
        h, i0 = two_phase_shape(name, tau, h, i0)
        super().__init__(tau, h, i0, two_phase.scales(i0, h), conventions)
        self.rounding_count = two_phase.rounding_count(i0, h)

    def prob(self, scale: int, interval: int, sign: int) -> int:
        return int(two_phase.prob(interval, sign))

    def removable(
        self, instance: Instance, z: Amount, cell: int, parity: int
    ) -> list[tuple[int, int]]:
        width = self.one // self.counts[instance.scale]
        return [
            (other, sign)
            for other, sign in instance.charged
            if two_phase.removable(rules.interval_at(other, instance.parity), sign, z, width)
        ]

    def fall_back(self, z: Amount) -> Action:
        count = self.rounding_count
        return Action("round", Fraction(two_phase.rounded(z, self.one // count), count))


TWO_PHASE_METHODS = ("two-phase", "tuned")
CALIBRATORS = ("spr", *TWO_PHASE_METHODS)


def default_rollback(method: str) -> str:
    return two_phase.ROLLBACK if method in TWO_PHASE_METHODS else DEFAULT.rollback


def board_calibrator(
    method: str, tau: int, h: int | None, i0: int | None, conventions: Conventions
) -> BoardCalibrator:
    require_choice("calibrator", method, CALIBRATORS)
    if method in TWO_PHASE_METHODS:
        return TwoPhaseCalibrator(tau, h, i0, conventions, method)
    limits.require_range("tau", tau, 2, limits.TAU)
    return SprCalibrator(tau, spr_shape(tau, h, i0), conventions)
