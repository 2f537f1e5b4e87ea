"""The streaming forecaster of the public API."""

from __future__ import annotations

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from hashlib import sha256
from typing import Any

from sprcheck.common import files
from sprcheck.common.arguments import column_of, conventions_from, whole
from sprcheck.common.bits import BLOCK, Bits, unpack
from sprcheck.model.engine_choice import make_engine
from sprcheck.model.forecasting.calibrators import default_rollback
from sprcheck.model.forecasting.coins import stream_key
from sprcheck.model.forecasting.ledger import Scores, score
from sprcheck.model.forecasting.plan import make_plan
from sprcheck.model.forecasting.rounds import GIVEN, Offer
from sprcheck.spec.errors import SprcheckError

FORMAT = "sprcheck-checkpoint"
VERSION = 1


class _Fractions(dict[int, Fraction]):
    """By numerator. Making a fraction takes longer than playing a round."""

    def __init__(self, one: int) -> None:
        self.one = one

    def __missing__(self, numerator: int) -> Fraction:
        return self.setdefault(numerator, Fraction(numerator, self.one))


def _is_outcome(value: object) -> bool:
    try:
        return not hasattr(value, "__len__") and value in (0, 1)
    except TypeError:  # pandas' NA is neither equal nor unequal
        return False


class Forecaster:
    """Forecasts up to `horizon` binary outcomes, one round at a time.

    The forecasts depend only on the settings, the seed and the outcomes so far. The members with
    an underscore are shared with `simulation` and `recording`, and are no part of the API.
    """

    def __init__(
        self,
        horizon: int,
        seed: int = 0,
        *,
        method: str = "spr",
        h: int | None = None,
        i0: int | None = None,
        grid: int | None = None,
        rollback: str | None = None,
        conventions: Mapping[str, str] | None = None,
        engine: str = "auto",
    ) -> None:
        chosen = conventions_from(rollback, conventions, default_rollback(method))
        self._plan = make_plan(
            whole(horizon), method, whole(seed), whole(h), whole(i0), whole(grid), chosen
        )
        self._engine = make_engine(self._plan, engine)
        self._coin_key = stream_key(self._plan.seed, "forecaster")
        self._outcomes = Bits()
        self._rounds, self._fractions = 0, _Fractions(self._plan.one)
        self._pending: Offer | None = None
        self._drawn: int | None = None

    @property
    def rounds(self) -> int:
        """How many outcomes it has been given."""
        return self._rounds

    @property
    def settings(self) -> dict[str, Any]:
        """The constructor's arguments, with every default filled in."""
        return self._plan.settings()

    def predict(self) -> Fraction:
        """This round's forecast. It stays the same until `update`."""
        if self._drawn is None:
            self._drawn = self._offer().drawn(self._coin_key, self.rounds)[1]
        return self._fractions[self._drawn]

    def distribution(self) -> list[tuple[Fraction, Fraction]]:
        """(forecast, probability) for this round's draw: all that an adversary may know."""
        offer = self._offer()
        forecasts = (Fraction(p, self._plan.one) for p in (offer.low_forecast, offer.high_forecast))
        weights = (weight for _, weight in offer.mix(self._plan.size))
        return sorted(zip(forecasts, weights, strict=False))

    def update(self, outcome: int) -> None:
        """Ends the round with its outcome, 0 or 1."""
        if type(outcome) is not int or not 0 <= outcome <= 1:
            (outcome,) = self._checked([outcome])
        if self._rounds + 1 >= self._plan.horizon:
            self._play(bytearray([outcome]))
            return
        self._drawn, self._pending = self._engine.advance(outcome), None
        self._outcomes.append(outcome)
        self._rounds += 1

    def update_many(self, outcomes: Iterable[int]) -> list[Fraction]:
        """Plays a round for each outcome, and returns the forecast made before each."""
        checked, forecasts = self._checked(column_of(outcomes)), []
        self._require_rounds(len(checked))
        for start in range(0, len(checked), BLOCK):
            for *_, forecast, _ in self._play(checked[start : start + BLOCK], logged=True):
                forecasts.append(self._fractions[forecast])
        return forecasts

    def scores(self) -> Scores:
        return score(self._engine.accounts(), self._plan.size)

    def save(self, path: files.PathLike) -> None:
        """Writes a checkpoint. The outcomes and the seed determine all else, so it holds those."""
        files.write_json(
            path,
            {
                "format": FORMAT,
                "version": VERSION,
                "settings": self._plan.saved_settings(),
                "rounds": self.rounds,
                "outcomes": b64encode(self._outcomes.packed()).decode(),
                "ledger": self._ledger_digest(),
            },
        )

    @classmethod
    def load(cls, path: files.PathLike, *, engine: str = "auto") -> Forecaster:
        saved = files.read_json(path, "sprcheck checkpoint")
        files.require_format(path, saved, FORMAT, VERSION)
        with files.expecting_fields(path):
            settings = saved["settings"]
            forecaster = cls(**settings, engine=engine)
            packed, rounds = b64decode(saved["outcomes"], validate=True), saved["rounds"]
            complete = settings in (forecaster.settings, forecaster._plan.saved_settings())
            if not complete or rounds < 0 or len(packed) != -(-rounds // 8):
                raise SprcheckError("the checkpoint is damaged: its fields do not agree")
            for start in range(0, rounds, BLOCK):
                forecaster._play(
                    unpack(packed[start // 8 : (start + BLOCK) // 8])[: rounds - start]
                )
            if forecaster._ledger_digest() != saved["ledger"]:
                raise SprcheckError("the checkpoint is damaged: its run does not replay as saved")
        return forecaster

    def _offer(self) -> Offer:
        if self._pending is None:
            self._require_rounds(1)
            self._pending = self._engine.offer()
        return self._pending

    def _play(
        self, outcomes: bytearray, adversary: int = GIVEN, logged: bool = False
    ) -> Sequence[Sequence[int]]:
        self._require_rounds(len(outcomes))
        self._pending = self._drawn = None
        log = self._engine.run(outcomes, adversary, logged)
        self._outcomes.extend(outcomes)
        self._rounds += len(outcomes)
        return log

    def _checked(self, outcomes: Iterable[int]) -> bytearray:
        checked = bytearray()
        for outcome in outcomes:
            if not _is_outcome(outcome):
                number = self.rounds + len(checked) + 1
                raise SprcheckError(f"round {number}: the outcome must be 0 or 1, not {outcome!r}")
            checked.append(int(outcome))
        return checked

    def _require_rounds(self, count: int) -> None:
        if self.rounds + count > (horizon := self._plan.horizon):
            raise SprcheckError(f"round {horizon + 1} is past the horizon of {horizon} rounds")

    def _ledger_digest(self) -> str:
        accounts = sorted(self._engine.accounts().items())
        rows = [
            [self._plan.horizon, self._plan.seed],
            *([str(p), *account] for p, account in accounts),
        ]
        return sha256(json.dumps(rows).encode()).hexdigest()
