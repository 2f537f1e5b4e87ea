"""The certificates of each family are in a package of the family's name.

Each has `best_exponents(policy)` and `fitted(policy, alpha, beta)`. A family whose inequalities
do not read a policy's numbers also has `assumed_moves(strategy)`.
"""

from collections.abc import Iterator
from fractions import Fraction
from importlib import import_module
from typing import Any, Protocol

from sprcheck.model.families.family import Policy


class Fitted(Protocol):
    """A policy with the constants of its certificate, which are not trusted."""

    @property
    def constants(self) -> tuple[Any, ...]:
        """The first two are α and β."""

    @property
    def claim(self) -> str:
        """What Coq proves of the labeler and those exponents."""

    def failures(self) -> Iterator[str]:
        """The inequalities that interval arithmetic does not prove."""

    def sources(self, module: str) -> dict[str, str]:
        """For Coq. `labeler` is in the file that ends in Policy, and `sound` in that in Sound."""


def certificates_of(family: str) -> Any:
    return import_module(f"{__package__}.{family}")


def fitted(policy: Policy, alpha: Fraction, beta: Fraction) -> Fitted:
    found: Fitted = certificates_of(policy.family).fitted(policy, alpha, beta)
    return found
