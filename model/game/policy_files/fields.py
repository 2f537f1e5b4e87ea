"""The numbers and keys of a policy file, each checked with an error that names it."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from sprcheck.model import limits
from sprcheck.spec.errors import SprcheckError
from sprcheck.spec.labelers.two_phase import SCALE

DECIMAL = re.compile(r"-?\d{1,20}(\.\d{1,20})?(e[-+]?\d{1,2})?", re.A | re.I)


def require_keys(where: str, found: Any, required: str, optional: str = "") -> None:
    if not isinstance(found, dict):
        raise SprcheckError(f"{where} must be an object with {', '.join(required.split())}")
    for key in found:
        if key not in f"{required} {optional}".split():
            raise SprcheckError(f"{where} has the unknown key {key!r}")
    for key in required.split():
        if key not in found:
            raise SprcheckError(f"{where} has no {key}")


def scaled(name: str, value: Any, low: int, high: int, unit: int = SCALE) -> int:
    if not DECIMAL.fullmatch(str(value)) or (number := Fraction(str(value)) * unit).denominator > 1:
        places = len(str(unit)) - 1
        raise SprcheckError(
            f"{name} must be a decimal of at most {places} places, not {value!r:.40}"
        )
    if not low * unit <= number <= high * unit:
        raise SprcheckError(f"{name} = {value} is out of range: use {low} to {high}")
    return int(number)


def shift_of(where: str, value: Any) -> int:
    limits.require_range(f"{where}: shift", value, -limits.POLICY_SHIFT, limits.POLICY_SHIFT)
    return int(value)


def decimal(number: Fraction) -> str:
    return f"{Decimal(number.numerator) / number.denominator:f}"


def text_of(number: int, unit: int = SCALE) -> str:
    return decimal(Fraction(number, unit))


def numbered(where: str, listed: Any, most: int, items: str) -> "enumerate[Any]":
    if not isinstance(listed, list) or not 1 <= len(listed) <= most:
        raise SprcheckError(f"{where} must be a list of 1 to {most} {items}")
    return enumerate(listed, 1)
