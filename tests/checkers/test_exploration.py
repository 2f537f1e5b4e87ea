import networkx
import pytest

import sprcheck
from sprcheck.spec.conventions import ROLLBACKS


@pytest.mark.parametrize("labeler", ["ab", "two-phase"])
@pytest.mark.parametrize("rollback", ROLLBACKS)
def test_engines_agree_on_counts_and_coverage(labeler, rollback):
    for n, calls in [(1, None), (2, 0), (3, 9), (5, 8), (7, 6), (11, 4), (32, 2)]:
        options = {"calls": calls, "rollback": rollback, "labeler": labeler}
        reference = sprcheck.explore(n, engine="reference", **options)
        assert sprcheck.explore(n, engine="fast", **options) == reference


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_closed_exactly_when_no_deeper_state_exists(engine):
    depth = sprcheck.explore(3, rollback="none").depth
    assert sprcheck.explore(3, calls=depth, rollback="none", engine=engine).closed
    assert not sprcheck.explore(3, calls=depth - 1, rollback="none", engine=engine).closed


def test_a_vacuous_pass_shows(cli):
    assert cli("explore --n 4 --json").json["fired"]["place -"] == 0
    assert "place -" in cli("explore --n 4").out.split("never fired:")[1]
    assert cli("explore --n 6 --json").json["fired"]["place -"] > 0


@pytest.mark.parametrize("engine", ["auto", "reference", "fast"])
def test_memory_limit_gives_unknown_and_a_true_scope(cli, engine):
    ended = cli(f"explore --n 10 --rollback none --max-memory 4M --engine {engine} --json")
    found = ended.json
    assert (ended.status, found["verdict"], found["closed"]) == (3, "unknown", False)
    assert "memory limit" in found["scope"]
    assert sprcheck.explore(10, calls=found["depth"], rollback="none").states <= found["states"]


def test_graph_paths_are_plays():
    graph = sprcheck.state_graph(6)
    assert (len(graph), graph.graph["closed"]) == (67, True)
    for state, path in networkx.single_source_shortest_path(graph, 0).items():
        cells = [graph.edges[edge]["cell"] for edge in networkx.utils.pairwise(path)]
        assert sprcheck.play(6, cells).board == graph.nodes[state]["board"]
        assert len(cells) == graph.nodes[state]["depth"]


def test_graph_files_keep_a_users_text_as_text(cli, tmp_path):
    name = 'a "b" <c> \\'
    source = f"import sprcheck\nx = sprcheck.Labeler({name!r}, lambda n: 0, lambda s, c: ('+', 0))"
    (tmp_path / "own.py").write_text(source)
    for suffix in ("graphml", "dot"):
        assert cli(f"explore --n 3 --plugin own.py --graph g.{suffix}").status == 0
    graph = networkx.read_graphml(tmp_path / "g.graphml")
    assert (len(graph), graph.graph["labeler"]) == (8, name)
    dot = (tmp_path / "g.dot").read_text()
    assert r'labeler="a \"b\" <c> \\"' in dot
    assert dot.count(" -> ") == graph.number_of_edges()
