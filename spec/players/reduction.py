"""From the game to calibration: an adaptive adversary that plays `reuse` on the forecasts.

The cells cut [1/3, 2/3) into equal parts. Parts of the same width cover the rest of [0, 1], and
each part is a *bucket*, whose *error* is Σ(y − p) over the forecasts in it. A call draws outcomes
with its cell's centre as their mean. That pushes the errors of lower buckets up, and those of
higher ones down. So a positive error plays the part of a +, a negative one that of a −, and a sign
is worth an error of `gain`. Forecasts and errors are in units of 1/one.
"""

from sprcheck.spec.ops import Term, ite, larger, magnitude, quotient


def cell_count(gain: Term) -> Term:
    return 4 * gain


def bucket_of(forecast: Term, one: Term, gain: Term) -> Term:
    """The cells are the buckets from 1 to `cell_count`."""
    return quotient(3 * cell_count(gain) * forecast, one) - cell_count(gain) + 1


def chance_at(cell: Term, gain: Term) -> tuple[Term, Term]:
    """The cell's centre, as (numerator, denominator)."""
    return 2 * (cell + cell_count(gain)) - 1, 6 * cell_count(gain)


def as_plus(error: Term) -> Term:
    return larger(0, error)


def as_minus(error: Term) -> Term:
    return larger(0, -error)


def is_answered(own_error: Term, outside_growth: Term, one: Term, gain: Term) -> Term:
    """A call ends when its cell holds a sign, or the signs that it spares have grown by 8."""
    return (magnitude(own_error) >= gain * one) | (outside_growth >= 8 * gain * one)


def closing_outcome(all_plus: Term, all_minus: Term) -> Term:
    """After the last call, one outcome for ever keeps the larger kind of error."""
    return ite(all_plus >= all_minus, 1, 0)


def rounds_a_call(gain: Term) -> Term:
    """On average over the calls, none takes longer."""
    return 600 * gain * gain
