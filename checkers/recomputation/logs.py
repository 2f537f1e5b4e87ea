"""Recomputes a forecaster's run from its log, round by round."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from hashlib import blake2b
from itertools import count
from typing import Any

from sprcheck.checkers.recomputation import literal_calibrators
from sprcheck.checkers.recomputation.defaults import PRINTED
from sprcheck.checkers.recomputation.literal_damping import Damped
from sprcheck.checkers.recomputation.literal_game import QuickBoard, erased
from sprcheck.checkers.recomputation.literal_labelers import root_of
from sprcheck.model.forecasting.ledger import Scores
from sprcheck.spec.claims.as_printed import mix_problem


def literal_calibrator(
    method: str, tau: int, h: int, i0: int, conventions: Mapping[str, str], labeler: str = ""
) -> literal_calibrators.Spr:
    printed = PRINTED[method]
    root = root_of(labeler or printed.labeler or "")
    new = partial(QuickBoard, root=root, rollback=conventions["rollback"])
    if printed.epsilon is None:
        return literal_calibrators.new_spr(tau, h, new, conventions["records"] == "per-sign")
    return (Damped if printed.damps else literal_calibrators.TwoPhaseSpr)(i0, h, new)


def counted_step(
    calibrator: literal_calibrators.Spr,
    choice: literal_calibrators.Choice,
    z: Fraction,
    fired: Counter[str],
) -> None:
    """Plays a round, and counts the rules that fire in it."""
    rule, _, instance, cell, sign = choice
    symbol = "+" if sign > 0 else "-"
    fired[f"remove {symbol}" if rule == "remove" else rule] += 1
    fired["full"] += rule != "remove" and instance not in calibrator.instances[0]
    if instance and rule == "place" and cell not in (board := instance.board).signs:
        fired[f"place {symbol}"] += 1
        fired["erase"] += any(erased(*each, cell) for each in board.signs.items())
        fired["drop"] += len(board.preview(cell)[1]) <= len(board.reduced)
    calibrator.book(choice, z)


def coin(seed: int, round_index: int, bound: int) -> int:
    """SplitMix64 from the seed's hash, cut to 62 bits and drawn again where it would be biased."""
    key = int.from_bytes(blake2b(f"forecaster:{seed}".encode(), digest_size=8).digest()) % 2**62
    word = key + (round_index - 1) * 0x9E3779B97F4A7C15
    for _ in count():
        word = (word + 0x9E3779B97F4A7C15) % 2**64
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            word = (word ^ word >> shift) * factor % 2**64
        if word // 4 < 2**62 // bound * bound:
            break
    return word // 4 % bound


