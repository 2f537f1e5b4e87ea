"""Checks a labeler's inequalities over their whole domains, in Arb's interval arithmetic."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from sprcheck.checkers.certificates.balls import Ball
from sprcheck.model.families.two_step import TwoStepPolicy
from sprcheck.spec.labelers import ab_certificate, certificate
from sprcheck.spec.labelers.certificate import AtMost, Certificate
from sprcheck.spec.labelers.two_phase import SCALE

NARROWEST = Fraction(1, 10**15)
MOST_PIECES = 20_000  # of one row


def _balls(numbers: Any) -> Any:
    return numbers._make(map(Ball.of, numbers))


def _room(need: AtMost) -> Ball:
    return Ball.of(need.large) - Ball.of(need.small)


def _failure(where: str, need: AtMost, point: str = "") -> str:
    small, large = (float(Ball.of(side).value.mid()) for side in (need.small, need.large))
    fault = "fails" if _room(need).value < 0 else "cannot be confirmed"
    return f"{where}“{need.name}” {fault}{point}: it needs {small:.9g} ≤ {large:.9g}"


def holds(need: AtMost) -> bool:
    return bool(_room(need).value >= 0)


def failures_of(where: str, needs: Iterable[AtMost]) -> Iterator[str]:
    return (_failure(where, need) for need in needs if not holds(need))


def _failures_between(
    where: str, needs_at: Callable[[Ball], list[AtMost]], start: Fraction, end: Fraction
) -> Iterator[str]:
    """Bisects until the mean value theorem, or the plain enclosure, settles each piece."""
    pending, pieces = [(start, end)], 0
    while pending:
        (low, high), pieces = pending.pop(), pieces + 1
        middle = Ball.of(centre := (low + high) / 2)
        piece = Ball.of(low).value.union(Ball.of(high).value)
        unsettled = []
        for at_middle, over in zip(needs_at(middle), needs_at(Ball(piece, 1)), strict=True):
            here, whole = _room(at_middle).value, _room(over)
            if not (whole.value >= 0 or here + whole.slope * (piece - middle.value) >= 0):
                unsettled.append(at_middle)
        given_up = high - low < NARROWEST or pieces > MOST_PIECES
        for need in unsettled:
            if given_up or not holds(need):
                yield _failure(where, need, f" at u/hi = {float(centre):.9g}")
                return
        if unsettled:
            pending += [(low, centre), (centre, high)]


def policy_failures(policy: TwoStepPolicy, constants: Certificate) -> Iterator[str]:
    """The same conjunction as `certified` in proofs/labelers/Certificate.v."""
    c, knobs = _balls(constants), _balls(policy.knobs)
    sides = [
        ("same", certificate.same_ending(c, knobs), policy.same),
        ("other", certificate.other_ending(c, knobs), policy.other),
    ]
    for side, ending, _ in sides:
        yield from failures_of(f"{side}: ", certificate.thresholds(ending))
    yield from failures_of("", [*certificate.ranges(c, knobs), *certificate.one_half(c, knobs)])
    for side, ending, table in sides:
        yield from failures_of(f"{side}, for X: ", certificate.going_on_x(c, ending))
        yield from failures_of(f"{side}, for Y: ", certificate.going_on_y(c, ending))
        marks = [0, *(row.start for row in table[1:]), policy.knobs.delta]
        for index, row in enumerate(map(_balls, table)):
            where = f"{side}, row {index + 1}: "
            yield from failures_of(where, certificate.row_ranges(c, row))
            ends = (Fraction(mark, SCALE) for mark in marks[index : index + 2])
            yield from _failures_between(
                where, partial(certificate.step_two, c, ending, row), *ends
            )


def ab_failures(constants: Certificate) -> Iterator[str]:
    return failures_of("", ab_certificate.needs(_balls(constants)))
