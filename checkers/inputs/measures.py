"""What each claim about a calibrator's run measures."""

from fractions import Fraction

from sprcheck.checkers.inputs.guided import Reading
from sprcheck.model.forecasting.calibrators import BoardCalibrator
from sprcheck.model.forecasting.runs import Run, true_bias
from sprcheck.spec.errors import StuckError
from sprcheck.spec.game.board import EMPTY, MINUS, PLUS
from sprcheck.spec.obligations.cells import records_are_capped
from sprcheck.spec.ops import magnitude

FINE = Reading(0)
PROBES = tuple(Fraction(k, 4) for k in range(5))


def _within(value: Fraction | int, bound: Fraction | int, name: str, limit: str) -> Reading:
    problem = f"{name} is {value}, but {limit} is {bound}" if value > bound else None
    return Reading(float(value - bound), problem)


def bias_cap(calibrator: BoardCalibrator, run: Run) -> Reading:
    for instance in run.state:
        signs, cap = dict(instance.position.board), calibrator.caps[instance.scale]
        step = calibrator.one >> calibrator.scales[instance.scale][0]
        for (cell, _), bias in instance.records:
            sign = signs.get(cell, EMPTY)
            size = magnitude(bias)
            if size >= cap + step or (sign == EMPTY and size > calibrator.one):
                which = (
                    f"{'' if sign else 'empty '}cell {cell} of {calibrator.board_name(instance)}"
                )
                return Reading(1, f"the {which} has bias {Fraction(bias, calibrator.one)}")
    return FINE


def step_total(calibrator: BoardCalibrator, run: Run) -> Reading:
    for z in PROBES if run.rounds < 1 << calibrator.tau else ():
        try:
            calibrator.predict(run.state, z)
        except StuckError as error:
            return Reading(1, f"in the next round, {error}")
    return FINE


def preview_pure(calibrator: BoardCalibrator, run: Run) -> Reading:
    """Previews the last round, among others, and then takes it again."""
    if run.last is None:
        return FINE
    before, z, action = run.last
    previews = [calibrator.predict(before, x) for x in (z, (1 - z) / 2, z)]
    if not previews[0] == previews[2] == action.forecast:
        return Reading(
            1,
            f"for {z} Step gives {action.forecast}, but Predict {previews[0]}, then {previews[2]}",
        )
    if calibrator.step(before, z) != (action, run.state):
        return Reading(1, "Step gives another result after previews")
    return Reading(len(run.state))


def _length_bound(calibrator: BoardCalibrator, i: int, j: int) -> int:
    tau, i0 = calibrator.tau, calibrator.i0
    if calibrator.name == "spr" or (i == i0 and j > i0 + 1):
        return 2 << tau - j
    return 1 << (tau if i == i0 else tau - i0 - calibrator.h)


def reduced_length(calibrator: BoardCalibrator, run: Run) -> Reading:
    score = 0.0
    for instance in run.state:
        length = len(instance.position.reduced)
        bound = _length_bound(calibrator, *calibrator.scales[instance.scale])
        if length > bound:
            return _within(length, bound, f"rlen on {calibrator.board_name(instance)}", "its bound")
        score = max(score, length / bound)
    return Reading(score)


def distinct_forecasts(calibrator: BoardCalibrator, run: Run) -> Reading:
    count, spare = len(run.ledger), calibrator.tau - calibrator.h
    if max(count - 1, 0) ** 2 > 36 << spare:
        return Reading(count, f"{count} distinct forecasts are more than 6·2^({spare}/2) + 1")
    return Reading(count)


def bias_ledger(calibrator: BoardCalibrator, run: Run) -> Reading:
    recorded = calibrator.recorded_bias(run.state)
    return _within(true_bias(calibrator, run), recorded, "the true bias", "the recorded bias")


def bias_ledger_slack(calibrator: BoardCalibrator, run: Run) -> Reading:
    cells = sum(len(instance.records) for instance in run.state)
    allowed = calibrator.recorded_bias(run.state) + 2 * cells
    limit = f"the recorded bias plus 2 for each of {cells} cells"
    reading = _within(true_bias(calibrator, run), allowed, "the true bias", limit)
    # A search that is charged for the cells it uses would never use any.
    return reading._replace(score=reading.score + 2 * cells)


def two_phase_records(calibrator: BoardCalibrator, run: Run) -> Reading:
    for instance in run.state:
        signs, records = dict(instance.position.board), dict(instance.records)
        for cell, _ in records:
            plus, minus = records.get((cell, PLUS), 0), records.get((cell, MINUS), 0)
            cap, one = calibrator.caps[instance.scale], calibrator.one
            if not records_are_capped(signs.get(cell, EMPTY), plus, minus, cap, one):
                which = f"cell {cell} of {calibrator.board_name(instance)}"
                return Reading(
                    1, f"{which} has records {Fraction(plus, one)} and {Fraction(minus, one)}"
                )
    return FINE


def two_phase_ledger(calibrator: BoardCalibrator, run: Run) -> Reading:
    rounding = Fraction(run.rounds, 4 << calibrator.i0 + calibrator.h)
    allowed = calibrator.recorded_bias(run.state) + rounding
    reading = _within(true_bias(calibrator, run), allowed, "the true bias", "its bound")
    return reading._replace(score=reading.score + float(rounding))


def two_phase_distinct_forecasts(calibrator: BoardCalibrator, run: Run) -> Reading:
    i0 = calibrator.i0
    bound = (2 << i0) + 1 + Fraction(1 << calibrator.tau, 2 << i0 + calibrator.h)
    return _within(len(run.ledger), bound, "the number of distinct forecasts", "its bound")
