"""Applies a predicate to one state of the reference game, and says what is wrong with it."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

from sprcheck.model.families.trees import TreeLabeler, bias_of
from sprcheck.model.game.play import Game, board_text
from sprcheck.model.game.plugins import GameState
from sprcheck.spec.claims.predicates import NodeView, OfNodes, OfStates, StateView
from sprcheck.spec.game.board import EMPTY, SYMBOL
from sprcheck.spec.game.transcript import Position, rewinds


class InPython(NamedTuple):
    """A predicate that no kernel can evaluate, such as a user's."""

    is_wanted: Callable[[GameState], bool]
    phrase: str


Predicate: TypeAlias = OfStates | OfNodes | InPython
Judge: TypeAlias = Callable[[Position], str | None]


def reads_transcript(predicate: Predicate) -> bool:
    return (
        predicate.reads_transcript
        if isinstance(predicate, OfStates)
        else isinstance(predicate, InPython)
    )


def game_state(n: int, position: Position) -> GameState:
    reduced = tuple((cell, SYMBOL[sign]) for cell, sign in position.reduced)
    return GameState(n, board_text(position.board, n), reduced)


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


def node_problem(
    labeler: TreeLabeler, predicate: OfNodes, counters: Any, bias: int, depth: int, is_leaf: bool
) -> str | None:
    call = labeler.strategy.first_call
    strategy = labeler.strategy._replace(
        step=partial(labeler.move, call=call) if call else labeler.move
    )
    for half in (0, 1) if predicate.of_leaves or not is_leaf else ():
        if not predicate.holds(NodeView(strategy, counters, half, bias, depth)):
            node = f"b = {bias} at depth {depth}" + ("" if is_leaf else f", {counters}")
            return f"{node}, {predicate.problem.format(side=('left', 'right')[half])}"
    return None


def judge_for(game: Game, predicate: Predicate) -> Judge:
    if isinstance(predicate, OfNodes):
        return _node_judge(game, predicate)

    def judge(position: Position) -> str | None:
        if isinstance(predicate, InPython):
            state = game_state(game.n, position)
            return (
                f"{predicate.phrase} on the board {state.board}"
                if predicate.is_wanted(state)
                else None
            )
        view = view_of(game, position, predicate.replays)
        if not (place := predicate.fault(view)):
            return None
        unclaimed = predicate.replays and not rewinds(game.rollback)
        caveat = " (the paper claims this only under rollback)" * unclaimed
        return predicate.explain(view, place) + caveat

    return judge


def _node_judge(game: Game, predicate: OfNodes) -> Judge:
    labeler = game.labeler.as_tree()
    fresh, problem_of = labeler.strategy.fresh(), cache(node_problem)

    def judge(position: Position) -> str | None:
        for depth, low, high, tree in labeler.nodes(game.n, position.labeler):
            counters = fresh if isinstance(tree, int) else tree.counters
            if problem := problem_of(
                labeler, predicate, counters, bias_of(tree), depth, low == high
            ):
                return f"the node over {low}..{high}, {problem}"
        return None

    return judge
