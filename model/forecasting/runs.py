"""A calibrator's run on given inputs, with the true bias kept beside its own records."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from sprcheck.model.forecasting.calibrators import BoardCalibrator, lookup, stored
from sprcheck.spec.calibrators.state import Round, Run
from sprcheck.spec.errors import SprcheckError

Blocks: TypeAlias = Sequence[tuple[Fraction, int]]
"""Inputs in run-length form."""


def advance(calibrator: BoardCalibrator, run: Run, z: Fraction) -> Run:
    action, state = calibrator.step(run.state, z)
    forecast = calibrator.amount(action.forecast)
    total = lookup(run.ledger, forecast) + calibrator.amount(z) - forecast
    return Run(
        run.rounds + 1, state, stored(run.ledger, forecast, total), Round(run.state, z, action)
    )


def runs(calibrator: BoardCalibrator, inputs: Iterable[Fraction]) -> Iterator[Run]:
    """The run after each input."""
    run, horizon = Run(), 1 << calibrator.tau
    for number, z in enumerate(inputs, 1):
        if number > horizon:
            raise SprcheckError(f"round {number} is past the horizon 2^tau = {horizon}: raise tau")
        if not 0 <= z.numerator <= z.denominator:
            raise SprcheckError(f"round {number}: z = {z} is outside [0, 1]")
        yield (run := advance(calibrator, run, z))


def expand(blocks: Blocks) -> Iterator[Fraction]:
    return (z for z, count in blocks for _ in range(count))


def compress(inputs: Iterable[Fraction]) -> list[tuple[Fraction, int]]:
    return [(z, sum(1 for _ in group)) for z, group in groupby(inputs)]
