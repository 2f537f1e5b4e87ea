"""Options that several commands share. This loads for `--help`, so it imports little."""

import re
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import wraps
from typing import Any

import click

from sprcheck.common.arguments import idle_conventions, warn_idle
from sprcheck.spec.conventions import ROLLBACKS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
UNKNOWN = 3
FAILING_STATUS = {"refuted": 1, "absent": 1, "unknown": UNKNOWN}
UNITS = {"k": 10, "m": 20, "g": 30, "t": 40, "": 20}


def command(
    *decorators: Decorator, layers: tuple[str, ...] = ()
) -> Callable[[Callable[..., int | None]], click.Command]:
    """Makes a command whose function takes the console first. Each has --json.

    If it reads only some `layers` of the conventions, the others get a warning.
    """

    def make(function: Callable[..., int | None]) -> click.Command:
        @wraps(function)
        def guarded(**arguments: Any) -> int | None:
            if "policy_file" in arguments:
                arguments["labeler"] = _labeler(arguments["labeler"], arguments.pop("policy_file"))
            idle = idle_conventions(arguments["conventions"], *layers) if layers else []
            warn_idle(idle, f"sprcheck {function.__name__}")
            warn_idle(
                ["--format"] * (arguments["as_json"] and arguments.get("style") == "latex"),
                "--json",
            )
            warn_idle(
                ["--jobs"] * bool(arguments.get("jobs") and arguments.get("scheduler")), "a cluster"
            )
            with redirect_stdout(sys.stderr):  # a plug-in's prints must not spoil the JSON
                return function(click.get_current_context().obj, **arguments)

        return click.command()(together(*decorators, as_json)(guarded))

    return make


def _labeler(name: str | None, policy: str | None) -> str | None:
    if name is not None and policy is not None:
        raise click.UsageError("use --labeler or --policy, not both")
    if policy is None and not (name and name.lower().endswith(".json")):
        return name
    from sprcheck.reading.policies import load_policy

    return load_policy(policy or name or "")


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def whole_number(text: str) -> int:
    """Also as a power, 2^20."""
    if match := re.fullmatch(r"\s*(?:2(?:\^|\*\*)(\d{1,2})|([+-]?\d{1,30}))\s*", text):
        return 1 << int(match[1]) if match[1] else int(match[2])
    raise click.BadParameter(f"{text!r} is not a whole number")


def _size(context: object, parameter: object, text: str | None) -> int | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,15}\.?\d*)\s*([kmgt]?)(?:(?<=[kmgt])i?b)?", text.strip().lower())
    if not match or not float(match[1]):
        raise click.BadParameter(f"{text!r} is not a size such as 500M or 16G")
    return max(1, int(float(match[1]) * (1 << UNITS[match[2]])))


def _changes(context: object, parameter: object, pairs: tuple[str, ...]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise click.BadParameter(f"{pair!r} is not NAME=VALUE")
    return dict(pair.split("=", 1) for pair in pairs)


def timeout(default: float | None, meaning: str) -> Decorator:
    return click.option(
        "--timeout", type=float, default=default, show_default=True, metavar="SECONDS", help=meaning
    )


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
calls = click.option("--calls", type=int, help="At most this many calls, m.")
h = click.option("--h", type=int, help="The calibrator's number of time scales.")
i0 = click.option("--i0", type=int, help="The two-phase calibrator's coarsest level.")
deep = click.option("--deep", is_flag=True, help="Use larger default sizes.")
jobs = click.option("--jobs", type=int, help="How many processes to use.")
plugin = click.option("--plugin", metavar="FILE.py", help="A file with your own definitions.")
latex = click.option(
    "--format",
    "style",
    type=click.Choice(["table", "latex"]),
    default="table",
    help="How to print the table.",
)
engine = click.option(
    "--engine",
    type=click.Choice(["auto", "reference", "fast"]),
    default="auto",
    help="Force an engine.",
)
max_memory = click.option(
    "--max-memory",
    callback=_size,
    metavar="SIZE",
    help="Such as 16G; megabytes if bare. Default: half the machine's.",
)
reading = together(
    click.option(
        "--rollback",
        type=click.Choice(ROLLBACKS),
        help="The reading of rollback. Default: labeler.",
    ),
    click.option(
        "--convention",
        "conventions",
        multiple=True,
        callback=_changes,
        metavar="NAME=VALUE",
        help="Change a convention; may be repeated.",
    ),
)
labeler = together(
    click.option("--labeler", help="ab, two-phase, tuned, a plug-in's, or a policy's F.json."),
    click.option(
        "--policy", "policy_file", metavar="F.json", help="Use this policy as the labeler."
    ),
)
game = together(reading, labeler, plugin)
cluster = together(
    jobs,
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    click.option(
        "--resume",
        "journal",
        metavar="F.jsonl",
        help="Keep finished cells here, and skip those it holds.",
    ),
)
