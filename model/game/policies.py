"""A policy: a labeler of the family in `spec.labelers.policy`, as the data in a policy file."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from sprcheck.spec.labelers import two_phase
from sprcheck.spec.labelers.policy import Knobs, Row, Rulebook


@dataclass(frozen=True)
class Policy:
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


class PolicyName(str):
    """A labeler's name that carries its policy, and so goes wherever a built-in's name does."""

    policy: Policy

    @classmethod
    def of(cls, name: str, policy: Policy) -> Self:
        named = cls(name)
        named.policy = policy
        return named


def two_phase_policy() -> Policy:
    """The labeler of Dai and Fishelson, with their λ."""
    table = (Row(0, 1, two_phase.KAPPA),)
    knobs = Knobs(two_phase.DELTA, two_phase.RHO, two_phase.RHO, 0, 0)
    return Policy(
        "two-phase",
        knobs,
        table,
        table,
        Fraction("1.9444858156"),
        Fraction("0.0083"),
        Fraction("0.95746"),
    )
