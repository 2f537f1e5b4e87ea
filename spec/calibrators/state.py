"""The state of a calibrator (Definition 2), and a run with its true bias beside its records."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from sprcheck.spec.game.board import EMPTY
from sprcheck.spec.game.transcript import Call, Position

Amount: TypeAlias = int | Fraction
"""A length in units of 1/`one`. Dyadic inputs stay integers, which is much the quicker."""
_size: Callable[[Any], Amount] = abs


class Instance(NamedTuple):
    """The board G_{i,j,ℓ}. `records` holds ((cell, which record), bias) for the cells used."""

    scale: int
    parity: int
    position: Position
    records: tuple[tuple[tuple[int, int], Amount], ...]
    charged: tuple[tuple[int, int], ...]  # (cell, sign) of each removable bias; from `records`


State: TypeAlias = tuple[Instance, ...]
"""The instances that have been used, in the order in which they are visited."""


class Action(NamedTuple):
    """What one round does. `instance` is as it was before; None if no instance takes the input."""

    rule: str
    forecast: Fraction
    instance: Instance | None = None
    cell: int = 0
    sign: int = EMPTY
    call: Call | None = None


class Round(NamedTuple):
    before: State
    z: Fraction
    action: Action


class Run(NamedTuple):
    rounds: int = 0
    state: State = ()
    ledger: tuple[tuple[Amount, Amount], ...] = ()  # (p, Σ(z − p)), in the calibrator's units
    last: Round | None = None


class Boards(ABC):
    """A calibrator as the claims know it: its parameters, Predict and Step."""

    name: str
    tau: int
    h: int
    i0: int
    scales: list[tuple[int, int]]
    one: int

    @abstractmethod
    def predict(self, state: State, z: Fraction) -> Fraction: ...

    @abstractmethod
    def step(self, state: State, z: Fraction) -> tuple[Action, State]: ...

    def true_bias(self, run: Run) -> Fraction:
        """Σ_p |Σ(z − p)|."""
        return self.total_size(total for _, total in run.ledger)

    def board_name(self, instance: Instance) -> str:
        i, j = self.scales[instance.scale]
        return f"G({i},{j},{instance.parity})"

    def recorded_bias(self, state: State) -> Fraction:
        """Σ_{G,c} |bias_G(c)|."""
        return self.total_size(bias for each in state for _, bias in each.records)

    def total_size(self, amounts: Iterable[Amount]) -> Fraction:
        return Fraction(sum(map(_size, amounts)), self.one)
