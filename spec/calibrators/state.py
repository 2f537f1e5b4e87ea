"""The state of a calibrator (Definition 2), and a run with its true bias beside its records."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

from sprcheck.spec.calibrators import spr
from sprcheck.spec.calibrators.rules import CalibratorRules
from sprcheck.spec.errors import StuckError
from sprcheck.spec.game.board import EMPTY, SYMBOL
from sprcheck.spec.game.transcript import Call, Position

Length: TypeAlias = int | Fraction
"""A length in units of 1/`one`. Dyadic inputs stay integers, which is much the quicker."""
Key: TypeAlias = tuple[int, int]
"""A cell, and which of its records."""
Intervals: TypeAlias = Sequence[tuple[int, int, int]]
"""The interval that holds z at each scale, with its cell and its parity."""
ratio = lru_cache(maxsize=1 << 16)(Fraction)
_size: Callable[[Any], Length] = abs


def lookup(pairs: tuple[tuple[Any, Any], ...], key: Any) -> Any:
    """The key's value among pairs that are sorted by key, or 0 if it is not there."""
    index = bisect_left(pairs, (key,))
    return pairs[index][1] if index < len(pairs) and pairs[index][0] == key else 0


def stored(pairs: tuple[tuple[Any, Any], ...], key: Any, value: Any) -> tuple[tuple[Any, Any], ...]:
    index = bisect_left(pairs, (key,))
    is_there = index < len(pairs) and pairs[index][0] == key
    return (*pairs[:index], (key, value), *pairs[index + is_there :])


def added(pairs: tuple[tuple[Any, Any], ...], key: Any, more: Any) -> tuple[tuple[Any, Any], ...]:
    index = bisect_left(pairs, (key,))
    if index < len(pairs) and pairs[index][0] == key:
        return (*pairs[:index], (key, pairs[index][1] + more), *pairs[index + 1 :])
    return (*pairs[:index], (key, more), *pairs[index:])


class Instance(NamedTuple):
    """The board G_{i,j,ℓ}. `records` holds the bias of the cells used."""

    scale: int
    parity: int
    position: Position
    records: tuple[tuple[Key, Length], ...]
    charged: tuple[tuple[int, int], ...]  # (cell, sign) of each removable bias; from `records`

    def sign_at(self, cell: int) -> int:
        sign: int = lookup(self.position.board, cell)
        return sign

    def record(self, key: Key) -> Length:
        bias: Length = lookup(self.records, key)
        return bias


State: TypeAlias = tuple[Instance, ...]
"""The instances that have been used, in the order in which they are visited."""


def found(state: State, scale: int, parity: int) -> Instance | None:
    index = bisect_left(state, (scale, parity))
    is_there = index < len(state) and state[index][0] == scale and state[index][1] == parity
    return state[index] if is_there else None


def replaced(state: State, instance: Instance) -> State:
    index = bisect_left(state, instance[:2])
    is_there = index < len(state) and state[index][:2] == instance[:2]
    return (*state[:index], instance, *state[index + is_there :])


class Action(NamedTuple):
    """What one round does. `instance` is as it was before; None if no instance takes the input."""

    rule: str
    forecast: Fraction
    instance: Instance | None = None
    cell: int = 0
    sign: int = EMPTY
    call: Call | None = None


class Round(NamedTuple):
    before: Any
    z: Fraction
    action: Action


class Run(NamedTuple):
    """`ledger` has Σ(z − p) for each p, and `errors` for each (scale, parity, cell, sign)."""

    rounds: int = 0
    state: Any = ()
    ledger: tuple[tuple[Length, Length], ...] = ()
    last: Round | None = None
    errors: tuple[tuple[tuple[int, int, int, int], Length], ...] = ()


class Calibrator(ABC):
    """Predict and Step of Section 3.1, over immutable states. An outer layer needs no more."""

    name: str
    tau: int
    one: int
    h: int = 0
    i0: int = 0
    rounding_count = 0  # an input that no scale takes is rounded to multiples of one over this
    scales: Sequence[tuple[int, int]] = ()
    initial: Any = ()

    @property
    def boards(self) -> "Boards | None":
        """The calibrator itself, if it keeps its bias on boards."""
        return None

    def kernel_obstacle(self) -> str:
        """What keeps the fast engine from running it, if anything does."""
        return ""

    @abstractmethod
    def step(self, state: Any, z: Fraction) -> tuple[Action, Any]: ...

    def decide(self, state: Any, z: Fraction) -> Action:
        return self.step(state, z)[0]

    def predict(self, state: Any, z: Fraction) -> Fraction:
        return self.decide(state, z).forecast

    def length(self, z: Fraction) -> Length:
        numerator, denominator = z.as_integer_ratio()
        whole, rest = divmod(numerator * self.one, denominator)
        return z * self.one if rest else whole

    def amount(self, action: Action, z: Length) -> Length:
        """What the round counts its input as."""
        return z

    def width_used(self, action: Action) -> int:
        """That of the intervals at the round's level, or 0 if it has no levels."""
        return 0

    def true_bias(self, run: Run) -> Fraction:
        """Σ_p |Σ(z − p)|."""
        return self.total_size(total for _, total in run.ledger)

    def recorded_bias(self, state: Any) -> Fraction:
        return Fraction(0)

    def total_size(self, lengths: Iterable[Length]) -> Fraction:
        return Fraction(sum(map(_size, lengths)), self.one)


