"""The two-phase rules against their prose, written out a second time with mutable objects."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import sprcheck
from sprcheck.model.game.labelers import tree_labeler

RHO, KAPPA, DELTA = map(Fraction, ("0.0164237243", "0.4148723339", "9.4880928733"))


class Node:
    def __init__(self, low, high, bias):
        self.low, self.high, self.bias = low, high, bias
        self.answered, self.left_over = 0, 0
        self.halves = None

    def label(self, cell):
        if self.low == self.high:
            return 1 if self.bias >= 0 else -1
        self.answered += 1
        if self.left_over:
            self.left_over -= 1
            return self.whole.label(cell)
        middle = (self.low + self.high) // 2
        if self.halves is None:
            self.earlier, self.counts = self.answered - 1, [0, 0]
            self.halves = Node(self.low, middle, self.bias), Node(middle + 1, self.high, self.bias)
        half = cell > middle
        self.counts[half] += 1
        sign = self.halves[half].label(cell)
        lo, hi = sorted(self.counts)
        if DELTA * lo >= self.earlier and RHO * hi <= lo:
            self.left_over, self.halves = int(KAPPA * hi), None
            self.whole = Node(self.low, self.high, self.bias + (-1 if half else 1))
        return sign


@given(st.lists(st.tuples(st.integers(1, 11), st.integers(1, 70)), max_size=25))
def test_labeler(blocks):
    literal, labeler, state = Node(1, 16, 0), tree_labeler("two-phase"), 0
    for cell in (cell for cell, count in blocks for _ in range(count)):
        sign, state, _ = labeler.answer(11, state, cell)
        assert sign == literal.label(cell)


def forecasts(inputs, tau):
    return sprcheck.calibrate(inputs, tau, 1, method="two-phase", i0=1).forecasts


def test_a_plus_forecasts_the_left_end_and_a_full_cell_rounds_down_on_a_tie():
    # Each round records 3/16, so the eleventh fills the cap of 2. 7/16 is midway in eighths.
    assert forecasts(["7/16"] * 12, 4) == [Fraction(1, 4)] * 11 + [Fraction(3, 8)]


def test_removal_reaches_across_parities():
    assert forecasts(["7/16"] * 6 + ["1/8", "1/8"], 4)[6:] == [Fraction(1, 4), 0]
