"""Arb's balls, each with a ball around its slope in one variable, so that bounds are tight."""

from fractions import Fraction
from typing import Any, Self

from flint import arb, fmpq

ANY_SIGN = arb(0, 1)


class Ball:
    """`slope` is None for a constant. Whatever is undefined becomes NaN, and proves nothing."""

    __slots__ = ("slope", "value")

    def __init__(self, value: Any, slope: Any = None) -> None:
        self.value, self.slope = value, slope

    @classmethod
    def of(cls, number: Self | Fraction | int) -> Self:
        if isinstance(number, cls):
            return number
        if not isinstance(number, int | Fraction):
            raise TypeError(f"{number!r} is not exact")
        return cls(arb(fmpq(number.numerator, number.denominator)))

    def _chained(self, value: Any, factor: Any) -> "Ball":
        return Ball(value, None if self.slope is None else self.slope * factor)

    def __add__(self, other: Any) -> "Ball":
        other = Ball.of(other)
        return Ball(self.value + other.value, _sum(self.slope, other.slope))

    def __mul__(self, other: Any) -> "Ball":
        other = Ball.of(other)
        first = None if self.slope is None else self.slope * other.value
        second = None if other.slope is None else other.slope * self.value
        return Ball(self.value * other.value, _sum(first, second))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ball":
        return self._chained(-self.value, -1)

    def __sub__(self, other: Any) -> "Ball":
        return self + -Ball.of(other)

    def __rsub__(self, other: Any) -> "Ball":
        return Ball.of(other) - self

    def __truediv__(self, other: Any) -> "Ball":
        divisor = Ball.of(other)
        if self.slope is None and divisor.slope is None:
            return Ball(self.value / divisor.value)  # exact where the quotient is
        inverse = 1 / divisor.value
        return self * divisor._chained(inverse, -inverse * inverse)

    def __rtruediv__(self, other: Any) -> "Ball":
        return Ball.of(other) / self

    def __abs__(self) -> "Ball":
        sign = 1 if self.value > 0 else -1 if self.value < 0 else ANY_SIGN
        return self._chained(abs(self.value), sign)

    def __pow__(self, other: Any) -> "Ball":
        exponent = Ball.of(other)
        if exponent.slope is not None:
            raise TypeError("an exponent must be constant")
        value = self.value**exponent.value if self.value > 0 else arb.nan()
        return self._chained(value, exponent.value * value / self.value)

    def __rpow__(self, other: Any) -> "Ball":
        return Ball.of(other) ** self


def _sum(first: Any, second: Any) -> Any:
    return second if first is None else first if second is None else first + second
