"""Looks for loops that change a cell's sign within a few neighbouring cells of A/B's board.

    python benchmarks/narrow_loops.py [BOARDS]

Such a loop would need few refills of the coarser cells, and so would harm the calibrator more than
the known one. After a seeded stem, every play within a window of cells is searched. Under
rollback those states are few.
"""

import sys
from collections import Counter, defaultdict
from itertools import pairwise, product
from random import Random

import networkx

from sprcheck.checkers.graphs.states import long_play
from sprcheck.checkers.inputs.board_loops import LoopFinder
from sprcheck.model.game.labelers import tree_labeler
from sprcheck.model.game.play import Game

BOARDS, WIDTHS, MOST_STATES = (16, 32, 64, 128), (4, 5, 6), 3_000
READINGS = ("labeler", "reuse")


def window_graph(game, start, window):
    """None if it is too large to close."""
    graph, frontier = networkx.DiGraph(), [start]
    graph.add_node(start[:2])
    for position in frontier:
        for cell in sorted(set(window) - set(dict(position.board))):
            call = game.call(position, cell)
            if call.after[:2] not in graph:
                frontier.append(call.after)
            graph.add_edge(position[:2], call.after[:2], placed=(cell, call.sign))
        if len(frontier) > MOST_STATES:
            return None
    return graph


def lasso(graph, start):
    """The calls from `start` to a loop on which one cell gets both signs, and that loop."""

    def calls(source, target):
        path = networkx.shortest_path(graph, source, target)
        return [graph.edges[edge]["placed"][0] for edge in pairwise(path)]

    for part in networkx.strongly_connected_components(graph):
        edges = {placed: (a, b) for a, b, placed in graph.subgraph(part).edges(data="placed")}
        for (cell, sign), (first, second) in edges.items():
            if other := edges.get((cell, -sign)):
                loop = [cell, *calls(second, other[0]), cell, *calls(other[1], first)]
                return calls(start[:2], first), loop
    return None


def stems(game, random):
    """Where the finder has been, which favours rare signs, and along a seeded play."""
    finder = LoopFinder(game, random)
    list(finder.loops(600))
    known = [[cell for cell, _ in stem] for _, stem in finder.starts.values() if stem]
    played = [call.cell for call in long_play(game, random, 60)]
    prefixes = [played[: random.randint(1, len(played))] for _ in range(10)]
    return random.sample(known, min(len(known), 20)) + prefixes


def main(rounds):
    random, closed, found = Random(0), Counter(), defaultdict(list)
    for _, rollback in product(range(rounds), READINGS):
        game = Game(random.choice(BOARDS), tree_labeler("ab"), rollback)
        for stem in stems(game, random):
            width, start = random.choices(WIDTHS, (10, 3, 1))[0], game.after(stem)
            low = min(max(1, stem[-1] - random.randint(-2, width + 2)), game.n - width + 1)
            if graph := window_graph(game, start, range(low, low + width)):
                closed[rollback, width] += 1
                if loop := lasso(graph, start):
                    found[rollback, width].append((game.n, stem + loop[0], loop[1]))
    print("| reading | cells in the window | windows closed | with such a loop | n, stem, loop |")
    print("| --- | --- | --- | --- | --- |")
    for key in product(READINGS, WIDTHS):
        shortest = min(found[key], key=lambda each: len(each[1] + each[2]), default="")
        print(f"| `{key[0]}` | {key[1]} | {closed[key]:,} | {len(found[key])} | {shortest} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000)
