"""Policies as JSON, and the one that ships as `tuned`."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any

from sprcheck.model import limits
from sprcheck.model.game.policies import Policy
from sprcheck.spec.errors import SprcheckError
from sprcheck.spec.labelers.policy import Knobs, Row
from sprcheck.spec.labelers.two_phase import SCALE

FORMAT = "sprcheck-policy"
VERSION = 1
DECIMAL = re.compile(r"-?\d{1,20}(\.\d{1,20})?(e[-+]?\d{1,2})?", re.A | re.I)


def _fields(where: str, found: Any, required: str, optional: str = "") -> None:
    if not isinstance(found, dict):
        raise SprcheckError(f"{where} must be an object with {', '.join(required.split())}")
    for key in found:
        if key not in f"{required} {optional}".split():
            raise SprcheckError(f"{where} has the unknown key {key!r}")
    for key in required.split():
        if key not in found:
            raise SprcheckError(f"{where} has no {key}")


def _scaled(name: str, value: Any, low: int, high: int) -> int:
    if (
        not DECIMAL.fullmatch(str(value))
        or (number := Fraction(str(value)) * SCALE).denominator > 1
    ):
        raise SprcheckError(f"{name} must be a decimal of at most 10 places, not {value!r:.40}")
    if not low * SCALE <= number <= high * SCALE:
        raise SprcheckError(f"{name} = {value} is out of range: use {low} to {high}")
    return int(number)


def _shift(where: str, value: Any) -> int:
    limits.require_range(f"{where}: shift", value, -limits.POLICY_SHIFT, limits.POLICY_SHIFT)
    return int(value)


def decimal(number: Fraction) -> str:
    return f"{Decimal(number.numerator) / number.denominator:f}"


def _text(scaled: int) -> str:
    return decimal(Fraction(scaled, SCALE))


def _table(side: str, listed: Any, delta: int) -> tuple[Row, ...]:
    """Step 1 can end at any u/hi from 0 to δ, so the rows must cover that, once."""
    if not isinstance(listed, list) or not 1 <= len(listed) <= limits.POLICY_ROWS:
        raise SprcheckError(f"{side}: table must be a list of 1 to {limits.POLICY_ROWS} rows")
    rows, covered = [], 0
    for number, row in enumerate(listed, 1):
        _fields(where := f"{side}, row {number}", row, "from to shift kappa")
        start, end = (_scaled(f"{where}: {key}", row[key], 0, 1000) for key in ("from", "to"))
        if start != covered:
            fault = "a gap" if start > covered else "an overlap"
            raise SprcheckError(
                f"{where}: {fault} between u/hi = {_text(covered)} and {_text(start)}"
            )
        if end <= start or start > delta:
            raise SprcheckError(f"{where} holds no u/hi between 0 and delta")
        kappa = _scaled(f"{where}: kappa", row["kappa"], 0, limits.POLICY_KAPPA)
        rows.append(Row(start, _shift(where, row["shift"]), kappa))
        covered = end
    if covered < delta:
        raise SprcheckError(
            f"{side}: a gap between u/hi = {_text(covered)} and delta = {_text(delta)}"
        )
    return tuple(rows)


def from_json(document: Any) -> Policy:
    _fields("the policy", document, "delta lambda same other", "format version name alpha beta")
    name = document.get("name", "policy")
    if not (isinstance(name, str) and name.isprintable() and 0 < len(name) <= 80):
        raise SprcheckError("name must be a short line of text")
    if ("alpha" in document) != ("beta" in document):
        raise SprcheckError("alpha and beta go together")
    delta, rhos, shifts, tables = _scaled("delta", document["delta"], 1, 1000), [], [], []
    for side in ("same", "other"):
        _fields(side, given := document[side], "rho shift table")
        rhos.append(_scaled(f"{side}: rho", given["rho"], -1, 1))
        shifts.append(_shift(side, given["shift"]))
        tables.append(_table(side, given["table"], delta))
    exponents = (
        Fraction(_scaled(key, document[key], 0, 1), SCALE)
        for key in ("alpha", "beta")
        if key in document
    )
    base = Fraction(_scaled("lambda", document["lambda"], 1, 100), SCALE)
    return Policy(name, Knobs(delta, *rhos, *shifts), tables[0], tables[1], base, *exponents)


def to_json(policy: Policy) -> dict[str, Any]:
    def side(rho: int, shift: int, table: tuple[Row, ...]) -> dict[str, Any]:
        ends = [*(row.start for row in table[1:]), policy.knobs.delta]
        rows = [
            {
                "from": _text(row.start),
                "to": _text(end),
                "shift": row.shift,
                "kappa": _text(row.kappa),
            }
            for row, end in zip(table, ends, strict=True)
        ]
        return {"rho": _text(rho), "shift": shift, "table": rows}

    knobs, numbers = (
        policy.knobs,
        {"alpha": policy.alpha, "beta": policy.beta, "lambda": policy.base},
    )
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": policy.name,
        **{key: decimal(number) for key, number in numbers.items() if number is not None},
        "delta": _text(knobs.delta),
        "same": side(knobs.same_rho, knobs.same_shift, policy.same),
        "other": side(knobs.other_rho, knobs.other_shift, policy.other),
    }


@cache
def tuned_policy() -> Policy:
    """Saved runs of `--method tuned` replay against this file, so it never changes."""
    return from_json(json.loads((files("sprcheck.model.game") / "tuned.json").read_bytes()))


def tuned_epsilon() -> int:
    """In units of 1/SCALE."""
    policy = tuned_policy()
    assert policy.alpha is not None and policy.beta
    return int((1 - policy.alpha - policy.beta) * SCALE)
