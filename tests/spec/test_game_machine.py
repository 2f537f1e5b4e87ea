"""Any calls, against any labeler and reading of rollback, beside the literal board."""

from itertools import pairwise

from faults import BY_NAME
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from machines import run_machine, steps_to_failure

from sprcheck.checkers.graphs.judges import judge_for
from sprcheck.checkers.recomputation.literal_game import Board, erased, place
from sprcheck.checkers.recomputation.literal_labelers import root_of
from sprcheck.model.game.labelers import LABELERS, tree_labeler
from sprcheck.model.game.play import Game
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.predicates import OfStates
from sprcheck.spec.conventions import ROLLBACKS

STATE_CLAIMS = [claim for claim in CLAIMS.values() if isinstance(claim.predicate, OfStates)]


def literal_verdicts(board):
    """Whether each claim about a state holds, from the literal board alone."""
    signs, reduced = board.signs, board.reduced
    alone, is_legal, fresh = {}, True, board.root(board.n)
    for cell, sign in reduced:
        is_legal &= cell not in alone
        alone = place(alone, cell, sign)
    in_order = [signs[cell] for cell in sorted(signs)]
    verdicts = {
        "board-order": in_order == sorted(in_order, reverse=True),
        "survivors-in-reduced": set(signs.items()) <= set(reduced),
        "reduced-irreducible": not any(erased(*a, b[0]) for a, b in pairwise(reduced)),
        "reduced-is-legal": is_legal,
        "two-phase-board": signs.items() <= alone.items(),
    }
    if board.rollback != "none":  # without it the claim also compares the labelers' states
        verdicts["rollback-deterministic"] = all(fresh.label(c) == sign for c, sign in reduced)
    return verdicts


class Calls(RuleBasedStateMachine):
    @initialize(
        n=st.integers(2, 12), labeler=st.sampled_from(LABELERS), rollback=st.sampled_from(ROLLBACKS)
    )
    def start(self, n, labeler, rollback):
        self.game = Game(n, tree_labeler(labeler), rollback)
        self.position, self.literal = self.game.initial, Board(n, root_of(labeler), rollback)

    @rule(cell=st.integers(1, 12))
    def call(self, cell):
        if empty := self.game.legal_cells(self.position):
            call = self.game.call(self.position, min(empty, key=lambda other: abs(other - cell)))
            self.position = call.after
            assert call.sign == self.literal.call(call.cell)

    @invariant()
    def agrees(self):
        assert dict(self.position.board) == self.literal.signs
        assert list(self.position.reduced) == self.literal.reduced
        due = literal_verdicts(self.literal)
        for claim in (each for each in STATE_CLAIMS if each.id in due):
            assert (judge_for(self.game, claim.predicate)(self.position) is None) == due[claim.id]


def test_the_game_and_its_claims_follow_the_literal_board():
    literal = Board(2, root_of("ab"), "labeler")
    assert set(literal_verdicts(literal)) == {claim.id for claim in STATE_CLAIMS}
    run_machine(Calls, examples=40, steps=25)


def test_a_fault_is_shrunk_to_a_few_calls():
    with BY_NAME["+ is never killed"].seeded():
        assert len(steps_to_failure(Calls, examples=40, steps=25)) <= 4
