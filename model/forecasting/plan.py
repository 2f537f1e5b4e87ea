"""A forecaster's settings, with every default filled in and checked."""

from dataclasses import asdict, dataclass
from typing import Any

from sprcheck.model import limits
from sprcheck.model.families import policy_files
from sprcheck.model.forecasting.calibrators import BoardCalibrator, Identity
from sprcheck.model.forecasting.methods import USUAL, Chosen, Method, board_calibrator, method_named
from sprcheck.model.forecasting.outer import Centre, Minimax, NeighbourHedge, OuterLayer
from sprcheck.model.game.policies import PolicyName
from sprcheck.spec.blackwell import grid, minimax
from sprcheck.spec.calibrators.spr import tau_of
from sprcheck.spec.calibrators.state import Calibrator
from sprcheck.spec.conventions import DEFAULT, Conventions
from sprcheck.spec.errors import SprcheckError


@dataclass(frozen=True)
class Plan:
    horizon: int
    method: Method
    seed: int
    h: int | None
    i0: int | None
    size: int  # K: the grid is 0, 1/K, ..., 1
    conventions: Conventions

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
        labeler = self.method.labeler
        return {
            "horizon": self.horizon,
            "seed": self.seed,
            "method": self.method.own or self.method.name,
            "h": self.h,
            "i0": self.i0,
            "grid": self.size,
            "conventions": asdict(self.conventions),
            **({"policy": labeler} if isinstance(labeler, PolicyName) else {}),
        }

    def saved_settings(self) -> dict[str, Any]:
        """As in checkpoints and journals, where format 1 has no word for shared records."""
        settings = self.settings()
        settings["method"] = self.method.name
        if not self.conventions.per_sign:
            del settings["conventions"]["records"]
        if "policy" in settings:
            settings["policy"] = policy_files.to_json(settings["policy"].policy)
        return settings

    def boards(self) -> BoardCalibrator | None:
        if self.h is None:
            return None
        return board_calibrator(self.method, self.tau, self.h, self.i0, self.conventions)

    def calibrator(self) -> Calibrator:
        if not self.is_wrapped:
            return Identity()
        return self.method.calibrator(self.tau, self.h, self.i0, self.conventions)

    def outer_layer(self) -> OuterLayer:
        if self.is_trivial:
            return Centre()
        return Minimax(self.conventions.tie_break) if self.is_wrapped else NeighbourHedge()


def make_plan(
    horizon: int,
    method: Chosen = USUAL,
    seed: int = 0,
    h: int | None = None,
    i0: int | None = None,
    size: int | None = None,
    conventions: Conventions = DEFAULT,
    longest: int = limits.HORIZON,
) -> Plan:
    limits.require_range("horizon", horizon, 1, longest)
    limits.require_range("seed", seed, *limits.SEED)
    chosen, tau = method_named(method), tau_of(horizon)
    if size is not None:
        limits.require_range("grid size", size, 1, limits.GRID_POINTS)
    if (chosen.boards is None or horizon <= 2) and (h, i0) != (None, None):
        short = f"a horizon of {horizon} (tau = {tau})"
        reason = short if chosen.boards else f"the {chosen.name} method"
        raise SprcheckError(f"{reason} has no h or i0: leave them out")
    if horizon <= 2 or not chosen.calibrates:
        size = 2 if horizon <= 2 else size or grid.grid_size(horizon)
        return Plan(horizon, chosen, seed, None, None, size, conventions)
    if size is not None and size & (size - 1):
        raise SprcheckError(f"grid size {size} is not a power of two, as {chosen.name} needs")
    if size is not None and size > 1 << tau:
        raise SprcheckError(
            f"grid size {size} is too fine for this horizon: use at most {1 << tau}"
        )
    if chosen.boards:
        _, h, i0 = chosen.shape(tau, h, i0, wrapped=True)
    size = size or minimax.grid_size(horizon, tau, conventions.grid)
    return Plan(horizon, chosen, seed, h, i0, size, conventions)
