"""The strongly connected components of a game's state graph, and loops through them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from sprcheck.checkers.common.budget import OutOfBudget
from sprcheck.checkers.common.protocol import Request
from sprcheck.checkers.graphs.explore import game_search
from sprcheck.checkers.graphs.judges import game_state
from sprcheck.checkers.graphs.state_pass import Reach, on_engine, state_allowance
from sprcheck.model import limits
from sprcheck.model.game.play import Game
from sprcheck.model.game.plugins import GameState

if TYPE_CHECKING:
    import networkx

BYTES_PER_EDGE = 40  # ours and SciPy's, while it looks for the states on no cycle
BYTES_PER_GRAPH_EDGE = 1_000
MOST_EDGES = (1 << 31) - 1  # SciPy takes their offsets in 32 bits


class StateGraph(NamedTuple):
    """It has every edge that lies on a cycle, with its `call`: the cell and the sign."""

    graph: networkx.DiGraph[int]
    path_to: Callable[[int], list[int]]
    state: Callable[[int], GameState]
    reach: Reach


def cyclic_components(graph: networkx.DiGraph[Any]) -> list[set[Any]]:
    """Those that have a cycle, by their least node: for numbered states, nearest first."""
    import networkx

    def has_cycle(nodes: set[Any]) -> bool:
        return len(nodes) > 1 or any(graph.has_edge(node, node) for node in nodes)

    components = filter(has_cycle, networkx.strongly_connected_components(graph))
    return sorted(components, key=min)


def tour(
    graph: networkx.DiGraph[Any], start: Hashable, through: Sequence[tuple[Any, Any]]
) -> list[tuple[Any, Any]]:
    """The edges of a closed walk from `start` that takes the given ones, by shortest paths."""
    import networkx

    walk = [start]
    for source, target in through:
        walk += [*networkx.shortest_path(graph, walk[-1], source)[1:], target]
    walk += networkx.shortest_path(graph, walk[-1], start)[1:]
    return list(networkx.utils.pairwise(walk))


def shortest_loop(
    graph: networkx.DiGraph[Any], component: set[Any], start: Hashable
) -> list[tuple[Any, Any]]:
    firsts = ((start, target) for target in graph[start] if target in component)
    return min((tour(graph, start, [edge]) for edge in firsts), key=len)


def state_graph(request: Request, game: Game, engine: str, tracked: bool = False) -> StateGraph:
    import networkx

    def reference(allowance: int | None) -> StateGraph:
        search = game_search(game, request.budget, tracked)
        search.allowance, search.enough = allowance, state_allowance(request, "reference")
        graph: networkx.DiGraph[int] = networkx.DiGraph()
        positions = {0: game.initial}
        for source, (cell, _), target, after in search.edges(request.calls):
            positions.setdefault(target, after)
            graph.add_edge(source, target, call=(cell, dict(after.board)[cell]))
        if search.stopped:
            raise OutOfBudget(search.stopped)
        # A search that ends on its last layer has not listed that layer's edges.
        for source, position in positions.items() if search.closed else ():
            for call in game.calls(position) if source not in graph or not graph[source] else ():
                target = search.numbers[search.identity(call.after)]
                graph.add_edge(source, target, call=(call.cell, call.sign))
        return StateGraph(
            graph,
            lambda state: [cell for cell, _ in search.path_to(state)],
            lambda state: game_state(game.n, positions[state]),
            Reach(search.states, None if search.closed else search.depth),
        )

    return on_engine(engine, reference, lambda: _compiled(request, game, tracked))


def edges_on_cycles(starts: Any, targets: Any) -> tuple[Any, Any]:
    """Their origins and targets, for a graph whose state k has the targets from `starts[k]` on."""
    import numpy as np
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    states = len(starts) - 1
    matrix = csr_array((np.ones(len(targets)), targets, starts), shape=(states, states))
    matrix.sum_duplicates()  # SciPy 1.17 never returns from a repeated edge
    _, labels = connected_components(matrix, connection="strong")
    origins = np.repeat(np.arange(states, dtype=np.int32), np.diff(matrix.indptr))
    on_cycle = labels[origins] == labels[matrix.indices]
    return origins[on_cycle], matrix.indices[on_cycle]


def _compiled(request: Request, game: Game, tracked: bool) -> StateGraph:
    """SciPy sets aside the states on no cycle, nearly all, so that networkx can hold the rest."""
    import networkx
    import numpy as np

    from sprcheck.checkers.graphs.compiled import CHUNK, PackedSearch
    from sprcheck.model.kernels.game.explore import list_edges

    budget, enough = request.budget, state_allowance(request, "fast")
    search = PackedSearch(game, budget, tracked)
    calls = limits.SEARCH_CALLS if request.calls is None else request.calls
    found = search.run(calls, lambda: search.states > (enough or search.states))
    if found.stopped:
        raise OutOfBudget(found.stopped)
    states, sources = search.layers[-1], [0, *search.layers][-1 if found.closed else -2]
    budget.check(search.generated * BYTES_PER_EDGE)
    if max(states, search.generated) > MOST_EDGES:
        raise OutOfBudget(f"the limit of {MOST_EDGES:,} edges in a graph")
    starts, targets = np.zeros(states + 1, np.int32), np.zeros(search.generated, np.int32)
    for start in range(0, sources, CHUNK):
        budget.report(f"n = {game.n}: the edges of {start:,} of {sources:,} states")
        list_edges(search.rules, search.space, starts, targets, start, min(sources, start + CHUNK))
    starts[sources:] = starts[sources]
    origins, targets = edges_on_cycles(starts, targets[: starts[-1]])
    budget.check(len(origins) * BYTES_PER_GRAPH_EDGE)
    graph: networkx.DiGraph[int] = networkx.DiGraph()
    for source, target in zip(origins.tolist(), targets.tolist(), strict=True):
        graph.add_edge(source, target, call=search.call_between(source, target))
    return StateGraph(
        graph,
        search.path_to,
        search.game_state,
        Reach(states, None if found.closed else found.depth),
    )
