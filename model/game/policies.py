"""A policy: a labeler of the family in `spec.labelers.policy`, as the data in a policy file."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from sprcheck.spec.labelers import two_phase
from sprcheck.spec.labelers.policy import Knobs, Row, Rulebook


class Stretch(NamedTuple):
    """A row of a table, with where the file says that it ends."""

    row: Row
    end: int


@dataclass(frozen=True)
class Policy:
    """`base` is λ. `alpha` and `beta` are the exponents that it claims, if it does."""

    name: str
    knobs: Knobs
    same: tuple[Stretch, ...]
    other: tuple[Stretch, ...]
    base: Fraction
    alpha: Fraction | None = None
    beta: Fraction | None = None

    @property
    def rulebook(self) -> Rulebook:
        same, other = (tuple(row for row, _ in table) for table in (self.same, self.other))
        return Rulebook(self.knobs, same, other)


def two_phase_policy() -> Policy:
    """The labeler of Dai and Fishelson, with their λ."""
    table = (Stretch(Row(0, 1, two_phase.KAPPA), two_phase.DELTA),)
    knobs = Knobs(two_phase.DELTA, two_phase.RHO, two_phase.RHO, 0, 0)
    return Policy("two-phase", knobs, table, table, Fraction("1.9444858156"))
