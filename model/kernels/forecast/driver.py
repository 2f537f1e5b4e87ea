"""The compiled forecaster behind the same interface as the reference one."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from sprcheck.model.forecasting.ledger import Account
from sprcheck.model.forecasting.plan import Plan
from sprcheck.model.forecasting.rounds import Offer
from sprcheck.model.kernels.forecast.rounds import OFFER_ONLY, play
from sprcheck.model.kernels.forecast.state import new_state
from sprcheck.spec.errors import StuckError

LOG_COLUMNS = len(Offer._fields) + 3


class FastEngine:
    def __init__(self, plan: Plan) -> None:
        self.one = plan.one
        self.state = new_state(plan)
        if plan.method == "grid":
            self.state.accounts["forecast"] = np.arange(plan.size + 1)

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

    def accounts(self) -> dict[Fraction, Account]:
        used = self.state.accounts[self.state.accounts["rounds"] > 0]
        columns = used[["forecast", *Account._fields]].tolist()
        return {Fraction(row[0], self.one): Account(*row[1:]) for row in columns}
