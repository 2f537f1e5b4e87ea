from fractions import Fraction

import pytest

import sprcheck
from sprcheck.checkers.common.protocol import Undecided
from sprcheck.checkers.smt import bounded, solver
from sprcheck.model.game.labelers import tree_labeler
from sprcheck.model.game.play import Game
from sprcheck.spec.claims.obligation import Obligation
from sprcheck.spec.conventions import ROLLBACKS
from sprcheck.spec.ops import quotient


def game(n, rollback="none"):
    return Game(n, tree_labeler("ab"), rollback)


@pytest.mark.parametrize("n", range(1, 7))
def test_graph_and_z3_agree_on_the_plain_value(n):
    states = sprcheck.state_graph(n, calls=n + 1, rollback="none").nodes.values()
    for s in range(1, n + 2):
        value = max(n - state["board"].count(".") for state in states if state["depth"] <= s)
        assert bounded.play_leaving_more_than(game(n), s, value - 1) is not None
        assert bounded.play_leaving_more_than(game(n), s, value) is None


@pytest.mark.slow
def test_nine_calls_on_nine_cells_leave_at_most_eight(cli):
    assert sprcheck.value("plain", 9).values[8] == 8
    assert cli("bmc --n 9 --calls 9 --more-than 8 --json").json["verdict"] == "exhausted"


@pytest.mark.slow
def test_z3_finds_the_gap_in_the_reduced_value():
    row = sprcheck.value("plain", 9).values
    cells = bounded.play_exceeding(
        game(9), 10, row, lambda p: len(p.board) > row[len(p.reduced) - 1]
    )
    assert len(cells) == 10


@pytest.mark.parametrize("rollback", ROLLBACKS)
def test_the_unrolling_has_the_references_signs(rollback):
    """Z3 is asked for any board but the reference's after a play that tells the readings apart."""
    cells = [3, 2, 1, 2, 3] if rollback == "none" else [1, 2, 3, 5, 6, 4, 5]
    played = game(max(cells), rollback)
    signs = dict(played.after(cells).board)

    def ends_on(same):
        def query(play):
            if len(play.cells) < len(cells):
                return False
            follows = bounded.every(*(a == b for a, b in zip(play.cells, cells, strict=True)))
            agrees = bounded.every(*(s == signs.get(c, 0) for c, s in enumerate(play.board, 1)))
            return follows & (agrees == same)

        return bounded.Unrolling(played, len(cells)).shortest(query, lambda position: True)

    assert (ends_on(True), ends_on(False)) == (cells, None)


def test_a_model_that_does_not_replay_is_not_shown():
    with pytest.raises(Undecided, match="does not replay"):
        bounded.Unrolling(game(3), 2).shortest(
            lambda play: play.leaves_more_than(0), lambda _: False
        )


def test_unsatisfiable_assumptions_prove_nothing():
    with pytest.raises(Undecided, match="cannot hold"):
        solver.find_model(Obligation("vacuous", lambda x: ((x > 0) & (x < 0), x == 7)))


def test_models_are_exact():
    model = solver.find_model(Obligation("third", lambda x: (3 * x == 1, x > 1), reals=("x",)))
    assert model == {"x": Fraction(1, 3)}


def test_division_rounds_down_in_z3_too():
    assert solver.find_model(Obligation("floor", lambda x: (x == -3, quotient(x, 2) == -2))) is None
