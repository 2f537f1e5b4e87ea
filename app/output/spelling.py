"""Spells a symbol out where the terminal's code page lacks it."""

import codecs
import unicodedata
from typing import Any

SPELL_OUT = "sprcheck-spell-out"
"""The name of the error handler, for `str.encode` and for streams."""

SPELLINGS = {
    **dict.fromkeys("−–—─", "-"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’′", "'"),
    **dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)),
    **dict(zip("≤≥≠≈→←∈", ("<=", ">=", "!=", "~", "->", "<-", "in"), strict=True)),
    **dict(zip("⌊⌋⌈⌉", ("floor(", ")", "ceil(", ")"), strict=True)),
    **dict(zip("·×±²³⁺⁻√", ("*", "x", "+/-", "^2", "^3", "^+", "^-", "sqrt "), strict=True)),
    **dict(
        zip("Σλℓ⊥ẽö\u0302…", ("sum", "lambda", "l", "bottom", "e~", "oe", "^", "..."), strict=True)
    ),
}


def _spelling(symbol: str) -> str:
    words = unicodedata.name(symbol, "").split()
    if symbol not in SPELLINGS and words[:1] == ["GREEK"] and words[2:-1] == ["LETTER"]:
        return words[3].lower() if words[1] == "SMALL" else words[3].title()
    return SPELLINGS.get(symbol) or symbol.encode("ascii", "backslashreplace").decode()


def _spell_out(error: Any) -> tuple[str, int]:
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)
