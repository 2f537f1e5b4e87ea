"""prove."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from sprcheck.commands import options
from sprcheck.commands.options import UNKNOWN, command
from sprcheck.output.console import Console

if TYPE_CHECKING:
    from sprcheck.checkers.audit.results import Result


def _axioms_text(axioms: list[str]) -> str:
    """The scores of primitives for machine arithmetic are counted, not listed."""
    from sprcheck.checkers.coq.theorems import MACHINE_ARITHMETIC

    named = [name.rpartition(".")[2] for name in axioms if not name.startswith(MACHINE_ARITHMETIC)]
    counts = Counter(
        name.partition(".")[0] for name in axioms if name.startswith(MACHINE_ARITHMETIC)
    )
    return ", ".join(named + [f"{count} of {module}" for module, count in counts.items()]) or "none"


def _print_theorem(console: Console, result: Result) -> None:
    console.say(
        f"{result.title}: {result.verdict}", f"claim: {result.statement}", f"scope: {result.scope}"
    )
    if result.verdict == "proved":
        console.say(*(f"  {line}" for line in result.details["theorem"].splitlines()))
        console.say(f"axioms: {_axioms_text(result.details['axioms'])}")
    console.say("")


@command(click.argument("claims", nargs=-1), options.timeout(900, "For each file."), options.jobs)
def prove(console: Console, claims: tuple[str, ...], as_json: bool, **settings: Any) -> int:
    """Have Coq check the theorems. Exits 3 if one fails, or Coq is missing."""
    from sprcheck import api

    results = api.prove(*claims, progress=console.progress, **settings)
    failures = dict.fromkeys(result.scope for result in results if result.verdict != "proved")
    if as_json:
        console.json({"results": [result.to_json() for result in results]})
    elif any(result.details["theorem"] for result in results):
        for result in results:
            _print_theorem(console, result)
        proved = sum(result.verdict == "proved" for result in results)
        console.say(f"{proved} of {len(results)} theorems are proved.")
    for cause in failures:
        console.note("unknown", cause)
    return UNKNOWN if failures else 0
