"""Judges the states of a compiled search as they arrive."""

from collections.abc import Callable, Mapping

import numpy as np

from sprcheck.checkers.graphs.compiled import PackedSearch
from sprcheck.checkers.graphs.judges import InPython, NodeJudge, Predicate, node_problem
from sprcheck.model import limits
from sprcheck.model.families import FAMILIES
from sprcheck.model.game.plugins import GameState
from sprcheck.model.kernels.game.judge import FAULTS, NodeKinds, count_nodes, judge, new_workspace
from sprcheck.model.kernels.game.packed import counts_of, unpack
from sprcheck.model.kernels.nodes import DEEPEST
from sprcheck.model.kernels.table import make_room, new_table
from sprcheck.spec.claims.predicates import OfNodes, OfStates

PATIENCE = 20_000  # states


class PackedJudges:
    """`first` holds the first state at which each predicate fails.

    A node that looks wrong may never be called. From then on the reference judges the states, and
    if it finds no such call soon, the predicate is `unsettled`.
    """

    def __init__(self, search: PackedSearch, predicates: Mapping[str, Predicate]) -> None:
        self.search, self.open = search, dict(predicates)
        self.first: dict[str, int] = {}
        self.judged = 0
        self.suspects: dict[str, int] = {}  # the first state with a node that looks wrong
        self.unsettled: set[str] = set()
        self.work = new_workspace(search.space, search.game.n)
        pending = np.zeros((2 * DEEPEST, 2), np.int64)
        self.seen = NodeKinds(new_table(2), np.zeros(0, np.int64), new_table(2), pending)

    def all_have_failed(self) -> bool:
        start, self.judged = self.judged, self.search.states
        if own := {k: p for k, p in self.open.items() if isinstance(p, OfStates)}:
            self._in_the_kernel(own, start)
        if of_nodes := {k: p for k, p in self.open.items() if isinstance(p, OfNodes)}:
            self._by_kind_of_node(of_nodes, start)
            for name in of_nodes.keys() & self.suspects:
                self._on_reference(name, of_nodes[name], start)
        for name, predicate in self.open.items():
            if isinstance(predicate, InPython):
                self._in_python(name, predicate.is_wanted, start)
        self.open = {
            name: each
            for name, each in self.open.items()
            if name not in {*self.first, *self.unsettled}
        }
        return not self.open

    def _in_the_kernel(self, predicates: Mapping[str, OfStates], state: int) -> None:
        search, replays = self.search, any(each.replays for each in predicates.values())
        bits = {name: FAULTS.index(each.fault) for name, each in predicates.items()}
        while bits and state < self.judged:
            make_room(search.space.nodes, limits.SEARCH_CALLS * DEEPEST * replays)
            wanted = sum(1 << bit for bit in bits.values())
            state = judge(
                search.rules, search.space, self.work, wanted, replays, state, self.judged
            )
            for name in [name for name, bit in bits.items() if self.work.first[bit] >= 0]:
                self.first[name] = int(self.work.first[bits.pop(name)])

    def _by_kind_of_node(self, predicates: Mapping[str, OfNodes], state: int) -> None:
        search, seen, labeler = self.search, self.seen, self.search.game.labeler.as_tree()
        known, strategy = int(seen.kinds.size[0]), labeler.strategy
        as_counters = FAMILIES[strategy.family].counters
        while state < self.judged:
            for table in (seen.kinds, seen.visited):
                make_room(table, 4 * search.rules.span * DEEPEST)
            seen.first.resize(len(seen.kinds.keys), refcheck=False)
            state = count_nodes(search.rules, search.space, seen, state, self.judged)
        for kind in range(known, int(seen.kinds.size[0])):
            word, place = seen.kinds.keys[kind].tolist()
            depth, is_leaf = divmod(place, 2)
            if strategy.first_call:
                counters, bias = tuple(map(int, counts_of(search.space.nodes.keys, word))), 0
            else:
                counters, bias = unpack(word)
            for name, predicate in predicates.items():
                if node_problem(labeler, predicate, as_counters(counters), bias, depth, is_leaf):
                    self.suspects.setdefault(name, int(seen.first[kind]))

    def _on_reference(self, name: str, predicate: OfNodes, start: int) -> None:
        game, since = self.search.game, self.suspects[name]
        judge = NodeJudge(game, predicate)
        judge.is_suspect = True
        for state in range(max(start, since), min(self.judged, since + PATIENCE)):
            if judge(game.after(self.search.path_to(state))):
                self.first[name] = state
                return
        if self.judged > since + PATIENCE:
            self.unsettled.add(name)

    def _in_python(self, name: str, is_wanted: Callable[[GameState], bool], start: int) -> None:
        for state, seen in enumerate(self.search.game_states(start, self.judged), start):
            if is_wanted(seen):
                self.first[name] = state
                return
