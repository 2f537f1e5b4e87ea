"""Checks a counterexample that comes from a file, before any work is done on it."""

from typing import Any

from sprcheck.model import limits
from sprcheck.model.fields import (
    EXACT,
    common_denominator,
    exact_field,
    field,
    of_kind,
    require_keys,
)
from sprcheck.spec.conventions import ROLLBACKS
from sprcheck.spec.errors import SprcheckError, require_choice

MOST_VALUES = 40


def _play(example: Any) -> None:
    require_keys("the counterexample", example, "n cells", "rollback stem")
    limits.require_range("n", example["n"], 1, limits.EXPLORE_CELLS)
    limits.require_range("calls", len(field(example, "cells", list)), 0, limits.SEARCH_CALLS)
    require_choice("rollback", example.get("rollback", ROLLBACKS[0]), ROLLBACKS)
    limits.require_range("stem", example.get("stem", 0), 0, len(example["cells"]))


def require_play(example: Any) -> None:
    """One that `play` saved, which breaks no claim and may be larger."""
    require_keys("the play", example, "n cells")
    limits.require_range("n", example["n"], 1, limits.PLAY_CELLS)
    limits.require_shown(example["n"], len(field(example, "cells", list)))


def _run(example: Any) -> None:
    require_keys("the counterexample", example, "method tau h inputs", "period lap")
    field(example, "method", str)
    limits.require_range("tau", example["tau"], 2, limits.CHECK_TAU)
    limits.require_range("h", example["h"], 0, example["tau"])
    rounds, denominator, horizon = 0, 1, 1 << example["tau"]
    for index, block in enumerate(field(example, "inputs", list)):
        if len(of_kind(where := f"inputs[{index}]", block, list)) != 2:
            raise SprcheckError(f"{where} must be a pair of an input and its count")
        denominator = common_denominator(where, denominator, exact_field(f"{where}: z", block[0]))
        limits.require_range(f"{where}: the count", block[1], 0, horizon)
        rounds += block[1]
    limits.require_range("the number of rounds", rounds, 0, horizon, ", or raise tau")
    for key in {"period", "lap"} & set(example):
        require_keys(key, stretch := example[key], "start rounds")
        limits.require_range(f"{key}: start", stretch["start"], 0, rounds)
        limits.require_range(f"{key}: rounds", stretch["rounds"], 1, rounds)


def _values(example: Any) -> None:
    require_keys("the counterexample", example, "values", "obligation")
    limits.require_range(
        "the number of values", len(field(example, "values", dict)), 1, MOST_VALUES
    )
    for name in example["values"]:
        require_modest_text(name, field(example["values"], name, str))


def require_modest_text(name: str, value: Any) -> None:
    """Holds a number in quotes to the limits of any other number."""
    if isinstance(value, str) and EXACT.fullmatch(value.strip()):
        limits.require_modest(name[:40], value)


def require_example(example: Any) -> None:
    keys = set(of_kind("counterexample", example, dict))
    if keys & {"n", "cells"}:
        _play(example)
    elif keys & {"tau", "inputs"}:
        _run(example)
    else:
        _values(example)
