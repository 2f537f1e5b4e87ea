"""The interface that both forecasting engines meet, and the reference one."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from sprcheck.model.forecasting.adversaries import Option, chance_of_one
from sprcheck.model.forecasting.coins import draw, stream_key
from sprcheck.model.forecasting.ledger import Tally
from sprcheck.model.forecasting.plan import Plan
from sprcheck.model.forecasting.wrapper import Wrapper, WrapperState

GIVEN = -1
"""This stands in place of an adversary where the outcomes are given."""


class Offer(NamedTuple):
    """μ_t in whole numbers. A single point comes twice, the second time with weight 0."""

    low_point: int
    low_weight: int
    low_forecast: int
    high_point: int
    high_weight: int
    high_forecast: int

    def mix(self, size: int) -> list[tuple[Fraction, Fraction]]:
        """Each grid point x that has weight, with that weight."""
        total = self.low_weight + self.high_weight
        points = (self.low_point, self.low_weight), (self.high_point, self.high_weight)
        return [(Fraction(k, size), Fraction(weight, total)) for k, weight in points if weight]

    def drawn(self, key: int, rounds: int) -> tuple[int, int]:
        """The (point, forecast) that this round's coin picks."""
        if draw(key, rounds, self.low_weight + self.high_weight) < self.low_weight:
            return self.low_point, self.low_forecast
        return self.high_point, self.high_forecast


class Engine(Protocol):
    """A round takes effect in one step, so whatever is raised, it has happened or it has not."""

    @property
    def rounds(self) -> int: ...

    def offer(self) -> Offer: ...

    def run(self, outcomes: bytearray, adversary: int, logged: bool) -> Sequence[Sequence[int]]:
        """Plays one round for each byte; an adversary's outcomes are written into them.

        If `logged`, gives a row a round: the offer, the point and forecast drawn, the outcome.
        """

    def advance(self, outcome: int) -> int | None:
        """Plays a round that is not the last. Gives the next forecast, if that costs nothing."""

    def tallies(self) -> dict[Fraction, Tally]: ...


class ReferenceEngine:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.wrapper = Wrapper(plan)
        self.state = self.wrapper.initial
        self.coin_key = stream_key(plan.seed, "forecaster")
        self.outcome_key = stream_key(plan.seed, "adversary")
        self._offered: tuple[WrapperState, Offer] | None = None

    @property
    def rounds(self) -> int:
        return self.state.history.rounds

    def offer(self) -> Offer:
        if self._offered is None or self._offered[0] is not self.state:
            mix, forecasts = self.wrapper.mix(self.state)
            high_weight = mix[1][1] if len(mix) == 2 else 0
            offer = Offer(*mix[0], forecasts[0], mix[-1][0], high_weight, forecasts[-1])
            self._offered = self.state, offer
        return self._offered[1]

    def run(self, outcomes: bytearray, adversary: int, logged: bool) -> Sequence[Sequence[int]]:
        log = []
        for index in range(len(outcomes)):
            offer, rounds = self.offer(), self.rounds
            if adversary != GIVEN:
                outcomes[index] = self._outcome(adversary, offer, rounds)
            point, forecast = offer.drawn(self.coin_key, rounds)
            self.state = self.wrapper.commit(self.state, point, outcomes[index])
            if logged:
                log.append((*offer, point, forecast, outcomes[index]))
        return log

    def advance(self, outcome: int) -> None:
        self.run(bytearray([outcome]), GIVEN, False)

    def tallies(self) -> dict[Fraction, Tally]:
        return self.wrapper.tallies(self.state)

    def _outcome(self, adversary: int, offer: Offer, rounds: int) -> int:
        ledger, one = dict(self.state.ledger), self.plan.one

        def option(weight: int, forecast: int) -> Option:
            tally = ledger.get(forecast, Tally())
            return Option(weight, forecast, forecast * tally.rounds - one * tally.positives)

        low = option(offer.low_weight, offer.low_forecast)
        high = option(offer.high_weight, offer.high_forecast)
        chance, out_of = chance_of_one(adversary, rounds, self.plan.horizon, low, high, one)
        return int(draw(self.outcome_key, rounds, out_of) < chance)
