"""A staged policy's accounts as arrays of floats, and where each one peaks. Nothing is trusted.

The last axis of every array is over several policies of one layout, so that one pass gives a
whole Jacobian.
"""

from typing import Any, NamedTuple

import numpy as np

from sprcheck.spec.labelers import staged_certificate as rules
from sprcheck.spec.labelers.certificate import Certificate
from sprcheck.spec.labelers.staged import Stage
from sprcheck.spec.labelers.staged_certificate import Bound, Span

AT_END = rules.kept_at_end, rules.total_at_end, rules.erased_at_end


class Layout(NamedTuple):
    """Whether each stage waits. Then for each turn, its stage, its side and the next stage."""

    waits: Any
    owner: Any
    is_same: Any
    following: Any

    @property
    def opens_table(self) -> Any:
        return np.r_[True, (np.diff(self.owner) != 0) | np.diff(self.is_same)]

    @property
    def closes_table(self) -> Any:
        return np.r_[self.opens_table[1:], True]


class Accounts(NamedTuple):
    """The first axis is over the three counts. `target` is 3·stage + which limit; −1 for H."""

    signs: Any
    limit: Any
    first: Any
    last: Any
    is_triangle: Any
    target: Any


def each(function: Any, *records: Any) -> Any:
    """Maps over the arrays in nested named tuples."""
    if isinstance(records[0], tuple):
        return type(records[0])(*(each(function, *parts) for parts in zip(*records, strict=True)))
    return function(*records)


def stacked(groups: list[tuple[Bound, bool, Any]]) -> Accounts:
    """Each group is some bounds, whether they are on triangles, and their targets."""

    def counts(field: str) -> Any:
        triples = ((getattr(bound, field), bound.limit) for bound, *_ in groups)
        return np.hstack([np.broadcast_arrays(*triple, limit)[:3] for triple, limit in triples])

    first, last = (ends / ends.sum(axis=0) for ends in (counts("first"), counts("last")))
    limit = np.concatenate([bound.limit for bound, *_ in groups])
    is_triangle, target = (
        np.concatenate([np.broadcast_to(group[k], len(group[0].limit)) for group in groups])
        for k in (1, 2)
    )
    return Accounts(counts("signs"), limit, first, last, is_triangle, target)


def accounts_of(layout: Layout, c: Certificate, stage: Stage, starts: Any) -> Accounts:
    """`c` and `stage` have a row for each stage, and `starts` one for each turn."""

    def at(records: Any, index: Any) -> Any:
        return each(lambda array: array[index], records)

    same = rules.same_view(c, stage)
    other, is_same = rules.flipped(same), layout.is_same[:, None]
    views = each(lambda a, b: np.where(is_same, a[layout.owner], b[layout.owner]), same, other)
    closes = layout.closes_table[:, None]
    span = Span(
        starts, np.where(closes, 1, np.roll(starts, -1, 0)), np.where(closes, views.joint, 1)
    )
    following = at(c, layout.following)
    groups = [
        (bound(views, span, following), False, 3 * layout.following + which)
        for which, bound in enumerate(AT_END)
    ]
    alone = layout.opens_table & layout.is_same & ~layout.waits[layout.owner]
    ending = rules.one_half_at_end(
        at(c, layout.owner[alone]), at(views, alone), at(following, alone)
    )
    groups += [
        (ending, False, 3 * layout.following[alone] + 1),
        (rules.one_half(c, same), False, -1),
    ]
    groups += [
        (rules.going_on(c, v, signs), True, -1) for v in (same, other) for signs in (v.x, v.y)
    ]
    return stacked(groups)


def worth(accounts: Accounts, counts: Any, beta: Any) -> Any:
    return (accounts.signs * np.maximum(counts, 0) ** beta).sum(axis=0)


def between(accounts: Accounts, share: Any) -> Any:
    return accounts.first * (1 - share) + accounts.last * share


def peaks(accounts: Accounts, beta: Any, halvings: int = 40) -> tuple[Any, Any]:
    """How far along its segment each account is largest, and whether it peaks in its triangle."""
    first, last = accounts.first, accounts.last
    low, high = np.full(accounts.limit.shape, -35.0), np.full(accounts.limit.shape, 35.0)
    for _ in range(halvings):  # in the logarithm, since a peak can be very near an end
        odds = np.exp(middle := (low + high) / 2)
        slopes = accounts.signs * (last - first) * (first + odds * last + 1e-300) ** (beta - 1)
        rises = slopes.sum(axis=0) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    normal = np.cross(first, last, axis=0)
    within = (normal * _summit(accounts, beta)).sum(axis=0) * normal[0] > 0
    return 1 / (1 + np.exp(-low)), within & accounts.is_triangle[:, None]


def _summit(accounts: Accounts, beta: Any) -> Any:
    counts = (accounts.signs / accounts.signs.max(axis=0)) ** (1 / (1 - beta))
    return counts / counts.sum(axis=0)


def counts_at(accounts: Accounts, beta: Any, peak: tuple[Any, Any]) -> Any:
    share, within = peak
    return np.where(within, _summit(accounts, beta), between(accounts, share))
