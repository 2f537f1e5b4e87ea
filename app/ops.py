"""What a patch's rules are written with. They work on numbers, in Z3, in the kernels and in Coq."""

from sprcheck.spec.blackwell.minimax import CENTRAL, HIGHEST, LOWEST
from sprcheck.spec.game.board import EMPTY, MINUS, PLUS
from sprcheck.spec.labelers.strategy import ANSWER, BOTTOM, RENEW
from sprcheck.spec.ops import (
    between,
    every,
    implies,
    ite,
    larger,
    magnitude,
    negate,
    quotient,
    smaller,
    some,
)

__all__ = [
    "ANSWER",
    "BOTTOM",
    "CENTRAL",
    "EMPTY",
    "HIGHEST",
    "LOWEST",
    "MINUS",
    "PLUS",
    "RENEW",
    "between",
    "every",
    "implies",
    "ite",
    "larger",
    "magnitude",
    "negate",
    "quotient",
    "smaller",
    "some",
]