class Recomputation:
    """`settings` are a forecaster's own, with its defaults filled in.

    As in the log, a forecast is in units of 1/one, and a point or a residual in units of 1/K.
    """

    def __init__(self, settings: dict[str, Any]) -> None:
        self.seed, self.size, self.calibrator = settings["seed"], settings["grid"], None
        self.one, self.tie_break = self.size, settings["conventions"]["tie_break"]
        if settings["h"] is not None:
            tau = next(k for k in count() if 2**k >= settings["horizon"])
            self.one = max(2 ** (tau + 1), self.size)
            self.calibrator = literal_calibrator(
                settings["method"],
                tau,
                settings["h"],
                settings["i0"],
                settings["conventions"],
                settings.get("labeler", ""),
            )
        self.rounds: list[tuple[int, int, int]] = []  # (ẽ, p, y)
        self.residuals, self.fired = Counter[int](), Counter[str]()
        self.grid = [Fraction(k, self.size) for k in range(self.size + 1)]

    def forecast_at(self, point: int) -> Any:
        """A fraction, if it is no whole number of units."""
        if not self.calibrator:
            return point
        forecast = self.calibrator.choose(self.grid[point]).forecast
        whole, rest = divmod(forecast.numerator * self.one, forecast.denominator)
        return forecast * self.one if rest else whole

    def enter(self, point: int, forecast: int, y: int) -> None:
        self.residuals[forecast] += y * self.size - point
        self.rounds.append((point, forecast, y))

    def round(self, row: Sequence[int], whole_grid: bool) -> str | None:
        """A row is two (point, weight, forecast), then the point and forecast drawn, and y."""
        low, low_weight, low_forecast, high, high_weight, high_forecast, point, forecast, y = row
        total = low_weight + high_weight
        if low_weight <= 0 or high_weight < 0 or not 0 <= low <= high <= self.size:
            return "μ is no distribution on the grid"
        if point != (low if coin(self.seed, len(self.rounds), total) < low_weight else high):
            return "the point is not the one that the coin draws"
        for k, claimed in {(low, low_forecast), (high, high_forecast), (point, forecast)}:
            if (due := self.forecast_at(k)) != claimed:
                told = f"the log has the forecast {Fraction(claimed, self.one)}"
                return f"for z = {self.grid[k]} {told}, but {Fraction(due, self.one)} is due"
        mix = [(low, Fraction(low_weight, total)), (high, Fraction(high_weight, total))]
        if problem := self._mix_problem(mix, whole_grid):
            return problem
        if self.calibrator:
            x = self.grid[point]
            counted_step(self.calibrator, self.calibrator.choose(x), x, self.fired)
        self.fired["hedge"] += high_weight > 0
        self.enter(point, forecast, y)
        return None

    def _walk(self) -> tuple[int, int]:
        """The classical layer follows the residuals' signs until it would stop or turn back."""
        at = last = self.rounds[-1][0] if self.rounds else self.size // 2
        while True:
            residual = self.residuals[at]
            following = min(max(at + (residual > 0) - (residual < 0), 0), self.size)
            if following in (at, last):
                return min(at, following), max(at, following)
            last, at = at, following

    def _mix_problem(self, mix: list[tuple[int, Fraction]], whole_grid: bool) -> str | None:
        (low, _), (high, _), held = *mix, self.residuals
        if self.calibrator is None:
            if self._walk() != (low, high):
                return "μ is not where the residuals lead from the last point"
            pays = [sum(w * held[k] * (y * self.size - k) for k, w in mix) for y in (0, 1)]
            hedges = high == low + 1 and held[low] > 0 > held[high] and pays[0] == pays[1]
            is_safe = low == high and max(pays) <= 0
            return None if hedges or is_safe else "μ is neither safe nor a hedge"
        if not whole_grid:
            return None
        forecasts = list(map(self.forecast_at, range(self.size + 1)))
        residuals = [held[p] for p in forecasts]
        problem = mix_problem(residuals, mix, sum(r * r for r in held.values()))
        return problem or self._tie_problem(forecasts, residuals, low, high)

    def _tie_problem(
        self, forecasts: list[int], residuals: list[int], low: int, high: int
    ) -> str | None:
        """Whether an optimal μ on these two points is the one that docs/paper-map.md picks."""
        size, points = self.size, list(enumerate(forecasts))
        ends = {k for order in (points, points[::-1]) for k in {p: k for k, p in order}.values()}

        def pays(up: int, down: int) -> Fraction:
            rising, falling = residuals[up], residuals[down]
            return Fraction(rising * falling * (up - down), rising - falling)

        pairs = [
            (pays(a, b), abs(a - b)) for a in ends for b in ends if residuals[a] > 0 > residuals[b]
        ]
        safe = [k for k in sorted(ends) if residuals[k] * (size - k) <= 0 <= residuals[k] * k]
        if not safe or min(pairs, default=(0, 0))[0] < 0:
            return None if high - low == min(pairs)[1] else "a narrower pair is as good as μ"
        frequency = Fraction(1 + sum(y for *_, y in self.rounds), 2 + len(self.rounds))
        aims = {"lowest": Fraction(0), "highest": Fraction(1), "central": Fraction(1, 2)}
        aim = aims.get(self.tie_break, frequency)
        due = min(safe, key=lambda k: abs(k * aim.denominator - size * aim.numerator))
        return None if low == high == due else f"the tie-break gives {Fraction(due, size)} alone"

    def scores(self) -> Scores:
        errors, biases, one = Counter[int](), Counter[int](), self.one
        for point, p, y in self.rounds:
            errors[p] += p - y * one
            biases[p] += point * (one // self.size) - p
        error, bias, residual = (
            Fraction(sum(map(abs, totals.values())), unit)
            for totals, unit in ((errors, one), (biases, one), (self.residuals, self.size))
        )
        squares = sum((p - y * one) ** 2 for _, p, y in self.rounds)
        brier = Fraction(squares, one**2 * len(self.rounds))
        positives = sum(y for *_, y in self.rounds)
        return Scores(len(self.rounds), positives, error, bias, residual, brier, len(errors))


class DampedRecomputation(Recomputation):
    """Its layer leaves no choice, so the whole of μ_t is worked out again."""

    def round(self, row: Sequence[int], whole_grid: bool) -> str | None:
        damped = self.calibrator
        assert isinstance(damped, Damped)
        mix, total, y = damped.mix(), row[1] + row[4], row[-1]
        due = [(offer.amount, chance, offer.choice.forecast) for offer, chance in mix]
        logged = [
            (Fraction(amount, self.size), Fraction(weight, total), Fraction(forecast, self.one))
            for amount, weight, forecast in (row[:3], row[3:6])
            if weight
        ]
        if logged != due:
            return (
                f"the log has the amounts, chances and forecasts {_text(logged)}, not {_text(due)}"
            )
        offer = mix[coin(self.seed, len(self.rounds), total) >= row[1]][0]
        x, p = offer.amount, offer.choice.forecast
        if (x * self.size, p * self.one) != tuple(row[6:8]):
            return "the point is not the one that the coin draws"
        counted_step(damped, offer.choice, x, self.fired)
        self.fired["hedge"] += len(mix) > 1
        damped.residuals[offer.width, p] += y - x
        self.enter(row[6], row[7], y)
        return None


def _text(options: Sequence[Sequence[Fraction]]) -> str:
    return " and ".join(f"({', '.join(map(str, option))})" for option in options)


def recomputation(settings: dict[str, Any]) -> Recomputation:
    return (DampedRecomputation if PRINTED[settings["method"]].damps else Recomputation)(settings)
