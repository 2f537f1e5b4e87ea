"""Claims as formulas over the rules. Z3 proves them; the same code replays its models."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from inspect import signature
from typing import NamedTuple

from sprcheck.spec.ops import Term


class Obligation(NamedTuple):
    """`body` takes the free variables by name and returns (assumption, conclusion).

    The variables are integers, but for those in `reals`. A model of an inductive step may be
    unreachable, so it does not by itself refute the claim.
    """

    name: str
    body: Callable[..., tuple[Term, Term]]
    reals: tuple[str, ...] = ()
    inductive: bool = False
    names: tuple[str, ...] = ()  # of the variables, if `body` takes any keywords

    @property
    def variables(self) -> list[str]:
        return list(self.names or signature(self.body).parameters)

    def fails_at(self, values: Mapping[str, Fraction]) -> bool:
        """Evaluates the obligation in Python's exact arithmetic."""
        whole = {name: int(value) for name, value in values.items() if name not in self.reals}
        if set(values) != set(self.variables) or any(values[name] != whole[name] for name in whole):
            return False
        assumption, conclusion = self.body(**{**values, **whole})
        return bool(assumption) and not conclusion
