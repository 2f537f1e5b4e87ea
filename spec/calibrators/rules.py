"""A calibrator as one record of rules. Both engines run Algorithm 1 around such a record."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from sprcheck.spec.calibrators import guarantees, spr, two_phase
from sprcheck.spec.ops import Term


class Shape(NamedTuple):
    """`i0` is None for a calibrator that has none."""

    tau: int
    h: int
    i0: Term


class Limits(NamedTuple):
    """What `guarantees` says at one shape. `scales` has (i, j, cells, entries)."""

    scales: list[tuple[int, int, int, int]]
    distinct_forecasts: int
    rounding_error: Fraction


class CalibratorRules(NamedTuple):
    """The guards and the forecast are rules, which the kernels compile. Lengths are as in `spr`.

    `removable` takes a charged cell's interval and sign, then the input's interval, the input and
    the intervals' width. An input that no scale has room for is rounded to a multiple of one over
    `rounding_count`; without that, the run is stuck.
    """

    scales: Callable[[Shape], list[tuple[int, int]]]
    default_h: Callable[[int, Term, bool], int]  # from τ, i₀ and whether it is in a forecaster
    forecast: Callable[[Term, Term, Term], Term]  # as `spr.prob`
    removable: Callable[[Term, Term, Term, Term, Term], Term]
    same_parity: bool  # whether only the boards of the input's parity remove
    capacity: Callable[[Term, Term], Term] = spr.capacity
    charge: Callable[[Term, Term, Term], Term] = spr.charge
    has_room: Callable[[Term, Term, Term], Term] = spr.has_room
    separate_records: bool = False  # whether each sign has its record under every convention
    default_i0: Callable[[int, int], int] | None = None  # from τ and the labeler's ε
    rounding_count: Callable[[Term, Term], int] | None = None  # from i₀ and h
    limits: Callable[[Shape], Limits] | None = None  # if a guarantee is proved


def _spr_scales(shape: Shape) -> list[tuple[int, int]]:
    return spr.scales(shape.tau, shape.h)


def _spr_h(tau: int, i0: None, wrapped: bool) -> int:
    return spr.default_h(tau)


def _spr_removable(interval: Term, charged: Term, own: Term, z: Term, width: Term) -> Term:
    return spr.removable(spr.cell_of(interval), charged, spr.cell_of(own))


def _spr_limits(shape: Shape) -> Limits:
    tau, h, _ = shape
    scales = [
        (i, j, guarantees.spr_cells(tau, h, i), guarantees.spr_entries(tau, i, j))
        for i, j in spr.scales(tau, h)
    ]
    return Limits(scales, guarantees.spr_forecasts(tau, h), Fraction(0))


SPR = CalibratorRules(
    _spr_scales, _spr_h, spr.prob, _spr_removable, same_parity=True, limits=_spr_limits
)


def _two_phase_scales(shape: Shape) -> list[tuple[int, int]]:
    return two_phase.scales(shape.i0, shape.h)


def _two_phase_h(tau: int, i0: int, wrapped: bool) -> Term:
    return (two_phase.forecaster_h if wrapped else two_phase.default_h)(tau, i0)


def _two_phase_forecast(interval: Term, sign: Term, count: Term) -> Term:
    return two_phase.prob(interval, sign)


def _two_phase_removable(interval: Term, charged: Term, own: Term, z: Term, width: Term) -> Term:
    return two_phase.removable(interval, charged, z, width)


def _two_phase_limits(shape: Shape) -> Limits:
    tau, h, i0 = shape
    cells, entries = guarantees.two_phase_cells, guarantees.two_phase_entries
    scales = [
        (i, j, cells(tau, i0, h, i), entries(tau, i0, h, i, j)) for i, j in two_phase.scales(i0, h)
    ]
    error = Fraction(1, 2 * two_phase.rounding_count(i0, h))
    return Limits(scales, guarantees.two_phase_forecasts(tau, i0, h), error)


TWO_PHASE = CalibratorRules(
    _two_phase_scales,
    _two_phase_h,
    _two_phase_forecast,
    _two_phase_removable,
    same_parity=False,
    separate_records=True,
    default_i0=two_phase.default_i0,
    rounding_count=two_phase.rounding_count,
    limits=_two_phase_limits,
)

CALIBRATORS = {"spr": SPR, "two-phase": TWO_PHASE}

ORDERLY = (SPR, TWO_PHASE)
"""For these a call erases only the signs nearest the gap, none of them charged or full, and a bias
is removable from all the inputs on one side. So the kernels need not try each cell and input.
"""
