"""Every choice that the paper fixes or leaves open, as one named value."""

from dataclasses import dataclass, fields
from typing import NamedTuple

from sprcheck.spec.errors import require_choice

ROLLBACKS = ("none", "labeler", "reuse")
LAYERS = ("game", "calibrator", "forecaster")
TIE_BREAKS = ("lowest", "highest", "central", "frequency")


class Convention(NamedTuple):
    """`layer` is the lowest layer that reads it: game, calibrator or forecaster."""

    layer: str
    values: tuple[str, ...]
    meaning: str


CONVENTIONS = {
    "rollback": Convention(
        "game", ROLLBACKS, "what the labeler does when the reduced transcript drops entries"
    ),
    "sign_of_zero": Convention("game", ("plus", "minus"), "sgn(0)"),
    "midpoint": Convention(
        "game", ("floor", "ceiling"), "which half gets the middle cell of an odd interval"
    ),
    "removal_cell": Convention(
        "calibrator", ("smallest", "largest"), "which admissible cell a removal takes"
    ),
    "loop_order": Convention(
        "calibrator", ("increasing", "decreasing"), "the order in which scales are visited"
    ),
    "intervals": Convention(
        "calibrator", ("right-open", "left-open"), "which end of an interval is left out"
    ),
    "last_interval": Convention(
        "calibrator", ("closed", "open"), "whether the outermost interval holds its end, z = 1"
    ),
    "removal_threshold": Convention("calibrator", ("strict", "weak"), "|bias| > 1 or |bias| ≥ 1"),
    "placement_threshold": Convention(
        "calibrator", ("strict", "weak"), "|bias| < 2^(j−i) or |bias| ≤ 2^(j−i)"
    ),
    "records": Convention(
        "calibrator", ("shared", "per-sign"), "one bias record in a cell, or one for each sign"
    ),
    "grid": Convention("forecaster", ("dyadic", "root"), "η = 2^(−⌈τ/2⌉) or η = 1/⌈√T⌉"),
    "tie_break": Convention(
        "forecaster", TIE_BREAKS, "which μ_t is taken when several are optimal"
    ),
}


@dataclass(frozen=True)
class Conventions:
    """The defaults are the paper's wherever it makes a choice."""

    rollback: str = "labeler"
    sign_of_zero: str = "plus"
    midpoint: str = "floor"
    removal_cell: str = "smallest"
    loop_order: str = "increasing"
    intervals: str = "right-open"
    last_interval: str = "closed"
    removal_threshold: str = "strict"
    placement_threshold: str = "strict"
    grid: str = "dyadic"
    tie_break: str = "lowest"
    records: str = "shared"

    def __post_init__(self) -> None:
        for name, convention in CONVENTIONS.items():
            require_choice(name, getattr(self, name), convention.values)

    @property
    def per_sign(self) -> bool:
        return self.records == "per-sign"

    def changes(self) -> dict[str, str]:
        """The values that are not the default."""
        return {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if getattr(self, field.name) != field.default
        }


DEFAULT = Conventions()
