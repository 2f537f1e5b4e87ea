"""Results of a separate, literal implementation of the paper."""

from fractions import Fraction

import pytest
from support import expanded, vectors

import sprcheck

ENGINES = ("reference", "fast")


@pytest.mark.parametrize("vector", vectors("plays"))
def test_play(vector):
    played = sprcheck.play(vector["n"], vector["cells"], rollback=vector["rollback"])
    assert played == sprcheck.Play(vector["signs"], vector["board"], vector["reduced"])


@pytest.mark.parametrize("vector", vectors("calibrator") + vectors("bias-ledger-witness"))
def test_calibrator(vector):
    inputs = expanded(vector["inputs"])
    found = sprcheck.calibrate(inputs, vector["tau"], vector["h"], rollback=vector["rollback"])
    assert found.forecasts == expanded(vector["forecasts"])
    assert found.bias == Fraction(vector["bias"])
    assert found.recorded_bias == Fraction(vector["recorded_bias"])


@pytest.mark.parametrize("engine", ENGINES)
def test_plain_values(engine):
    for vector in vectors("plain-values"):
        found = sprcheck.value("plain", vector["n"], engine=engine)
        assert (found.values, found.exact) == (vector["values"], True)
        for s, (value, cells) in enumerate(zip(found.values, found.witnesses, strict=True), 1):
            board = sprcheck.play(vector["n"], cells, rollback="none").board
            assert len(cells) <= s
            assert len(board.replace(".", "")) == value


@pytest.mark.parametrize(
    ("variant", "engine", "largest"),
    [("forced", "fast", 16), ("forced", "reference", 8), ("free", "fast", 12)],
)
def test_optimal_values(variant, engine, largest):
    for vector in vectors("optimal-values")[:largest]:
        found = sprcheck.value("optimal", vector["n"], variant=variant, engine=engine)
        assert (found.values, found.exact) == (vector["values"], True)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("rollback", "counts"),
    [
        ("none", {2: 6, 3: 40}),
        ("labeler", dict(enumerate([2, 4, 8, 16, 32, 67, 537, 3342], 1))),
        ("reuse", dict(enumerate([2, 4, 8, 16, 32, 65, 409, 1858], 1))),
    ],
)
def test_closed_state_counts(rollback, counts, engine):
    for n, states in counts.items():
        found = sprcheck.explore(n, rollback=rollback, engine=engine)
        assert (found.states, found.closed) == (states, True)


def test_bounded_state_count():
    found = sprcheck.explore(8, calls=10, rollback="none", engine="fast")
    assert (found.states, found.closed) == (427_949, False)
    slow, fast = (sprcheck.explore(8, calls=7, rollback="none", engine=e) for e in ENGINES)
    assert slow == fast
