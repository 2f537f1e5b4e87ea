"""The compiled forecaster behind the same interface as the reference one."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from sprcheck.model.forecasting.ledger import Tally
from sprcheck.model.forecasting.plan import Plan
from sprcheck.model.forecasting.rounds import GIVEN, Offer
from sprcheck.model.kernels.forecast.rounds import OFFER_ONLY, play
from sprcheck.model.kernels.forecast.state import State, new_state
from sprcheck.spec.errors import StuckError

LOG_COLUMNS = len(Offer._fields) + 3
NEXT_FORECAST = 2 * LOG_COLUMNS - 2


_Stream = tuple[Callable[..., int], tuple[Any, ...], bytearray, Sequence[int]]


def _new_stream(state: State) -> _Stream:
    """For one round and the next offer. It skips Numba's dispatch, which takes most of a call."""
    outcomes, log = bytearray(2), np.zeros((2, LOG_COLUMNS), np.int64)
    arguments = state, np.frombuffer(outcomes, np.uint8), OFFER_ONLY, log
    dispatcher: Any = play
    entry = dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
    return entry, arguments, outcomes, log.reshape(-1).data


class FastEngine:
    def __init__(self, plan: Plan) -> None:
        self.one = plan.one
        self.state = new_state(plan)
        if not plan.is_wrapped:
            self.state.tallies["forecast"] = np.arange(plan.size + 1)

        self._stream: _Stream | None = None
        self._rounds = self.state.head["rounds"].data

    @property
    def rounds(self) -> int:
        return self._rounds[0]  # type: ignore[no-any-return]

    def __getstate__(self) -> dict[str, Any]:
        return {"one": self.one, "state": self.state}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        """Pickle may give views of its own buffers, which cannot grow."""
        self.one, self._stream = saved["one"], None
        self.state = saved["state"]._replace(nodes=saved["state"].nodes.copy())
        self._rounds = self.state.head["rounds"].data

    def advance(self, outcome: int) -> int | None:
        if self._stream is None:
            self._stream = _new_stream(self.state)
        entry, arguments, outcomes, log = self._stream
        outcomes[0] = outcome
        if (done := entry(*arguments)) == 2:
            return log[NEXT_FORECAST]
        if not done:  # the nodes ran short
            self.run(bytearray([outcome]), GIVEN, False)
        return None

    def offer(self) -> Offer:
        return Offer(*self.run(bytearray(1), OFFER_ONLY, True)[0][: len(Offer._fields)])

    def run(self, outcomes: bytearray, adversary: int, logged: bool) -> Sequence[Sequence[int]]:
        view = np.frombuffer(outcomes, np.uint8)
        log = np.empty((len(view) if logged else 0, LOG_COLUMNS), np.int64)
        done = 0
        while (done := done + play(self.state, view[done:], adversary, log[done:])) < len(view):
            if self.state.head["stuck"][0]:
                raise StuckError("the rules give no forecast for some grid point")
            self.state.nodes.resize(2 * len(self.state.nodes), refcheck=False)
        rows: list[list[int]] = log.tolist()
        return rows

    def tallies(self) -> dict[Fraction, Tally]:
        used = self.state.tallies[self.state.tallies["rounds"] > 0]
        columns = used[["forecast", *Tally._fields]].tolist()
        return {Fraction(row[0], self.one): Tally(*row[1:]) for row in columns}
