"""Algorithm 1: one round of a calibrator, around its record of rules."""

from fractions import Fraction

from sprcheck.spec.calibrators import spr
from sprcheck.spec.calibrators.state import Action, Boards, State, replaced
from sprcheck.spec.game.board import EMPTY


def decide(boards: Boards, state: State, z: Fraction) -> Action:
    """What the round does, and so its forecast. It changes nothing: this is Predict."""
    length = boards.length(z)
    intervals = boards.intervals_of(length)

    # Bias-removal phase. A board that has never been used holds no bias, and is not in `state`.
    for instance in state:
        own, _, parity = intervals[instance.scale]
        if instance.charged and (admissible := boards.removable(instance, length, own, parity)):
            cell, sign = min(admissible) if boards.takes_smallest else max(admissible)
            return Action("remove", boards.prob(instance, cell, sign), instance, cell, sign)

    # Bias-placement phase.
    for scale, (_, cell, parity) in enumerate(intervals):
        instance = boards.instance(state, scale, parity)
        if boards.has_room(boards.active_bias(instance, cell), scale):
            sign, call = instance.sign_at(cell), None
            if sign == EMPTY:
                call = boards.simulate_game(instance, cell)
                sign = call.sign
            return Action("place", boards.prob(instance, cell, sign), instance, cell, sign, call)

    return boards.fall_back(length)


def commit(boards: Boards, state: State, z: Fraction, action: Action) -> State:
    """The state after the round. Both phases add z − p to the cell's record."""
    if (instance := action.instance) is None:
        return state
    key = boards.record_key(action.cell, action.sign)
    amount = boards.amount(action, boards.length(z))
    bias = spr.recorded(instance.record(key), amount, boards.length(action.forecast))
    return replaced(state, boards.updated(instance, key, bias, action.call))
