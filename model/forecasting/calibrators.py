"""The reference calibrators. Each brings its scales, its guards and its defaults to Algorithm 1."""

from abc import abstractmethod
from collections.abc import Hashable
from fractions import Fraction
from functools import lru_cache
from typing import ClassVar, NamedTuple

from sprcheck.model import limits
from sprcheck.model.game.labelers import PlayerL, Room, kernel_obstacle
from sprcheck.model.game.play import Game
from sprcheck.spec.calibrators import algorithm, guarantees, two_phase
from sprcheck.spec.calibrators import spr as rules
from sprcheck.spec.calibrators.state import (
    Action,
    Amount,
    Boards,
    Calibrator,
    Cells,
    Instance,
    State,
    found,
)
from sprcheck.spec.conventions import Conventions
from sprcheck.spec.errors import SprcheckError, StuckError
from sprcheck.spec.game.transcript import Call

_fraction = lru_cache(maxsize=1 << 12)(Fraction)


class Shape(NamedTuple):
    tau: int
    h: int
    i0: int | None


class Limits(NamedTuple):
    """What `spec.calibrators.guarantees` says at one shape. `scales` has (i, j, cells, entries)."""

    scales: list[tuple[int, int, int, int]]
    distinct_forecasts: int
    rounding_error: Fraction


class Identity(Calibrator):
    """Forecasts its input."""

    def step(self, state: Hashable, z: Fraction) -> tuple[Action, Hashable]:
        return Action("repeat", z), state


