"""What a claim's checker is asked, and what it answers."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar

from sprcheck.checkers.common.budget import Budget
from sprcheck.model.forecasting.plugins import Calibrator
from sprcheck.model.game.plugins import Labeler
from sprcheck.spec.conventions import DEFAULT, Conventions

QUICK, NORMAL, DEEP = range(3)
DEFAULT_POWER = (Fraction(2), Fraction(49, 100), Fraction(49, 100))

Choice = TypeVar("Choice")
Example: TypeAlias = dict[str, Any]
"""A counterexample, as JSON: a play has `cells`, a calibrator's run `inputs`, the rest `values`."""


class Undecided(Exception):
    """The message says why no verdict can be given."""


@dataclass(frozen=True)
class Request:
    """A size that is None is the claim's own default for the effort."""

    conventions: Conventions = DEFAULT
    labeler: str | Labeler = "ab"
    method: str | Calibrator | None = None  # None: the labeler's own, or else the paper's
    n: int | None = None
    calls: int | None = None
    tau: int | None = None
    h: int | None = None
    horizon: int | None = None
    power: tuple[Fraction, Fraction, Fraction] = DEFAULT_POWER
    seed: int = 0
    effort: int = NORMAL
    engine: str = "auto"
    plugin: str | None = None  # the file that the labeler or the claim came from
    forecaster: Callable[..., Any] | None = None  # the users' class, which lies in a higher layer
    shared: "Finding | None" = None  # its share of a pass over the states that served many claims
    budget: Budget = field(default_factory=Budget)

    @property
    def rollback(self) -> str:
        return self.conventions.rollback

    @property
    def labeler_name(self) -> str:
        return self.labeler if isinstance(self.labeler, str) else self.labeler.name

    def by_effort(self, quick: Choice, normal: Choice, deep: Choice) -> Choice:
        return (quick, normal, deep)[self.effort]


@dataclass(frozen=True)
class Finding:
    verdict: str
    scope: str
    example: Example | None = None
    coverage: dict[str, int] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def is_pass(self) -> bool:
        return self.verdict in ("proved", "exhausted", "tested")

    def followed_by(self, other: "Finding") -> "Finding":
        """A second search adds to a pass's scope and coverage, or overturns it."""
        if not other.is_pass:
            return other
        coverage = Counter(self.coverage)
        coverage.update(other.coverage)
        scope = "; ".join(filter(None, (self.scope, other.scope)))
        return replace(self, scope=scope, coverage=dict(coverage))

    def as_answer(self) -> "Finding":
        """From the verdict on "this never happens" to the answer to "can it?"."""
        answers = {"refuted": "witnessed", "exhausted": "absent"}
        return replace(self, verdict=answers.get(self.verdict, self.verdict))


class Checker(Protocol):
    def decide(self, request: Request) -> Finding: ...

    def confirm(self, request: Request, example: Example) -> str | None:
        """Replays the example on the reference model, and says what it breaks."""


def span(numbers: list[int]) -> str:
    """For a scope: "= 1..8", or "= 3, 5" where the numbers are not consecutive."""
    if len(numbers) == numbers[-1] - numbers[0] + 1 > 1:
        return f"= {numbers[0]}..{numbers[-1]}"
    return f"= {', '.join(map(str, numbers))}"
