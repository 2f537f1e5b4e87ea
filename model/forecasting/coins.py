"""Exact, seeded draws. A draw depends only on the seed, the stream and the round.

So every engine, and a resumed run, gets the same draws without carrying a generator's state.
"""

from fractions import Fraction
from hashlib import blake2b
from typing import Any

# The constants of SplitMix64 (Steele, Lea and Flood 2014).
STRIDE = 0x9E3779B97F4A7C15
FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9
SECOND_MULTIPLIER = 0x94D049BB133111EB
WORD = (1 << 64) - 1
RANGE = 1 << 62


def stream_key(seed: int, stream: str) -> int:
    return int.from_bytes(blake2b(f"{stream}:{seed}".encode(), digest_size=8).digest()) % RANGE


def scramble(word: int) -> int:
    word = ((word ^ word >> 30) * FIRST_MULTIPLIER) & WORD
    word = ((word ^ word >> 27) * SECOND_MULTIPLIER) & WORD
    return word ^ word >> 31


def draw(key: int, round_index: int, bound: int) -> int:
    """Uniform on 0..bound−1. Rejection keeps the remainder from favouring small values."""
    word = scramble((key + round_index * STRIDE) & WORD)
    while True:
        value, span = word >> 2, RANGE
        while span < bound:
            word = scramble((word + STRIDE) & WORD)
            value, span = value * RANGE + (word >> 2), span * RANGE
        if value < span - span % bound:
            return value % bound
        word = scramble((word + STRIDE) & WORD)


def tosses(key: int, start: int, stop: int, chance: Fraction) -> bytearray:
    """For each round in a range, 1 with exactly this chance. Its first word nearly always tells."""
    import numpy as np

    words: Any = key + np.arange(start, stop, dtype=np.uint64) * STRIDE
    values: Any = scramble(words) >> 2
    whole, rest = divmod(chance.numerator * RANGE, chance.denominator)
    ones = values < whole
    for index in np.flatnonzero(values == whole):
        ones[index] = draw(key + 1, start + int(index), chance.denominator) < rest
    return bytearray(ones.tobytes())
