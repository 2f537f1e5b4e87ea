"""Runs a user's function on a stand-in for a solver's term, to find what no solver could follow."""

from collections.abc import Callable
from functools import partial
from numbers import Number
from typing import Any, NoReturn

from sprcheck.spec import ops
from sprcheck.spec.errors import PluginError

BRANCHES = (
    "decides on a solver's term with Python's if, and, or, not, min or max, or a chain such as "
    "a < b < c. Use ite(condition, then, otherwise), (a) & (b), (a) | (b), negate, smaller, larger "
    "or between, from sprcheck.ops"
)
NOT_WHOLE = (
    "uses a float or a fraction, but a rule computes in whole numbers. Write a / b as "
    "quotient(a, b), from sprcheck.ops, and a > 1.5 * b as 2 * a > 3 * b"
)
MENDS = {
    "bool": BRANCHES,
    **dict.fromkeys(("truediv", "rtruediv", "float"), NOT_WHOLE),
    **dict.fromkeys(
        ("index", "int", "hash"), "looks a solver's term up, or counts with it. Use ite"
    ),
    **dict.fromkeys(
        ("lshift", "rshift", "pow"), "shifts a solver's term, or takes its power. Use * or quotient"
    ),
    **dict.fromkeys(("rlshift", "rrshift", "rpow"), "has a solver's term as an exponent. Use ite"),
    "abs": "takes abs of a solver's term. Use magnitude, from sprcheck.ops",
    "invert": "uses ~, which turns True into -2. Use negate, from sprcheck.ops",
}


class Unsolvable(Exception):
    """The message is the rest of a sentence about the function, with its mend."""


class Probe:
    """Any operation that a rule may use gives another of these."""


def require_whole(*values: Any) -> None:
    for value in values:
        if isinstance(value, tuple):
            require_whole(*value)
        elif isinstance(value, Number) and not isinstance(value, int):
            raise Unsolvable(NOT_WHOLE)


def _operate(*operands: Any) -> Probe:
    require_whole(*operands)
    return Probe()


def _refuse(mend: str, *operands: Any) -> NoReturn:
    raise Unsolvable(mend)


for _name in ("add", "sub", "mul", "floordiv", "mod", "and", "or"):
    setattr(Probe, f"__{_name}__", _operate)
    setattr(Probe, f"__r{_name}__", _operate)
for _name in ("neg", "eq", "ne", "lt", "le", "gt", "ge"):
    setattr(Probe, f"__{_name}__", _operate)
for _name, _mend in MENDS.items():
    setattr(Probe, f"__{_name}__", staticmethod(partial(_refuse, _mend)))


@ops.symbolic_ite.register(Probe)
def _ite(condition: Probe, then: Any, otherwise: Any) -> Any:
    require_whole(then, otherwise)
    return tuple(Probe() for _ in then) if isinstance(then, tuple) else Probe()


def probe(title: str, function: Callable[..., Any], *arguments: Any) -> None:
    """Raises PluginError, with the mend, unless a solver can evaluate the function."""
    try:
        require_whole(function(*arguments))
    except Unsolvable as mend:
        raise PluginError(f"{title} {mend}") from None
    except (Exception, SystemExit) as error:
        raise PluginError(f"{title} crashed on a solver's terms: {error!r}") from error
