"""A forecaster's settings, with every default filled in and checked."""

from dataclasses import asdict, dataclass
from typing import Any

from sprcheck.model import limits
from sprcheck.model.families import policy_files
from sprcheck.model.forecasting.calibrators import BoardCalibrator, Identity
from sprcheck.model.forecasting.methods import Method
from sprcheck.model.forecasting.outer import Centre, Layer, NeighbourHedge
from sprcheck.model.forecasting.setup import PAPER, Setup
from sprcheck.spec.blackwell import grid, minimax
from sprcheck.spec.calibrators.spr import tau_of
from sprcheck.spec.calibrators.state import Calibrator
from sprcheck.spec.conventions import Conventions
from sprcheck.spec.errors import SprcheckError


@dataclass(frozen=True)
class Plan:
    horizon: int
    setup: Setup
    seed: int
    h: int | None
    i0: int | None
    size: int  # K: the grid is 0, 1/K, ..., 1

    @property
    def method(self) -> Method:
        return self.setup.method

    @property
    def conventions(self) -> Conventions:
        return self.setup.conventions

    @property
    def tau(self) -> int:
        return tau_of(self.horizon)

    @property
    def is_trivial(self) -> bool:
        return self.horizon <= 2

    @property
    def one(self) -> int:
        """A denominator of every forecast, but for those of a user's calibrator."""
        return 2 << self.tau if self.is_wrapped else self.size

    @property
    def is_wrapped(self) -> bool:
        """Whether it is the Blackwell layer around a calibrator."""
        return self.method.calibrates and not self.is_trivial

    def settings(self) -> dict[str, Any]:
        """The settings, as arguments of the public `Forecaster`."""
        labeler = self.setup.labeler
        key = "policy" if labeler.own_policy else "labeler"
        return {
            "horizon": self.horizon,
            "seed": self.seed,
            "method": self.method.own or self.method.name,
            "h": self.h,
            "i0": self.i0,
            "grid": self.size,
            "conventions": asdict(self.conventions),
            **({} if self.setup.has_own_labeler else {key: labeler.argument}),
            **({"outer": self.setup.outer} if self.setup.outer else {}),
            **({"patch": self.setup.patch} if self.setup.patch else {}),
        }

    def saved_settings(self) -> dict[str, Any]:
        """As in checkpoints and journals, where format 1 has no word for shared records."""
        settings = self.settings()
        settings["method"] = self.method.name
        if not self.conventions.per_sign:
            del settings["conventions"]["records"]
        if policy := self.setup.labeler.own_policy:
            settings["policy"] = policy_files.to_json(policy)
        if "labeler" in settings:
            settings["labeler"] = self.setup.labeler.name
        if self.setup.outer:
            settings["outer"] = self.setup.outer.name
        if self.setup.patch:
            settings["patch"] = self.setup.patch.to_json()
        return settings

    def boards(self) -> BoardCalibrator | None:
        return None if self.h is None else self.setup.boards(self.tau, self.h, self.i0)

    def calibrator(self) -> Calibrator:
        return self.setup.calibrator(self.tau, self.h, self.i0) if self.is_wrapped else Identity()

    def outer_layer(self) -> Layer:
        if self.is_trivial:
            return Centre()
        return self.setup.layer() if self.is_wrapped or self.setup.outer else NeighbourHedge()


def make_plan(
    horizon: int,
    setup: Setup = PAPER,
    seed: int = 0,
    h: int | None = None,
    i0: int | None = None,
    size: int | None = None,
    longest: int = limits.HORIZON,
) -> Plan:
    limits.require_range("horizon", horizon, 1, longest)
    limits.require_range("seed", seed, *limits.SEED)
    chosen, tau = setup.method, tau_of(horizon)
    if size is not None:
        limits.require_range("grid size", size, 1, limits.GRID_POINTS)
    if (chosen.rules is None or horizon <= 2) and (h, i0) != (None, None):
        short = f"a horizon of {horizon} (tau = {tau})"
        reason = short if chosen.rules else f"the {chosen.name} method"
        raise SprcheckError(f"{reason} has no h or i0: leave them out")
    if horizon <= 2 or not chosen.calibrates:
        size = 2 if horizon <= 2 else size or grid.grid_size(horizon)
        return Plan(horizon, setup, seed, None, None, size)
    if size is not None and size & (size - 1):
        raise SprcheckError(f"grid size {size} is not a power of two, as {chosen.name} needs")
    if size is not None and size > 1 << tau:
        raise SprcheckError(
            f"grid size {size} is too fine for this horizon: use at most {1 << tau}"
        )
    if chosen.rules:
        _, h, i0 = setup.shape(tau, h, i0, wrapped=True)
    size = size or minimax.grid_size(horizon, tau, setup.conventions.grid)
    return Plan(horizon, setup, seed, h, i0, size)
