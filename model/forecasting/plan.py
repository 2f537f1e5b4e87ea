"""A forecaster's settings, with every default filled in and checked."""

from dataclasses import asdict, dataclass
from typing import Any

from sprcheck.model import limits
from sprcheck.model.forecasting.calibrators import (
    BoardCalibrator,
    Calibrator,
    Identity,
    board_calibrator,
    spr_shape,
    two_phase_shape,
)
from sprcheck.model.forecasting.outer import Centre, Minimax, NeighbourHedge, OuterLayer
from sprcheck.spec.blackwell import grid, minimax
from sprcheck.spec.calibrators.spr import tau_of
from sprcheck.spec.calibrators.two_phase import forecaster_h
from sprcheck.spec.conventions import DEFAULT, Conventions
from sprcheck.spec.errors import SprcheckError, require_choice

METHODS = ("spr", "two-phase", "grid", "tuned")


@dataclass(frozen=True)
class Plan:
    horizon: int
    method: str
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
        """A denominator of every forecast."""
        return self.size if self.h is None else 2 << self.tau

    def settings(self) -> dict[str, Any]:
        """As the arguments of the public `Forecaster`."""
        return {
            "horizon": self.horizon,
            "seed": self.seed,
            "method": self.method,
            "h": self.h,
            "i0": self.i0,
            "grid": self.size,
            "conventions": asdict(self.conventions),
        }

    def saved_settings(self) -> dict[str, Any]:
        """As in checkpoints and journals, where format 1 has no word for shared records."""
        settings = self.settings()
        if not self.conventions.per_sign:
            del settings["conventions"]["records"]
        return settings

    def boards(self) -> BoardCalibrator | None:
        if self.h is None:
            return None
        return board_calibrator(self.method, self.tau, self.h, self.i0, self.conventions)

    def calibrator(self) -> Calibrator:
        return self.boards() or Identity()

    def outer_layer(self) -> OuterLayer:
        if self.is_trivial:
            return Centre()
        return NeighbourHedge() if self.method == "grid" else Minimax(self.conventions.tie_break)


def make_plan(
    horizon: int,
    method: str = "spr",
    seed: int = 0,
    h: int | None = None,
    i0: int | None = None,
    size: int | None = None,
    conventions: Conventions = DEFAULT,
    longest: int = limits.HORIZON,
) -> Plan:
    limits.require_range("horizon", horizon, 1, longest)
    limits.require_range("seed", seed, *limits.SEED)
    require_choice("method", method, METHODS)
    if size is not None:
        limits.require_range("grid size", size, 1, limits.GRID_POINTS)
    tau = tau_of(horizon)
    if method == "grid" or horizon <= 2:
        if h is not None or i0 is not None:
            reason = (
                "the grid method" if method == "grid" else f"a horizon of {horizon} (tau = {tau})"
            )
            raise SprcheckError(f"{reason} has no h or i0: leave them out")
        size = 2 if horizon <= 2 else size or grid.grid_size(horizon)
        return Plan(horizon, method, seed, None, None, size, conventions)
    if size is not None and size & (size - 1):
        raise SprcheckError(f"grid size {size} is not a power of two, as {method} needs")
    if size is not None and size > 1 << tau:
        raise SprcheckError(
            f"grid size {size} is too fine for this horizon: use at most {1 << tau}"
        )
    if method == "spr":
        h = spr_shape(tau, h, i0)
    else:
        _, i0 = two_phase_shape(method, tau, h, i0)
        h = h or forecaster_h(tau, i0)
    size = size or minimax.grid_size(horizon, tau, conventions.grid)
    return Plan(horizon, method, seed, h, i0, size, conventions)
