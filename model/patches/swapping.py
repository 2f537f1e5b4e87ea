"""Puts other functions in place of some of ours, within one context and no other.

Modules and tables hold the rules themselves, so a rule's code is swapped for a detour while any
context replaces it. The detour asks its caller's context, so another thread runs the usual rule.
"""

import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from inspect import signature
from types import CellType, FunctionType, MappingProxyType, ModuleType
from typing import Any, TypeAlias

from sprcheck.model.fingerprints import names_in
from sprcheck.model.limits import brief
from sprcheck.spec.errors import PluginError, SprcheckError

Function: TypeAlias = Callable[..., Any]
Replacements: TypeAlias = Mapping[Function, Function]

_active: ContextVar[Replacements] = ContextVar("replacements", default=MappingProxyType({}))
_originals: dict[Function, Function] = {}
_users: Counter[Function] = Counter()
_lock = threading.RLock()
active = _active.get
_signature = cache(signature)


def is_replaced(*functions: Function) -> bool:
    return any(function in active() for function in functions)


def original(function: Function) -> Function:
    """A function with the code that this one has when nothing replaces it."""
    return _originals.get(function, function)


def current(function: Function) -> Function:
    """The function whose code runs in this one's place."""
    return active().get(function) or original(function)


def copy_of(
    function: Any, scope: dict[str, Any] | None = None, closure: tuple[CellType, ...] | None = None
) -> Any:
    made = FunctionType(
        function.__code__,
        function.__globals__ if scope is None else scope,
        function.__name__,
        function.__defaults__,
        closure or function.__closure__,
    )
    made.__kwdefaults__, made.__qualname__ = function.__kwdefaults__, function.__qualname__
    return made


def _detour(*arguments: Any, _through: Any, **keywords: Any) -> Any:
    return _through(arguments, keywords)


def _through(function: Function, usual: Function, arguments: Any, keywords: Any) -> Any:
    if (replacement := active().get(function)) is None:
        return usual(*arguments, **keywords)
    if keywords:  # a user's parameters may have other names
        (bound := _signature(usual).bind(*arguments, **keywords)).apply_defaults()
        arguments = bound.args
    try:
        return replacement(*arguments)
    except SprcheckError:
        raise
    except Exception as error:
        call = f"{function.__name__}{brief(arguments)}"
        raise PluginError(f"the patch's rule crashed on {call}: {error!r}") from error


def _divert(function: Any) -> None:
    with _lock:
        if not _users[function]:
            usual = function.__wrapped__ = _originals.setdefault(function, copy_of(function))
            function.__kwdefaults__ = {"_through": partial(_through, function, usual)}
            function.__code__ = _detour.__code__
        _users[function] += 1


def _restore(function: Any) -> None:
    with _lock:
        _users[function] -= 1
        if not _users[function]:
            function.__code__ = _originals[function].__code__


@contextmanager
def replacing(replacements: Replacements) -> Iterator[None]:
    """Within the block these are the only replacements, whatever the caller's context has."""
    if replacements is active() or not (replacements or active()):
        yield
        return
    # Leaving restores the context first, so an interrupt can at worst leave a detour in place.
    with ExitStack() as stack:
        for function in replacements:
            _divert(function)
            stack.callback(_restore, function)
        stack.callback(_active.set, active())
        _active.set(replacements)
        yield


def referred(function: Any) -> Iterator[Any]:
    """The values that a function's code names: globals, modules' attributes and its closure."""
    names = sorted(names_in(function.__code__))
    for value in (function.__globals__.get(name) for name in names):
        is_module = isinstance(value, ModuleType)
        yield from (vars(value).get(name) for name in names) if is_module else [value]
    yield from (cell.cell_contents for cell in function.__closure__ or ())


def relinked(function: Any, link: Callable[[Any], Any]) -> Any:
    """A copy of the function, which refers to `link(value)` in place of each such value."""
    names, scope = names_in(function.__code__), dict(function.__globals__)
    for name in names & scope.keys():
        if isinstance(module := scope[name], ModuleType):
            linked = {each: link(vars(module)[each]) for each in names & vars(module).keys()}
            if any(value is not vars(module)[each] for each, value in linked.items()):
                scope[name] = ModuleType(module.__name__)
                vars(scope[name]).update(vars(module) | linked)
        else:
            scope[name] = link(module)
    closure = tuple(CellType(link(cell.cell_contents)) for cell in function.__closure__ or ())
    return copy_of(function, scope, closure)
