"""Claims about every reachable state of the game, decided by breadth-first search."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from sprcheck.checkers.common.budget import OutOfBudget
from sprcheck.checkers.common.protocol import Example, Finding, Request, span
from sprcheck.checkers.graphs.explore import game_search
from sprcheck.checkers.graphs.search import Search
from sprcheck.model.game.labelers import TreeLabeler, bias_of, player
from sprcheck.model.game.play import Game, board_text
from sprcheck.model.game.plugins import GameState, Guard, Invariant
from sprcheck.spec.claims.predicates import NodeView, OfNodes, OfStates, StateView
from sprcheck.spec.claims.transcripts import boards_differ
from sprcheck.spec.conventions import ROLLBACKS
from sprcheck.spec.errors import PluginError
from sprcheck.spec.game.board import EMPTY, SYMBOL
from sprcheck.spec.game.transcript import Position, rewinds

Judge = Callable[[Game, Position], str | None]
"""Says what is wrong with a state, if anything."""


def board_sizes(request: Request) -> list[int]:
    return [request.n] if request.n else list(range(1, request.by_effort(7, 8, 9) + 1))


def state_allowance(request: Request) -> int | None:
    """Where the user bounds the calls, every state within them is examined."""
    if request.calls is not None:
        return None
    return 100_000 if request.n else request.by_effort(2_000, 4_000, 40_000)


def reach_of(searches: dict[int, tuple[int, int | None]]) -> str:
    """From each n's (states, bound on the calls, or None if its space closed)."""
    closed = [n for n, (_, depth) in searches.items() if depth is None]
    parts = [f"n {span(closed)}, any number of calls"] if closed else []
    parts += [f"n = {n} within {d} calls" for n, (_, d) in searches.items() if d is not None]
    return f"{'; '.join(parts)} ({sum(states for states, _ in searches.values()):,} states)"


def refuted_by(n: int, cells: list[int]) -> Finding:
    return Finding("refuted", f"a shortest play on n = {n}", {"n": n, "cells": cells})


@dataclass(frozen=True)
class EveryState:
    judge: Judge
    reads_transcript: bool = True

    def decide(self, request: Request) -> Finding:
        return self.sweep(request, board_sizes(request))

    def sweep(self, request: Request, sizes: list[int]) -> Finding:
        fired: Counter[str] = Counter()
        reached = {}
        with player(request.labeler, request.conventions) as labeler:
            for n in sizes:
                game = Game(n, labeler, request.rollback)
                fired.update(dict.fromkeys(game.rule_names, 0))
                search = game_search(game, request.budget, self.reads_transcript)
                search.enough = state_allowance(request)
                if self.judge(game, game.initial):
                    return refuted_by(n, [])
                judged = 0
                for _, (_, rules), target, after in search.edges(request.calls):
                    fired.update(rules)
                    if target > judged:
                        judged = target
                        if self.judge(game, after):
                            return refuted_by(n, [cell for cell, _ in search.path_to(target)])
                if search.stopped:
                    raise OutOfBudget(search.stopped)
                reached[n] = search.states, None if search.closed else search.depth
        return Finding("exhausted", reach_of(reached), coverage=dict(fired))

    def confirm(self, request: Request, example: Example) -> str | None:
        with player(request.labeler, request.conventions) as labeler:
            game = Game(example["n"], labeler, request.rollback)
            return self.judge(game, game.after(example["cells"]))


def view_of(game: Game, position: Position, replays: bool) -> StateView:
    board = [EMPTY] * (game.n + 1)
    for cell, sign in position.board:
        board[cell] = sign
    cells, signs = ([entry[k] for entry in position.reduced] for k in (0, 1))
    state, replayed = game.initial.labeler, []
    for cell in cells if replays else ():
        sign, state, _ = game.label(state, cell)
        replayed.append(sign)
    return StateView(game.n, board, len(cells), cells, signs, replayed, state == position.labeler)


def judge_states(predicate: OfStates) -> Judge:
    def judge(game: Game, position: Position) -> str | None:
        view = view_of(game, position, predicate.replays)
        if not (place := predicate.fault(view)):
            return None
        unclaimed = predicate.replays and not rewinds(game.rollback)
        return (
            predicate.explain(view, place)
            + " (the paper claims this only under rollback)" * unclaimed
        )

    return judge


