"""The least E[CalErr] that any forecaster on the grid 0, 1/K, ..., 1 can be sure of.

A state is the error Σ(p − y) of each inner grid point, in units of 1/K. The ends need none, since
their errors never change sign. A round is a matrix game with two columns, solved in floating point.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sprcheck.checkers.common.budget import Budget
from sprcheck.model import limits

BATCH = 1 << 15


def _keys(errors: Any) -> Any:
    """Each row as one value, which NumPy sorts and searches."""
    rows = np.ascontiguousarray(errors)
    return rows.view(f"S{rows.shape[1] * rows.itemsize}")[:, 0]


def _rows(keys: Any) -> Any:
    return np.frombuffer(keys.tobytes(), np.int16).reshape(len(keys), -1)


def _moves(errors: Any, size: int, left: int) -> Iterator[tuple[Any, Any]]:
    """For each point and outcome in turn, the gains in CalErr and the keys of the next states.

    As in `WorstError`, an error is cut down to where its sign is safe. Swapping the two outcomes
    and mirroring the grid changes no value, so a state stands for its mirror image too.
    """
    points = np.arange(size + 1)
    low, high = (bound.astype(np.int16) for bound in (-left * points, left * (size - points)))
    low[-1] = high[0] = 0
    for point in range(size + 1):
        for outcome in (0, 1):
            after = errors.copy()
            after[:, point] += point - outcome * size
            gains = abs(after[:, point]) - abs(errors[:, point])
            own, mirrored = _keys(after := after.clip(low, high)), _keys(-after[:, ::-1])
            yield gains, np.where(own < mirrored, own, mirrored)


def _game_values(zero: Any, one: Any) -> Any:
    """The least, over mixes of the rows, of the larger of two columns. Two rows are enough."""
    least, lean = np.maximum(zero, one).min(axis=0), one - zero
    for rising, at_rising in zip(lean, zero, strict=True):
        crosses = (rising > 0) & (lean < 0)
        share = rising / np.where(crosses, rising - lean, 1)
        hedged = np.where(crosses, at_rising + share * (zero - at_rising), np.inf)
        least = np.minimum(least, hedged.min(axis=0))
    return least


def least_error(horizon: int, size: int, budget: Budget) -> tuple[float, int]:
    """The error, and the number of states."""
    limits.require_range("horizon", horizon, 1, limits.WORST_HORIZON)
    limits.require_range("grid size", size, 1, limits.BEST_GRID)
    layers = [_keys(np.zeros((1, size + 1), np.int16))]

    def batches(played: int, task: str) -> Iterator[list[tuple[Any, Any]]]:
        for start in range(0, len(layers[played]), BATCH):
            budget.report(f"{task} round {played + 1} of {horizon}: {len(layers[played]):,} states")
            budget.check(
                2 * sum(layer.nbytes for layer in layers) + 3 * sum(p.nbytes for p in found)
            )
            yield list(
                _moves(_rows(layers[played][start : start + BATCH]), size, horizon - played - 1)
            )

    for played in range(horizon):
        found: list[Any] = []
        for moves in batches(played, "listing"):
            found.append(np.unique(np.concatenate([keys for _, keys in moves])))
        layers.append(np.unique(np.concatenate(found)))
    values, found = np.zeros(1), []
    for played in reversed(range(horizon)):
        games = (
            np.array(
                [gains + values[layers[played + 1].searchsorted(keys)] for gains, keys in moves]
            )
            for moves in batches(played, "solving")
        )
        values = np.concatenate([_game_values(game[::2], game[1::2]) for game in games])
    return float(values[0]) / size, sum(map(len, layers))
