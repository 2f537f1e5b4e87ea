"""The inequalities under which a labeler of the family in `staged` leaves O(n^α·t^β) signs.

Each stage has a `Certificate` of its own, which bounds the signs at its start. A call erases the
sign Y from the opposite half, and leaves the sign X there. So after a stage's last call Y has at
most `erased`·u^β signs. X has at most `total`·u^β, and `kept`·u^β after a call in the other half.

An account is a weighted sum of β-th powers of three counts, and so it is concave. It is within a
limit on a whole segment or triangle if a plane that touches it is so at the corners. Any point may
be the one touched: a bad choice only fails.
"""

from typing import NamedTuple

from sprcheck.spec.labelers.certificate import (
    MARGIN,
    NUDGE,
    AtMost,
    Certificate,
    exponent_ranges,
    weight,
    whole_worth,
)
from sprcheck.spec.labelers.staged import UNIT, Stage
from sprcheck.spec.ops import Term, power

HEAVIEST = 4  # so that a stage's last call, which may overshoot, is within the rounding


class Triple(NamedTuple):
    """A number each for the calls in earlier stages, in one half, and in the opposite half."""

    earlier: Term
    own: Term
    opposite: Term


class View(NamedTuple):
    """A stage as seen from one half, with the weights of X and Y for a call in that half."""

    own_rate: Term
    opposite_rate: Term
    joint: Term  # 1 if the two halves' progress is added, and 0 if the stage waits
    x: Triple
    y: Triple


class Bound(NamedTuple):
    """The signs are at most `limit`·t^β, from the counts `first` to `last` and at any multiple."""

    signs: Triple
    limit: Term
    first: Triple
    last: Triple


class Span(NamedTuple):
    """A turn applies from the progress `low` to `high`/`finite`."""

    low: Term
    high: Term
    finite: Term


def _weights(c: Certificate, held: Term, own_shift: Term, opposite_shift: Term) -> Triple:
    return Triple(held, weight(c, own_shift), weight(c, opposite_shift))


def same_view(c: Certificate, stage: Stage) -> View:
    return View(
        stage.same_rate / UNIT,
        stage.other_rate / UNIT,
        1 - stage.waits,
        _weights(c, c.kept, -stage.same_shift, -stage.other_shift),
        _weights(c, c.erased, stage.same_shift, stage.other_shift),
    )


def flipped(v: View) -> View:
    """The view from the opposite half, where X and Y change places."""
    x, y = (Triple(sign.earlier, sign.opposite, sign.own) for sign in (v.y, v.x))
    return View(v.opposite_rate, v.own_rate, v.joint, x, y)


def going_on(c: Certificate, v: View, signs: Triple) -> Bound:
    """While this half's progress, or the sum, is at most 1. That is a triangle."""
    ends = Triple(v.own_rate, 1, 0), Triple(v.joint * v.opposite_rate, 0, 1)
    return Bound(signs, whole_worth(c) - MARGIN, *ends)


def one_half(c: Certificate, v: View) -> Bound:
    """While only the same side has been called, all the signs X are still there."""
    ends = Triple(1, 0, 0), Triple(v.joint * v.own_rate, 1, 0)
    return Bound(Triple(c.total, v.x.own, 0), whole_worth(c) - MARGIN, *ends)


def ending(v: View, made: Term, u: Term) -> Triple:
    """The counts at which a call in this half ends the stage, if the opposite `made` so much."""
    return Triple(u, (u - v.joint * made) / v.own_rate, made / v.opposite_rate)


def at_end(v: View, span: Span, signs: Triple, limit: Term) -> Bound:
    return Bound(signs, limit - MARGIN, ending(v, span.low, 1), ending(v, span.high, span.finite))


def kept_at_end(v: View, span: Span, following: Certificate) -> Bound:
    return at_end(v, span, Triple(v.x.earlier, 0, v.x.opposite), following.kept)


def total_at_end(v: View, span: Span, following: Certificate) -> Bound:
    return at_end(v, span, v.x, following.total)


def erased_at_end(v: View, span: Span, following: Certificate) -> Bound:
    return at_end(v, span, Triple(v.y.earlier, v.y.own, 0), following.erased)


def one_half_at_end(c: Certificate, v: View, following: Certificate) -> Bound:
    return at_end(v, Span(0, 0, 1), Triple(c.total, v.x.own, 0), following.total)


def dot(first: Triple, second: Triple) -> Term:
    return (
        first.earlier * second.earlier + first.own * second.own + first.opposite * second.opposite
    )


def spare(beta: Term, bound: Bound, touch: Triple) -> Triple:
    """What the limit leaves above the plane that touches the account there, for each call."""
    worths = [w * power(count, beta) for w, count in zip(bound.signs, touch, strict=True)]
    level = bound.limit - (1 - beta) * (worths[0] + worths[1] + worths[2])
    return Triple(*(level - beta * w / count for w, count in zip(worths, touch, strict=True)))


def on_segment(beta: Term, bound: Bound, touch: Triple) -> list[AtMost]:
    room = spare(beta, bound, touch)
    return [
        *(AtMost("the plane touches at positive counts", NUDGE, count) for count in touch),
        AtMost("the limit is not negative", 0, bound.limit),
        AtMost("at the first end", 0, dot(room, bound.first)),
        AtMost("at the last end", 0, dot(room, bound.last)),
    ]


def at_start(beta: Term, bound: Bound, touch: Triple) -> list[AtMost]:
    """The third corner of a triangle, where the stage has had no call."""
    return [AtMost("at the start", 0, spare(beta, bound, touch).earlier)]


def lighter_than(v: View, limit: Term) -> list[AtMost]:
    weights = v.x.own, v.x.opposite, v.y.own, v.y.opposite
    return [AtMost("no child is too heavy", each, limit) for each in weights]


def ranges(c: Certificate, v: View) -> list[AtMost]:
    return [
        *exponent_ranges(c),
        *(
            AtMost("the signs held are not negative", 0, held)
            for held in (c.kept, c.total, c.erased)
        ),
        *(AtMost("each rate is positive", MARGIN, rate) for rate in (v.own_rate, v.opposite_rate)),
        *lighter_than(v, HEAVIEST),
    ]


def first_stage(c: Certificate, v: View) -> list[AtMost]:
    """Its child has had as many calls as the node, so it must be worth no more."""
    return lighter_than(v, whole_worth(c))