def judge_nodes(predicate: OfNodes) -> Judge:
    """The property that Z3 proves of any node, judged on the nodes that plays reach."""

    def judge(game: Game, position: Position) -> str | None:
        labeler = game.labeler
        assert isinstance(labeler, TreeLabeler)
        strategy = labeler.strategy._replace(step=labeler.move)
        for depth, low, high, tree in labeler.nodes(game.n, position.labeler):
            counters = strategy.fresh() if isinstance(tree, int) else tree.counters
            for half in range(2 * (low < high)):
                asked = NodeView(strategy, counters, half, bias_of(tree), depth)
                if not predicate.holds(asked):
                    side = ("left", "right")[half]
                    node = f"the node over {low}..{high}, {counters}"
                    return f"{node}, {predicate.problem} for its {side} half"
        return None

    return judge


class SurvivorsInReduced(EveryState):
    def decide(self, request: Request) -> Finding:
        from sprcheck.checkers.smt.bounded import Unrolling, supports

        found = super().decide(request)
        size = request.by_effort(4, 6, 8)
        n, calls = min(request.n or size, size), min(request.calls or size, size)
        with player(request.labeler, request.conventions) as labeler:
            game = Game(n, labeler, request.rollback)
        if found.verdict == "refuted" or not supports(game) or request.calls == 0:
            return found
        cells = Unrolling(game, calls).shortest(
            Unrolling.some_survivor_is_no_entry, lambda position: self.judge(game, position)
        )
        if cells is not None:
            return refuted_by(n, cells)
        return replace(found, scope=f"{found.scope}; Z3 on n = {n} within {calls} calls")


class SameSigns:
    """Plays variants of one game side by side, to find a call that they answer differently."""

    def __init__(self, games: list[Game], request: Request) -> None:
        self.games = games
        self.search: Search[tuple[Position, ...], int] = Search(
            tuple(game.initial for game in games),
            self._successors,
            lambda positions: tuple(map(Game.identity, games, positions)),
            request.budget,
            enough=state_allowance(request),
        )
        self.cells = self.search.first_path(boards_differ, request.calls)

    def _successors(
        self, positions: tuple[Position, ...]
    ) -> Iterator[tuple[int, tuple[Position, ...]]]:
        for cell in self.games[0].legal_cells(positions[0]):
            pairs = zip(self.games, positions, strict=True)
            yield cell, tuple(game.call(position, cell).after for game, position in pairs)

    @property
    def reach(self) -> tuple[int, int | None]:
        return self.search.states, None if self.search.closed else self.search.depth


class RollbackIrrelevant:
    """`labeler` is compared with both other readings; either of those, with `labeler` alone."""

    def _readings(self, request: Request) -> tuple[str, ...]:
        return ROLLBACKS if request.rollback == "labeler" else ("labeler", request.rollback)

    def decide(self, request: Request) -> Finding:
        reached = {}
        with player(request.labeler, request.conventions) as labeler:
            for n in board_sizes(request):
                pair = SameSigns([Game(n, labeler, r) for r in self._readings(request)], request)
                if pair.cells is not None:
                    return refuted_by(n, pair.cells)
                reached[n] = pair.reach
        return Finding("exhausted", f"{', '.join(self._readings(request))}: {reach_of(reached)}")

    def confirm(self, request: Request, example: Example) -> str | None:
        with player(request.labeler, request.conventions) as labeler:
            signs = {
                reading: "".join(
                    SYMBOL[call.sign]
                    for call in Game(example["n"], labeler, reading).play(example["cells"])
                )
                for reading in self._readings(request)
            }
        for first, second in combinations(signs, 2):
            if signs[first] != signs[second]:
                return f"{first} gives the signs {signs[first]}, but {second} gives {signs[second]}"
        return None


class UserInvariant:
    def __init__(self, invariant: Invariant) -> None:
        self.holds = Guard(f"plug-in invariant {invariant.name!r}", invariant.holds)
        self.states = EveryState(self._judge)

    def _judge(self, game: Game, position: Position) -> str | None:
        reduced = tuple((cell, SYMBOL[sign]) for cell, sign in position.reduced)
        state = GameState(game.n, board_text(position.board, game.n), reduced)
        if not isinstance(answer := self.holds(state), bool):
            raise PluginError(f"{self.holds.title} returned {answer!r}, not True or False")
        return None if answer else f"the invariant is false on the board {state.board}"

    def decide(self, request: Request) -> Finding:
        found = self.states.decide(request)
        self.holds.recheck()
        return found

    def confirm(self, request: Request, example: Example) -> str | None:
        return self.states.confirm(request, example)
