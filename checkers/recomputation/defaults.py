"""The default settings, from the papers and the docs. The error theorems are about these."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from math import ceil
from typing import Any, NamedTuple

from sprcheck.model.forecasting.plan import make_plan
from sprcheck.model.forecasting.setup import setup_of


class Printed(NamedTuple):
    """A method as its paper or our docs give it. Only one with an i₀ has an `epsilon`."""

    rollback: str
    labeler: str | None = None
    epsilon: Fraction | None = None
    damps: bool = False


PRINTED = {
    "spr": Printed("labeler", "ab"),
    "two-phase": Printed("reuse", "two-phase", Fraction("0.0342855641")),
    "tuned": Printed("reuse", "tuned", Fraction("0.056253")),
    "weighted": Printed("reuse", "weighted", Fraction("0.11203")),
    "damped": Printed("reuse", "weighted", Fraction("0.11203"), damps=True),
    "grid": Printed("labeler"),
}
HORIZONS = sorted({*range(1, 34), *(2**tau + more for tau in range(28) for more in (0, 1))})


def printed_shape(method: str, tau: int) -> tuple[int, int | None]:
    """The default h and i₀."""
    if (epsilon := PRINTED[method].epsilon) is None:
        return max(1, round(tau / 3)), None
    if PRINTED[method].damps:
        return (tau // 3 + 1,) * 2
    i0 = max(1, tau // (3 + 2 * epsilon))
    return max(1, tau - 2 * i0), i0


def printed_settings(method: str, horizon: int) -> dict[str, Any]:
    tau = next(k for k in count() if 2**k >= horizon)
    if horizon <= 2:
        return {"h": None, "i0": None, "grid": 2}
    if not PRINTED[method].labeler:
        return {"h": None, "i0": None, "grid": next(k for k in count(0, 2) if k**3 >= 64 * horizon)}
    h, i0 = printed_shape(method, tau)
    if PRINTED[method].damps:
        return {"h": h, "i0": i0, "grid": 2 ** (h + 3)}
    return {"h": max(1, h - 3) if i0 else h, "i0": i0, "grid": 2 ** ceil(tau / 2)}


def default_problems(forecaster: Callable[..., Any], method: str) -> Iterator[str]:
    for horizon in HORIZONS:
        made = forecaster(horizon, method=method, engine="reference")
        found = made.settings["conventions"] | made.settings
        due = printed_settings(method, horizon)
        due["rollback"] = PRINTED[method].rollback
        for name in (name for name in due if found[name] != due[name]):
            yield f"at T = {horizon} the default {name} is {found[name]}, but {due[name]} is due"
        if horizon <= 2 and (made.update_many([1]), made.scores().brier) != ([1 / 2], 1 / 4):
            yield f"at T = {horizon} it does not forecast 1/2, for a Brier score of 1/4"
    for horizon in (
        (3, 4, 5, 16, 17, 100) if PRINTED[method].labeler and not PRINTED[method].damps else ()
    ):
        root = make_plan(horizon, setup_of(method).under(grid="root")).size
        if not (root - 1) ** 2 < horizon <= root**2:
            yield f"at T = {horizon} the grid `root` has K = {root}, but ⌈√T⌉ is due"
    for tau in range(2, 29) if PRINTED[method].labeler else ():
        h, _ = printed_shape(method, tau)
        if (own := setup_of(method).boards(tau).h) != h:
            yield f"at τ = {tau} the calibrator's own h is {own}, but {h} is due"
