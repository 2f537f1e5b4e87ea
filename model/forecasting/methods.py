"""The forecasting methods. Each is one value in this list."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from sprcheck.model import limits
from sprcheck.model.families.policy_files import epsilon_of
from sprcheck.model.forecasting.calibrators import (
    BoardCalibrator,
    Shape,
    SprCalibrator,
    TwoPhaseCalibrator,
)
from sprcheck.model.forecasting.plugins import Calibrator, GuardedCalibrator
from sprcheck.model.game.labelers import policy_of, strategy_named, tree_labeler
from sprcheck.model.game.plugins import GuardedLabeler, Labeler
from sprcheck.model.game.policies import PolicyName
from sprcheck.spec.calibrators import state as calibrators
from sprcheck.spec.calibrators.two_phase import ROLLBACK
from sprcheck.spec.claims.theorems import WEIGHTED_EXPONENTS
from sprcheck.spec.conventions import DEFAULT, Conventions
from sprcheck.spec.errors import SprcheckError, require_choice
from sprcheck.spec.labelers.two_phase import EPSILON


@dataclass(frozen=True)
class Method:
    """It has `boards` with a `labeler`, or a user's `own` calibrator, or it forecasts its grid.

    The class of its boards has its defaults, and the limits in its guarantee. With `exponents`,
    it is proved that its labeler leaves at most 2·n^α·t^β signs on its boards.
    """

    name: str
    boards: type[BoardCalibrator] | None = None
    labeler: str | Labeler = "ab"
    rollback: str = DEFAULT.rollback
    own: Calibrator | None = None
    has_guarantee: bool = False
    exponents: tuple[Fraction, Fraction] | None = None

    @property
    def calibrates(self) -> bool:
        return bool(self.boards or self.own)

    def around(self, labeler: str | Labeler) -> "Method":
        """With another labeler, which no theorem about the method is about."""
        if labeler == self.labeler and not isinstance(labeler, PolicyName):
            return self
        if self.boards is None:
            raise SprcheckError(f"the method {self.name} has no labeler to replace")
        return replace(self, labeler=labeler, has_guarantee=False)

    def epsilon(self) -> int:
        """What its policy claims, or else Dai and Fishelson's, in units of 1/SCALE."""
        labeler, policy = self.labeler, None
        if isinstance(labeler, str) and strategy_named(labeler).rulebook is not None:
            policy = policy_of(labeler)
        return (policy and epsilon_of(policy)) or EPSILON

    def shape(self, tau: int, h: int | None, i0: int | None, wrapped: bool = False) -> Shape:
        assert self.boards
        return self.boards.shape(tau, h, i0, self.epsilon(), wrapped)

    def calibrator(
        self, tau: int, h: int | None, i0: int | None, conventions: Conventions
    ) -> calibrators.Calibrator:
        limits.require_range("tau", tau, 2, limits.TAU)
        if self.own:
            if h or i0:
                raise SprcheckError(f"the calibrator {self.name} has no h or i0: leave them out")
            return GuardedCalibrator(self.own, tau)
        require_choice("calibrator", self.name, CALIBRATORS)
        assert self.boards
        given = self.labeler
        labeler = (
            GuardedLabeler(given)
            if isinstance(given, Labeler)
            else tree_labeler(given, conventions)
        )
        return self.boards(self.name, self.shape(tau, h, i0), labeler, conventions)


METHODS = {
    method.name: method
    for method in (
        Method("spr", SprCalibrator, has_guarantee=True),
        Method("two-phase", TwoPhaseCalibrator, "two-phase", ROLLBACK, has_guarantee=True),
        Method("grid"),
        Method("tuned", TwoPhaseCalibrator, "tuned", ROLLBACK, has_guarantee=True),
        Method(
            "weighted",
            TwoPhaseCalibrator,
            "weighted",
            ROLLBACK,
            has_guarantee=True,
            exponents=(WEIGHTED_EXPONENTS[0][1], WEIGHTED_EXPONENTS[1][1]),
        ),
    )
}
CALIBRATORS = tuple(name for name, method in METHODS.items() if method.calibrates)
USUAL, FOR_POLICIES = METHODS["spr"], METHODS["two-phase"]

Chosen: TypeAlias = str | Calibrator | Method


def method_named(chosen: Chosen) -> Method:
    if isinstance(chosen, Method):
        return chosen
    if isinstance(chosen, Calibrator):
        return Method(chosen.name, own=chosen)
    require_choice("method", chosen, METHODS)
    return METHODS[chosen]


def method_with(labeler: str | Labeler) -> Method:
    """The method whose labeler this is, or else the paper's around it."""
    owners = (each for each in METHODS.values() if each.boards and each.labeler == labeler)
    return next(owners, USUAL).around(labeler)


def board_calibrator(
    method: Chosen, tau: int, h: int | None, i0: int | None, conventions: Conventions
) -> BoardCalibrator:
    calibrator = method_named(method).calibrator(tau, h, i0, conventions)
    assert isinstance(calibrator, BoardCalibrator)
    return calibrator
