"""A counterexample, step by step, for a reader to follow by hand."""

from collections.abc import Hashable
from itertools import chain, groupby
from typing import NamedTuple, cast

from sprcheck.checkers.common.protocol import Example, Request
from sprcheck.checkers.inputs.examples import read_example
from sprcheck.model.forecasting.calibrators import BoardCalibrator
from sprcheck.model.forecasting.runs import expand, runs
from sprcheck.model.game.play import Game, board_text, transcript_text
from sprcheck.spec.calibrators.state import Run
from sprcheck.spec.game.board import SYMBOL
from sprcheck.spec.game.transcript import Call

DETAILED_ROUNDS = 400


class Frame(NamedTuple):
    row: dict[str, int | str]
    tree: list[str]


def frame_of(game: Game, number: int, call: Call | None) -> Frame:
    """The state after a call, or the empty board."""
    position, fired = (call.after, call.fired) if call else (game.initial, ())
    row: dict[str, int | str] = {
        "call": number,
        "cell": call.cell if call else 0,
        "sign": SYMBOL[call.sign] if call else "",
        "board": board_text(position.board, game.n),
        "reduced": transcript_text(position.reduced),
        "rules": ", ".join(rule for rule in fired if not rule.startswith("place")),
    }
    return Frame(row, game.labeler.state_lines(game.n, position.labeler))


def play_story(game: Game, cells: list[int]) -> list[Frame]:
    """The first frame is the empty board."""
    return [frame_of(game, *each) for each in enumerate(chain([None], game.play(cells)))]


def _inputs_story(request: Request, example: Example) -> list[Frame]:
    """A frame for each stretch of like rounds; in a long run, for each stretch of one input."""
    calibrator, blocks = read_example(example, request)
    detailed = sum(count for _, count in blocks) <= DETAILED_ROUNDS

    def stretch(run: Run) -> Hashable:
        assert run.last
        _, z, action = run.last
        board = action.instance and action.instance[:2]
        return (z, action.rule, action.forecast, board, action.cell) if detailed else z

    frames = []
    for _, group in groupby(runs(calibrator, expand(blocks)), stretch):
        first, rules = 0, {}
        for run in group:
            assert run.last
            first, (_, z, action) = first or run.rounds, run.last
            rules[action.rule] = True
        request.budget.report(f"replaying round {run.rounds:,}")
        row: dict[str, int | str] = {"from": first, "to": run.rounds, "z": str(z)}
        row |= {"forecast": str(action.forecast), "instance": "", "cell": action.cell}
        row |= {"board": "", "reduced": ""}
        tree = []
        for instance in run.state if action.instance else ():
            if action.instance and instance[:2] == action.instance[:2]:
                boards = cast(BoardCalibrator, calibrator)
                n, position = boards.games[instance.scale].n, instance.position
                row["instance"] = boards.board_name(instance)
                row["board"] = board_text(position.board, n)
                row["reduced"] = transcript_text(position.reduced)
                tree = boards.labeler.state_lines(n, position.labeler)
        row["bias"] = str(calibrator.true_bias(run))
        row["recorded"] = str(calibrator.recorded_bias(run.state))
        row["rules"] = ", ".join(rules)
        frames.append(Frame(row, tree))
    return frames


def story(request: Request, example: Example) -> list[Frame]:
    with request.setup.applied():
        return _story(request, example)


def _story(request: Request, example: Example) -> list[Frame]:
    if "cells" in example:
        with request.setup.player() as labeler:
            game = Game(example["n"], labeler, example.get("rollback", request.rollback))
            return play_story(game, example["cells"])
    if "inputs" in example:
        return _inputs_story(request, example)
    return [Frame(dict(example["values"]), [])]
