"""The two-phase rules against their prose, written out a second time with mutable objects."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import sprcheck
from sprcheck.checkers.recomputation.literal_labelers import TwoPhase
from sprcheck.model.game.labelers import tree_labeler


@given(st.lists(st.tuples(st.integers(1, 11), st.integers(1, 70)), max_size=25))
def test_labeler(blocks):
    literal, labeler, state = TwoPhase(1, 16, 0), tree_labeler("two-phase"), 0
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
