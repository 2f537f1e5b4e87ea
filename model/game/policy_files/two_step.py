"""The keys of a two-step policy."""

from typing import Any

from sprcheck.model import limits
from sprcheck.model.fields import require_keys
from sprcheck.model.game.policies import TwoStepPolicy
from sprcheck.model.game.policy_files.fields import (
    numbered,
    scaled,
    shift_of,
    text_of,
)
from sprcheck.spec.errors import SprcheckError
from sprcheck.spec.labelers.policy import Knobs, Row

KEYS = "delta same other"


def _table(side: str, listed: Any, delta: int) -> tuple[Row, ...]:
    """Step 1 can end at any u/hi from 0 to δ, so the rows must cover that, once."""
    rows, covered = [], 0
    for number, row in numbered(f"{side}: table", listed, limits.POLICY_ROWS, "rows"):
        require_keys(where := f"{side}, row {number}", row, "from to shift kappa")
        start, end = (scaled(f"{where}: {key}", row[key], 0, 1000) for key in ("from", "to"))
        if start != covered:
            fault = "a gap" if start > covered else "an overlap"
            raise SprcheckError(
                f"{where}: {fault} between u/hi = {text_of(covered)} and {text_of(start)}"
            )
        if end <= start or start > delta:
            raise SprcheckError(f"{where} holds no u/hi between 0 and delta")
        kappa = scaled(f"{where}: kappa", row["kappa"], 0, limits.POLICY_KAPPA)
        rows.append(Row(start, shift_of(where, row["shift"]), kappa))
        covered = end
    if covered < delta:
        raise SprcheckError(
            f"{side}: a gap between u/hi = {text_of(covered)} and delta = {text_of(delta)}"
        )
    return tuple(rows)


def read(document: Any) -> tuple[Knobs, tuple[Row, ...], tuple[Row, ...]]:
    delta, rhos, shifts, tables = scaled("delta", document["delta"], 1, 1000), [], [], []
    for side in ("same", "other"):
        require_keys(side, given := document[side], "rho shift table")
        rhos.append(scaled(f"{side}: rho", given["rho"], -1, 1))
        shifts.append(shift_of(side, given["shift"]))
        tables.append(_table(side, given["table"], delta))
    return Knobs(delta, *rhos, *shifts), tables[0], tables[1]


def written(policy: TwoStepPolicy) -> dict[str, Any]:
    def side(rho: int, shift: int, table: tuple[Row, ...]) -> dict[str, Any]:
        ends = [*(row.start for row in table[1:]), policy.knobs.delta]
        rows = [
            {
                "from": text_of(row.start),
                "to": text_of(end),
                "shift": row.shift,
                "kappa": text_of(row.kappa),
            }
            for row, end in zip(table, ends, strict=True)
        ]
        return {"rho": text_of(rho), "shift": shift, "table": rows}

    knobs = policy.knobs
    return {
        "delta": text_of(knobs.delta),
        "same": side(knobs.same_rho, knobs.same_shift, policy.same),
        "other": side(knobs.other_rho, knobs.other_shift, policy.other),
    }
