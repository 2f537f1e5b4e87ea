"""Tables and results as the commands show them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sprcheck.output.console import Console
from sprcheck.output.latex import tabular

if TYPE_CHECKING:
    from sprcheck.checkers.audit.results import Result
    from sprcheck.checkers.audit.steps import Frame

MOST_ROWS = 40


def print_table(
    console: Console, header: Sequence[str], rows: Sequence[Sequence[object]], style: str
) -> None:
    if style == "latex":
        console.say(tabular(header, rows))
    else:
        console.table(header, rows)


def print_story(console: Console, frames: Sequence[Frame], style: str, whole: bool = True) -> None:
    rows = [list(frame.row.values()) for frame in frames if frame.row.get("call") != 0]
    if not rows:
        return
    if not whole and len(rows) > MOST_ROWS:
        rows[MOST_ROWS // 4 : -MOST_ROWS // 4] = [["..."] * len(rows[0])]
    print_table(console, list(frames[0].row), rows, style)


def print_coverage(console: Console, fired: dict[str, int]) -> None:
    if fired:
        console.prose(
            "rules fired: "
            + ", ".join(f"{rule} {count:,}" for rule, count in fired.items() if count)
        )
    if idle := [rule for rule, count in fired.items() if not count]:
        console.prose("never fired: " + ", ".join(idle))


def print_result(console: Console, result: Result, whole: bool = True) -> None:
    from sprcheck.checkers.audit.steps import story

    console.prose(
        f"{result.title}: {result.verdict}",
        f"claim: {result.statement}",
        f"scope: {result.scope}",
    )
    if result.example is not None:
        console.say("")
        print_story(console, story(result.request, result.example), "table", whole)
        console.prose("", f"{result.problem}.")
    print_coverage(console, result.coverage)
    if worst := result.details.get("worst"):
        console.table(list(worst[0]), [list(row.values()) for row in worst])
    console.say(f"repeat: {result.command}")
