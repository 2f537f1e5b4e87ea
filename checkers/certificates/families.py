"""A module for each family that has policies, under the family's name.

It has `best_exponents(policy)` and `fitted(policy, alpha, beta)`.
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


def _module(policy: Policy) -> Any:
    return import_module(f"{__package__}.{policy.family}")


def best_exponents(policy: Policy) -> tuple[Fraction, Fraction] | None:
    found: tuple[Fraction, Fraction] | None = _module(policy).best_exponents(policy)
    return found


def fitted(policy: Policy, alpha: Fraction, beta: Fraction) -> Fitted:
    found: Fitted = _module(policy).fitted(policy, alpha, beta)
    return found