class Boards(Calibrator):
    """A calibrator that keeps its bias on boards: what Algorithm 1 asks of it."""

    rules: CalibratorRules
    counts: list[int]  # of the intervals at each scale
    finest: int  # the width of the narrowest of them
    caps: list[int]
    per_sign: bool
    takes_smallest: bool
    strict_removal: bool
    strict_placement: bool

    @property
    def boards(self) -> "Boards":
        return self

    @abstractmethod
    def intervals_of(self, z: Length) -> Intervals: ...

    @abstractmethod
    def place_of(self, z: Length) -> int:
        """The narrowest interval that holds z."""

    def width_used(self, action: Action) -> int:
        return self.one // self.counts[action.instance.scale] if action.instance else self.finest

    def amount(self, action: Action, z: Length) -> Length:
        if self.rules.amount is spr.amount:  # locating z would slow every round down
            return z
        width = self.width_used(action)
        found: Length = self.rules.amount(z, self.place_of(z), width, self.finest, self.one)
        return found

    @abstractmethod
    def instance(self, state: State, scale: int, parity: int) -> Instance: ...

    def removable(
        self, instance: Instance, z: Length, own: int, parity: int
    ) -> list[tuple[int, int]]:
        """The set B: the charged (cell, sign) pairs whose bias an input in `own` may reduce."""
        if self.rules.same_parity and parity != instance.parity:
            return []
        width = self.one // self.counts[instance.scale]
        return [
            (cell, sign)
            for cell, sign in instance.charged
            if self.rules.removable(spr.interval_at(cell, instance.parity), sign, own, z, width)
        ]

    def forecast_at(self, scale: int, interval: int, sign: int) -> Fraction:
        count = self.counts[scale]
        return ratio(self.rules.forecast(interval, sign, count), count * self.rules.parts)

    def has_room(self, bias: Length, scale: int) -> bool:
        return bool(self.rules.has_room(bias, self.caps[scale], self.strict_placement))

    @abstractmethod
    def simulate_game(self, instance: Instance, cell: int) -> Call: ...

    def fall_back(self, z: Length) -> Action:
        """What is done with an input that no scale has room for."""
        if not (count := self.rounding_count):
            raise StuckError(f"no cell is admissible for z = {Fraction(z, self.one)}")
        steps = self.rules.rounded(z, self.place_of(z), self.one // count)
        return Action("round", Fraction(steps, count))

    def prob(self, instance: Instance, cell: int, sign: int) -> Fraction:
        forecast = self.forecast_at(instance.scale, spr.interval_at(cell, instance.parity), sign)
        if not 0 <= forecast.numerator <= forecast.denominator:
            raise StuckError(f"the rules give the forecast {forecast}, which is outside [0, 1]")
        return forecast

    @cached_property
    def record_keys(self) -> dict[int, int]:
        return {sign: spr.record_key(sign, self.per_sign) for sign in SYMBOL}

    def record_key(self, cell: int, sign: int) -> Key:
        return cell, self.record_keys[sign]

    def active_bias(self, instance: Instance, cell: int) -> Length:
        """bias_G(c)."""
        key = cell, self.record_keys[lookup(instance.position.board, cell)]
        bias: Length = lookup(instance.records, key)
        return bias

    def updated(self, old: Instance, key: Key, bias: Length, call: Call | None) -> Instance:
        position = call.after if call else old.position
        new = Instance(old.scale, old.parity, position, stored(old.records, key, bias), old.charged)
        if not call and self.sides(new, key[0])[0] == lookup(old.charged, key[0]):
            return new
        cells = sorted({cell for (cell, _), _ in new.records})
        charges = ((cell, self.sides(new, cell)[0]) for cell in cells)
        return new._replace(charged=tuple(entry for entry in charges if entry[1]))

    def sides(self, instance: Instance, cell: int) -> tuple[int, bool]:
        """The sign with which the cell is charged, or EMPTY, and whether it has room."""
        bias = self.active_bias(instance, cell)
        charge = self.rules.charge(bias, self.one, self.strict_removal)
        return int(charge), self.has_room(bias, instance.scale)

    def board_name(self, instance: Instance) -> str:
        i, j = self.scales[instance.scale]
        return f"G({i},{j},{instance.parity})"

    def recorded_bias(self, state: State) -> Fraction:
        """Σ_{G,c} |bias_G(c)|."""
        return self.total_size(bias for each in state for _, bias in each.records)
