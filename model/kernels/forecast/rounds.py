"""The outer layers and the round loop of the compiled forecaster."""

from typing import Any

import numpy as np

from sprcheck.model.forecasting import adversaries, coins
from sprcheck.model.forecasting.rounds import GIVEN
from sprcheck.model.kernels.forecast.calibrator import mark_parities, repaint, update
from sprcheck.model.kernels.forecast.state import State
from sprcheck.model.kernels.nodes import DEEPEST
from sprcheck.model.kernels.support import Array, helper, kernel, share
from sprcheck.spec.blackwell import grid, minimax
from sprcheck.spec.ops import product_below

share(minimax, grid, adversaries)

STRIDE = np.uint64(coins.STRIDE)
FIRST_MULTIPLIER = np.uint64(coins.FIRST_MULTIPLIER)
SECOND_MULTIPLIER = np.uint64(coins.SECOND_MULTIPLIER)
OFFER_ONLY = -2


@helper
def scramble(word: Any) -> Any:
    word = (word ^ word >> np.uint64(30)) * FIRST_MULTIPLIER
    word = (word ^ word >> np.uint64(27)) * SECOND_MULTIPLIER
    return word ^ word >> np.uint64(31)


@helper
def draw(key: int, round_index: int, bound: int) -> Any:
    """`coins.draw` in machine words."""
    word = scramble(np.uint64(key) + np.uint64(round_index) * STRIDE)
    while True:
        value = np.int64(word >> np.uint64(2))
        remainder = value % bound
        if value - remainder <= coins.RANGE - bound:
            return remainder
        word = scramble(word + STRIDE)


@helper
def best_hedge(state: State) -> tuple[int, int]:
    """The tallies of the best rising and falling line, or -1. It starts from the last pair."""
    head, tallies, offered = state.head[0], state.tallies, state.offered
    up, down = head.rising, head.falling
    if tallies[up].stamp != head.stamp or tallies[up].residual <= 0:
        up = -1
    if tallies[down].stamp != head.stamp or tallies[down].residual >= 0:
        down = -1
    index = 0
    while (up < 0 or down < 0) and index < head.offered:
        residual = tallies[offered[index]].residual
        if up < 0 < residual:
            up = offered[index]
        if down < 0 and residual < 0:
            down = offered[index]
        index += 1
    if up < 0 or down < 0:
        return -1, -1

    rising, rising_at = tallies[up].residual, tallies[up].high
    falling, falling_at = tallies[down].residual, tallies[down].low
    index = settled = 0
    while settled < head.offered:
        entry = tallies[offered[index]]
        residual = entry.residual
        point = entry.high if residual > 0 else entry.low
        if minimax.improves(residual, point, rising, rising_at, falling, falling_at) and residual:
            settled = 0
            if residual > 0:
                up, rising, rising_at = offered[index], residual, point
            else:
                down, falling, falling_at = offered[index], residual, point
        settled += 1
        index = index + 1 if index + 1 < head.offered else 0
    head.rising, head.falling = up, down
    return up, down


@helper
def solve_minimax(state: State) -> tuple[int, int, int, int]:
    """The tally and point of the rising line, then the falling one's; or a safe point's twice."""
    head, tallies = state.head[0], state.tallies
    up, down = best_hedge(state)
    # A hedge has a negative value if its rising line starts right of its falling one.
    if up < 0 or tallies[up].high < tallies[down].low:
        best, best_point, best_rank = -1, 0, 0
        for index in range(head.offered):
            entry = tallies[state.offered[index]]
            for point in (entry.low, entry.high):
                if minimax.is_safe(entry.residual, point, head.size):
                    rank = minimax.tie_rank(
                        head.tie_break, point, head.size, head.rounds, head.positives
                    )
                    if best < 0 or (rank, point) < (best_rank, best_point):
                        best, best_point, best_rank = state.offered[index], point, rank
        if best >= 0:
            return best, best_point, best, best_point
    return up, tallies[up].high, down, tallies[down].low


@helper
def neighbour_hedge(state: State) -> tuple[int, int, int, int]:
    head, tallies = state.head[0], state.tallies
    point = head.last_point
    while not minimax.is_safe(tallies[point].residual, point, head.size):
        neighbour = point + grid.direction(tallies[point].residual)
        if grid.point_at_each_other(tallies[point].residual, tallies[neighbour].residual):
            low = min(point, neighbour)
            return low, low, low + 1, low + 1
        point = neighbour
    return point, point, point, point


@helper
def gain_at(head: Any, entry: Any, adversary: int) -> Any:
    error = entry.forecast * entry.rounds - head.one * entry.positives
    return adversaries.gain(adversary, entry.forecast, error, head.one)


@kernel
def play(state: State, outcomes: Array, adversary: int, log: Array) -> int:
    """Plays until the outcomes end or the nodes run short; gives the number of rounds played.

    Under OFFER_ONLY the last round is written into the log, and is not played.
    """
    head, tallies = state.head[0], state.tallies
    if not head.stamp and head.wrapped:
        mark_parities(state)
    for index in range(len(outcomes)):
        if not head.wrapped:
            low, low_point, high, high_point = neighbour_hedge(state)
        else:
            if head.stale:
                repaint(state)
            if head.stuck or head.nodes_used + DEEPEST > len(state.nodes):
                return index
            low, low_point, high, high_point = solve_minimax(state)
        low_weight, high_weight = 1, 0
        if low != high:
            low_weight, high_weight = minimax.hedge_weights(
                tallies[low].residual, tallies[high].residual
            )
        if low_point > high_point:
            low, low_point, high, high_point = high, high_point, low, low_point
            low_weight, high_weight = high_weight, low_weight

        if adversary >= 0:
            first, second = (
                gain_at(head, tallies[low], adversary),
                gain_at(head, tallies[high], adversary),
            )
            prefers_one = product_below(-low_weight, first, high_weight, second)
            chance, out_of = adversaries.chance_of_one(
                adversary, head.rounds, head.horizon, prefers_one
            )
            outcomes[index] = draw(head.outcome_key, head.rounds, out_of) < chance
        outcome = np.int64(outcomes[index])
        takes_low = draw(head.coin_key, head.rounds, low_weight + high_weight) < low_weight
        entry = tallies[low if takes_low else high]
        point = low_point if takes_low else high_point
        if len(log):
            row = log[index]
            row[0], row[1], row[2] = low_point, low_weight, tallies[low].forecast
            row[3], row[4], row[5] = high_point, high_weight, tallies[high].forecast
            row[6], row[7], row[8] = point, entry.forecast, outcome
        if adversary < GIVEN and index == len(outcomes) - 1:
            break

        if head.wrapped:
            action = entry.low_action if point == entry.low else entry.high_action
            update(state, action, point, entry.forecast)
        entry.residual = minimax.residual_after(entry.residual, point, outcome, head.size)
        entry.rounds, entry.positives = entry.rounds + 1, entry.positives + outcome
        head.rounds, head.positives = head.rounds + 1, head.positives + outcome
        head.last_point = point
    return len(outcomes)
