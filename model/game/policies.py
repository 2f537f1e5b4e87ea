"""Policies: labelers of the families in `spec.labelers.policy` and `staged`, as data."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self, TypeAlias

from sprcheck.spec.labelers import policy, staged, two_phase
from sprcheck.spec.labelers.policy import Knobs, Row, Rulebook
from sprcheck.spec.labelers.staged import Stage
from sprcheck.spec.labelers.strategy import Strategy


@dataclass(frozen=True)
class TwoStepPolicy:
    """`base` is λ. `alpha` and `beta` are the exponents that it claims, if it does."""

    name: str
    knobs: Knobs
    same: tuple[Row, ...]
    other: tuple[Row, ...]
    base: Fraction
    alpha: Fraction | None = None
    beta: Fraction | None = None

    @property
    def rulebook(self) -> Rulebook:
        return Rulebook(self.knobs, self.same, self.other)

    def strategy(self, name: str) -> Strategy:
        return policy.strategy_of(name, self.rulebook)


class Turn(NamedTuple):
    start: int
    following: int


class StagePlan(NamedTuple):
    stage: Stage
    same: tuple[Turn, ...]
    other: tuple[Turn, ...]


@dataclass(frozen=True)
class StagedPolicy:
    name: str
    plans: tuple[StagePlan, ...]
    base: Fraction
    alpha: Fraction | None = None
    beta: Fraction | None = None

    @property
    def rulebook(self) -> tuple[tuple[int, ...], ...]:
        """A short table repeats its last turn, so that all rows are as long."""
        width = max(len(table) for plan in self.plans for table in (plan.same, plan.other))

        def row(stage: Stage, *tables: tuple[Turn, ...]) -> tuple[int, ...]:
            turns = (table[min(k, len(table) - 1)] for k in range(width) for table in tables)
            return (*stage, *(number for turn in turns for number in turn))

        return tuple(row(*plan) for plan in self.plans)

    def strategy(self, name: str) -> Strategy:
        return staged.strategy_of(name, self.rulebook)


Policy: TypeAlias = TwoStepPolicy | StagedPolicy


class PolicyName(str):
    """A labeler's name that carries its policy, and so goes wherever a built-in's name does."""

    policy: Policy

    @classmethod
    def of(cls, name: str, policy: Policy) -> Self:
        named = cls(name)
        named.policy = policy
        return named


def two_phase_policy() -> TwoStepPolicy:
    """The labeler of Dai and Fishelson, with their λ."""
    table = (Row(0, 1, two_phase.KAPPA),)
    knobs = Knobs(two_phase.DELTA, two_phase.RHO, two_phase.RHO, 0, 0)
    return TwoStepPolicy(
        "two-phase",
        knobs,
        table,
        table,
        Fraction("1.9444858156"),
        Fraction("0.0083"),
        Fraction("0.95746"),
    )
