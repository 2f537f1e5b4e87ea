"""Integers of 256 bits for the kernels, so that they follow rules whose numbers outgrow a word.

Arithmetic wraps around, as it does in 64 bits. Callers make sure beforehand that it cannot.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from sprcheck.model.kernels.linking import register
from sprcheck.model.kernels.support import Array, helper, not_inlined
from sprcheck.spec import ops

WIDE, WORD = ir.IntType(256), ir.IntType(64)
STORED_WORDS = 3


class _Wide(types.Type):  # type: ignore[misc]
    def __init__(self, name: str = "wide") -> None:
        super().__init__(name)


@register_model(_Wide)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WIDE)


wide = _Wide()


def _instruction(result: Any, build: Callable[..., Any]) -> Any:
    """A function of two integers of any width, which `build` gets in 256 bits."""

    def typer(context: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return build(builder, *(builder.sext(each, WIDE) for each in arguments))

        return result(
            *(each if each == wide else types.int64 for each in (first, second))
        ), generate

    return intrinsic(typer)


def _overload(function: Any, body: Callable[[Any, Any], Any]) -> None:
    """Defines an operation on two numbers, of which one at least is wide."""

    def choose(first: Any, second: Any) -> Any:
        return body if wide in (first, second) else None

    overload(function, jit_options={"forceinline": True, "_nrt": False}, strict=False)(choose)


def _operator(function: Any, result: Any, build: Callable[..., Any]) -> None:
    instruction = _instruction(result, build)

    def apply(first: Any, second: Any) -> Any:
        return instruction(first, second)

    apply.__qualname__ = f"wide_{function.__name__}"  # symbols are named after this
    _overload(function, apply)


ARITHMETIC = {"add": "add", "sub": "sub", "mul": "mul", "lshift": "shl", "rshift": "ashr"}
for _name, _method in ARITHMETIC.items():
    _operator(getattr(operator, _name), wide, getattr(ir.IRBuilder, _method))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _operator(
        getattr(operator, _name),
        types.boolean,
        lambda builder, first, second, symbol=_symbol: builder.icmp_signed(symbol, first, second),
    )

_sum = _instruction(wide, ir.IRBuilder.add)
word_at = _instruction(
    types.int64, lambda builder, number, shift: builder.trunc(builder.ashr(number, shift), WORD)
)
_bits_beyond = _instruction(
    types.int64,
    lambda builder, number, kept: builder.trunc(
        builder.sub(builder.sub(WIDE(256), builder.ctlz(number, ir.IntType(1)(0))), kept), WORD
    ),
)
_unsigned = _instruction(
    wide, lambda builder, word, shift: builder.shl(builder.and_(word, WIDE(2**64 - 1)), shift)
)
register(ops.unbounded, lambda value: _sum(value, 0))


@not_inlined
def _floor_quotient(dividend: Any, divisor: Any) -> Any:
    """For a positive divisor. Long division, in which each digit of 30 bits is guessed too low."""
    rest = divisor - 1 - dividend if dividend < 0 else dividend
    dropped = max(0, _bits_beyond(divisor, 31))
    leading = word_at(divisor, dropped) + (dropped > 0)
    found = ops.unbounded(0)
    while rest >= divisor:
        shift = max(dropped, _bits_beyond(rest, 62))
        digit = ops.unbounded(max(1, word_at(rest, shift) // leading)) << shift - dropped
        found, rest = found + digit, rest - digit * divisor
    return 0 - found if dividend < 0 else found


def _divided(first: Any, second: Any) -> Any:
    return _floor_quotient(ops.unbounded(first), ops.unbounded(second))


_overload(operator.floordiv, _divided)


@helper
def store(words: Array, index: int, number: Any) -> None:
    """A number that is not negative, as the entry `index` of an array of STORED_WORDS each."""
    for part in range(STORED_WORDS):
        words[STORED_WORDS * index + part] = word_at(number, 64 * part)


@helper
def load(words: Array, index: int) -> Any:
    at = STORED_WORDS * index
    return _unsigned(words[at], 0) + _unsigned(words[at + 1], 64) + _unsigned(words[at + 2], 128)
