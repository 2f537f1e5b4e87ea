"""Checks that a replacement takes what its rule takes, and gives the same kind of result."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from inspect import signature
from itertools import product
from types import FunctionType
from typing import Any

from sprcheck.model import limits
from sprcheck.model.patches.probing import Probe, Unsolvable, probe, require_whole
from sprcheck.spec.errors import PluginError
from sprcheck.spec.labelers.ab import Visit
from sprcheck.spec.labelers.strategy import ANSWER, BOTTOM, RENEW
from sprcheck.spec.patchable import Patchable

SIGNS, TRUTHS, SMALL = (-1, 0, 1), (True, False), (0, 1, 2, 5)
LENGTHS = (0, 48, 256, 320, -256, -320, 1024)
SAMPLES: dict[str, Sequence[Any]] = {
    **dict.fromkeys(("sign", "charged"), SIGNS),
    **dict.fromkeys(("strict", "per_sign", "zero_is_plus", "floor"), TRUTHS),
    **dict.fromkeys(("right_open", "closed_end"), TRUTHS),
    **dict.fromkeys(("cell", "called", "input_cell", "rising"), (1, 2, 5)),
    **dict.fromkeys(("one", "cap", "width"), (256,)),
    **dict.fromkeys(("count", "size"), (8,)),
    **dict.fromkeys(("z", "forecast"), (0, 48, 256, 320)),
    "bias": LENGTHS,
    "falling": (-1, -4),
    "residual": (-3, 0, 2),
    "outcome": (0, 1),
    "tie_break": (0, 1, 2, 3),
    "low": (1, 2),
    "high": (3, 4, 9),
    "tau": range(2, limits.TAU + 1),
    "h": range(1, limits.TAU),
    "i": range(1, 9),
    "j": range(2, 12),
    "v": [
        Visit(*each) for each in product((1, 2, 3, 4), (1, 2, 3, 5), SMALL, (1, 2), (0, 1), (0, 1))
    ],
}


def _is_whole(value: Any) -> bool:
    return type(value) is int


def _is_scale(pair: Any, tau: int) -> bool:
    is_pair = isinstance(pair, tuple) and len(pair) == 2 and all(map(_is_whole, pair))
    return is_pair and 0 <= pair[0] <= tau and pair[0] <= pair[1] <= 2 * limits.TAU


def _is_transition(found: Any) -> bool:
    is_triple = isinstance(found, tuple) and [*map(type, found)] == [bool, int, int]
    return is_triple and 1 <= found[1] <= 4 and found[2] in (ANSWER, RENEW, BOTTOM)


# For each kind of result: what it must be, and a test of it that also sees the arguments.
RESULTS: dict[str, tuple[str, Callable[[Any, Any], bool]]] = {
    "truth": ("True or False", lambda found, _: type(found) is bool),
    "number": ("a whole number", lambda found, _: _is_whole(found)),
    "length": ("a whole number", lambda found, _: _is_whole(found)),
    "sign": ("PLUS or MINUS", lambda found, _: _is_whole(found) and abs(found) == 1),
    "sign or EMPTY": ("PLUS, MINUS or EMPTY", lambda found, _: _is_whole(found) and found in SIGNS),
    "middle": (
        "a cell from low to high - 1",
        lambda found, given: _is_whole(found) and given[0] <= found < given[1],
    ),
    "weights": (
        "two positive whole numbers",
        lambda found, _: (
            isinstance(found, tuple) and [_is_whole(w) and w > 0 for w in found] == [True] * 2
        ),
    ),
    "transition": (
        "(guard, a phase from 1 to 4, ANSWER or RENEW or BOTTOM)",
        lambda found, _: _is_transition(found),
    ),
    "scales": (
        "a list of pairs (i, j) with 0 ≤ i ≤ tau and i ≤ j",
        lambda found, given: (
            isinstance(found, list | tuple) and all(_is_scale(pair, given[0]) for pair in found)
        ),
    ),
}


def require_parameters(title: str, rule: Patchable, function: Any) -> None:
    """They may have other names, but not the rule's own in another order."""
    if not isinstance(function, FunctionType):
        raise PluginError(f"{title} must be a def or a lambda, not {limits.brief(function)}")
    given, due = signature(function).parameters.values(), rule.parameters
    names = [each.name for each in given]
    is_plain = all(each.kind <= each.POSITIONAL_OR_KEYWORD for each in given)
    is_shuffled = any(a != b and a in due for a, b in zip(names, due, strict=False))
    if len(names) != len(due) or is_shuffled or not is_plain:
        mend = f"def {rule.function.__name__}({', '.join(due)}):"
        raise PluginError(f"{title} takes ({', '.join(names)}), but it must start `{mend}`")


def _samples(rule: Patchable) -> Iterator[tuple[Any, ...]]:
    for arguments in product(*(SAMPLES.get(name, SMALL) for name in rule.parameters)):
        named = dict(zip(rule.parameters, arguments, strict=True))
        if named.get("h", 0) < named.get("tau", 1) and named.get("i", 0) < named.get("j", 1):
            yield arguments


def _answer(title: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        found = function(*arguments)
        require_whole(found)
        is_steady = isinstance(found, Iterator) or found == function(*arguments)
    except Unsolvable as mend:
        raise PluginError(f"{title} {mend}") from None
    except (Exception, SystemExit) as error:
        raise PluginError(f"{title} crashed on {arguments}: {error!r}") from error
    if not is_steady:
        raise PluginError(f"{title} is nondeterministic: on {arguments} it gave two results")
    return found


def _is_free_of_units(
    rule: Patchable, function: Callable[..., Any], arguments: tuple[Any, ...]
) -> bool:
    """The first length is moved off the whole numbers, where < c + 1 would pass for ≤ c."""
    named = dict(zip(rule.parameters, arguments, strict=True))
    named[rule.lengths[0]] += Fraction(1, 2)
    scaled = (64 * each if name in rule.lengths else each for name, each in named.items())
    return bool(
        function(*scaled) == function(*named.values()) * (64 if rule.gives == "length" else 1)
    )


def require_behaviour(title: str, rule: Patchable, function: Callable[..., Any]) -> None:
    if not rule.of_sizes:
        terms = [Probe() for _ in rule.parameters]
        visit = Visit._make(Probe() for _ in Visit._fields)
        probe(title, function, *([visit] if rule.gives == "transition" else terms))
    due, fits = RESULTS[rule.gives]
    for arguments in _samples(rule):
        if not fits(found := _answer(title, function, arguments), arguments):
            raise PluginError(f"{title} gives {limits.brief(found)} for {arguments}, not {due}")
        if rule.lengths and not _is_free_of_units(rule, function, arguments):
            raise PluginError(
                f"{title} depends on the unit of {' and '.join(rule.lengths)}, which come in any: "
                "compare them with multiples of each other, and with no number but 0"
            )
