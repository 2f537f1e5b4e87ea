"""A/B, which is a family of one."""

from typing import Any

from sprcheck.model.families.family import Family, as_tuple, never_whole
from sprcheck.spec.labelers import ab


def fresh() -> Any:
    return as_tuple(ab.a_initialize())


def move(table: Any, counters: Any, half: int) -> Any:
    made = ab.a_label(ab.Counters(*counters), half)
    return made, as_tuple(made.counters)


FAMILY = Family("ab", ab, fresh, move, never_whole, ab.Counters._make)
