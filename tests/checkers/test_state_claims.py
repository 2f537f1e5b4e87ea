"""Both engines judge the same predicates, and find the same shortest plays."""

import pytest

import sprcheck
from sprcheck.checkers.common.protocol import Request
from sprcheck.checkers.graphs.judges import InPython
from sprcheck.checkers.graphs.state_pass import StatePass
from sprcheck.model.forecasting.setup import Setup, setup_of
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.predicates import OfNodes, OfStates
from sprcheck.spec.conventions import ROLLBACKS, Conventions

PREDICATES = {c.id: c.predicate for c in CLAIMS.values() if isinstance(c.predicate, OfStates)}
FALSE_ONES = {
    "no shifted leaf": OfNodes(lambda node: (node.bias == 0) | (node.depth < 3), "", True),
    "small counts": OfNodes(lambda node: node.counters.right < 3, ""),
    "two minus signs": InPython(lambda state: state.board.count("-") == 2, ""),
    "an entry twice": InPython(lambda state: len(set(state.reduced)) < len(state.reduced), ""),
}


@pytest.mark.parametrize("labeler", ["ab", "two-phase"])
@pytest.mark.parametrize("rollback", ROLLBACKS)
def test_engines_agree_on_every_finding(labeler, rollback):
    reference, fast = (
        StatePass(
            Request(setup_of(None, labeler, rollback), n=7, calls=7, engine=engine),
            PREDICATES | FALSE_ONES,
        ).run()
        for engine in ("reference", "fast")
    )
    assert fast == reference
    assert {finding.verdict for finding in fast.values()} == {"refuted", "exhausted"}


@pytest.mark.parametrize("n", [5, 17])
def test_engines_agree_where_no_transcript_is_tracked(n):
    predicates = {name: FALSE_ONES[name] for name in ("no shifted leaf", "small counts")}
    predicates["order"] = PREDICATES["board-order"]
    reference, fast = (
        StatePass(
            Request(Setup(Conventions("none")), n=n, calls=40 // n + 1, engine=engine), predicates
        ).run()
        for engine in ("reference", "fast")
    )
    assert fast == reference


@pytest.mark.slow
def test_a_large_board_closes(cli):
    found = cli("check reduced-irreducible --n 10 --json").json
    assert found["scope"] == "n = 10, any number of calls (1,415,757 states)"
    ended = cli("check reduced-irreducible --n 10 --max-memory 8M --json")
    assert (ended.status, ended.json["scope"]) == (3, "stopped by the memory limit of 8 MB")


def test_a_users_invariant_sees_every_state_of_the_compiled_engine():
    short = sprcheck.Invariant("short", lambda state: len(state.reduced) < 11)
    result = sprcheck.check(short, n=9, engine="fast")
    assert len(sprcheck.play(9, result.counterexample["cells"]).reduced) == 11
    fewer = sprcheck.check(short, n=9, calls=len(result.counterexample["cells"]) - 1)
    assert fewer.verdict == "exhausted"
