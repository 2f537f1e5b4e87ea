"""What an exploration found, on either engine."""

from dataclasses import dataclass
from typing import TypeAlias

Plays: TypeAlias = dict[int, list[int]]
"""For each rlen, the first play found with the most survivors."""


@dataclass(frozen=True)
class Exploration:
    """All states within `depth` calls were found. `stopped` names the limit hit, if any."""

    states: int
    generated: int
    depth: int
    closed: bool
    stopped: str | None
    fired: dict[str, int]

    @property
    def scope(self) -> str:
        if self.closed:
            return "every reachable state"
        reach = f"every state within {self.depth} calls"
        return f"{reach}; stopped by {self.stopped}" if self.stopped else reach