class BoardCalibrator(Boards):
    can_share_records: ClassVar[bool]

    def __init__(self, name: str, shape: Shape, labeler: PlayerL, conventions: Conventions) -> None:
        self.name, self.labeler, self.conventions = name, labeler, conventions
        self.tau, self.h, self.i0, self.one = shape.tau, shape.h, shape.i0 or 1, 2 << shape.tau
        self.scales = self.scales_of(shape)[:: 1 if conventions.loop_order == "increasing" else -1]
        self.counts = [2 << i for i, _ in self.scales]
        self.caps = [rules.capacity(i, j) * self.one for i, j in self.scales]
        self.games = [Game(1 << i, labeler, conventions.rollback) for i, _ in self.scales]
        self.per_sign = conventions.per_sign or not self.can_share_records
        self.takes_smallest = conventions.removal_cell == "smallest"
        self.strict_removal = conventions.removal_threshold == "strict"
        self.strict_placement = conventions.placement_threshold == "strict"
        self._ends = rules.ends_of(conventions)
        self._located: dict[Amount, Cells] = {}

    def kernel_obstacle(self) -> str:
        levels = max(i for i, _ in self.scales)
        return kernel_obstacle(self.labeler, Room(levels, 1 << self.tau))

    @staticmethod
    @abstractmethod
    def shape(tau: int, h: int | None, i0: int | None, epsilon: int, wrapped: bool) -> Shape:
        """With the defaults filled in and checked. It is `wrapped` if it is in a forecaster."""

    @staticmethod
    @abstractmethod
    def scales_of(shape: Shape) -> list[tuple[int, int]]: ...

    @staticmethod
    @abstractmethod
    def limits(shape: Shape) -> Limits: ...

    def predict(self, state: State, z: Fraction) -> Fraction:
        return algorithm.decide(self, state, z).forecast

    def step(self, state: State, z: Fraction) -> tuple[Action, State]:
        return algorithm.step(self, state, z)

    def cells_of(self, z: Amount) -> Cells:
        if z not in self._located:
            if len(self._located) > 1 << 12:
                self._located.clear()
            intervals = [rules.interval_of(z, self.one // n, n, **self._ends) for n in self.counts]
            if not all(0 <= m < n for m, n in zip(intervals, self.counts, strict=True)):
                raise StuckError(f"no cell holds z = {Fraction(z, self.one)}")
            self._located[z] = [(rules.cell_of(m), rules.parity_of(m)) for m in intervals]
        return self._located[z]

    def instance(self, state: State, scale: int, parity: int) -> Instance:
        used = found(state, scale, parity)
        return used or Instance(scale, parity, self.games[scale].initial, (), ())

    def simulate_game(self, instance: Instance, cell: int) -> Call:
        return self.games[instance.scale].call(instance.position, cell)


class SprCalibrator(BoardCalibrator):
    can_share_records = True

    @staticmethod
    def shape(tau: int, h: int | None, i0: int | None, epsilon: int, wrapped: bool) -> Shape:
        if i0 is not None:
            raise SprcheckError("i0 belongs to the two-phase, tuned and weighted methods only")
        h = rules.default_h(tau) if h is None else h
        limits.require_range("h", h, 1, tau - 1, f", since h must be less than tau = {tau}")
        return Shape(tau, h, None)

    @staticmethod
    def scales_of(shape: Shape) -> list[tuple[int, int]]:
        return rules.scales(shape.tau, shape.h)

    @staticmethod
    def limits(shape: Shape) -> Limits:
        tau, h, _ = shape
        scales = [
            (i, j, guarantees.spr_cells(tau, h, i), guarantees.spr_entries(tau, i, j))
            for i, j in rules.scales(tau, h)
        ]
        return Limits(scales, guarantees.spr_forecasts(tau, h), Fraction(0))

    def forecast_at(self, scale: int, interval: int, sign: int) -> Fraction:
        count = self.counts[scale]
        return _fraction(rules.prob(interval, sign, count), count)

    def removable(self, instance: Instance, z: Amount, cells: Cells) -> list[tuple[int, int]]:
        cell, parity = cells[instance.scale]
        if parity != instance.parity:
            return []
        return [entry for entry in instance.charged if rules.removable(*entry, cell)]

    def fall_back(self, z: Amount) -> Action:
        raise StuckError(f"no cell is admissible for z = {Fraction(z, self.one)}")


class TwoPhaseCalibrator(BoardCalibrator):
    can_share_records = False

    def __init__(self, name: str, shape: Shape, labeler: PlayerL, conventions: Conventions) -> None:
        super().__init__(name, shape, labeler, conventions)
        self.rounding_count = two_phase.rounding_count(self.i0, self.h)

    @staticmethod
    def shape(tau: int, h: int | None, i0: int | None, epsilon: int, wrapped: bool) -> Shape:
        i0 = two_phase.default_i0(tau, epsilon) if i0 is None else i0
        limits.require_range("i0", i0, 1, tau - 1, f", since i0 must be less than tau = {tau}")
        if h is None:
            h = (two_phase.forecaster_h if wrapped else two_phase.default_h)(tau, i0)
        limits.require_range("h", h, 1, tau - i0, f", since i0 + h must be at most tau = {tau}")
        return Shape(tau, h, i0)

    @staticmethod
    def scales_of(shape: Shape) -> list[tuple[int, int]]:
        assert shape.i0
        return two_phase.scales(shape.i0, shape.h)

    @staticmethod
    def limits(shape: Shape) -> Limits:
        tau, h, i0 = shape
        cells, entries = guarantees.two_phase_cells, guarantees.two_phase_entries
        scales = [
            (i, j, cells(tau, i0, h, i), entries(tau, i0, h, i, j))
            for i, j in TwoPhaseCalibrator.scales_of(shape)
        ]
        error = Fraction(1, 2 * two_phase.rounding_count(i0, h))
        return Limits(scales, guarantees.two_phase_forecasts(tau, i0, h), error)

    def forecast_at(self, scale: int, interval: int, sign: int) -> Fraction:
        return _fraction(two_phase.prob(interval, sign), self.counts[scale])

    def removable(self, instance: Instance, z: Amount, cells: Cells) -> list[tuple[int, int]]:
        width = self.one // self.counts[instance.scale]
        return [
            (other, sign)
            for other, sign in instance.charged
            if two_phase.removable(rules.interval_at(other, instance.parity), sign, z, width)
        ]

    def fall_back(self, z: Amount) -> Action:
        count = self.rounding_count
        return Action("round", Fraction(two_phase.rounded(z, self.one // count), count))
