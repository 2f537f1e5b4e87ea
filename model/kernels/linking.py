"""Registers functions with Numba, and makes copies of a kernel that hold a patch's rules.

Only the functions that lead to a replaced rule are copied. So a kernel that uses none of them is
the usual one, from the usual cache.
"""

from functools import cache
from types import FunctionType
from typing import Any, NamedTuple, TypeGuard, cast

from numba import types
from numba.extending import overload

from sprcheck.model.fingerprints import fingerprint, is_users
from sprcheck.model.kernels.parts import AS_A_PART
from sprcheck.model.patches.swapping import Function, Replacements, original, referred, relinked

OPTIONS = {"_nrt": False, "error_model": "numpy"}


class Registered(NamedTuple):
    """Numba compiles one of the `bodies`: the second, if the first argument is a named tuple."""

    bodies: tuple[Function, ...]
    is_inlined: bool


registered: dict[Function, Registered] = {}


def register(function: Function, *bodies: Function, is_inlined: bool = True) -> None:
    def choose(*arguments: Any) -> Function:
        is_second = bodies[1:] and isinstance(arguments[0], types.BaseNamedTuple)
        return original(bodies[1] if is_second else bodies[0])

    registered[function] = Registered(bodies, is_inlined)
    overload(
        function, jit_options={**OPTIONS, **AS_A_PART, "forceinline": is_inlined}, strict=False
    )(choose)


class Linker:
    """Links functions against one set of replacements."""

    def __init__(self, replacements: Replacements) -> None:
        self.replacements = replacements
        self.reached, self.link = cache(self._reached), cache(self._link)

    def _bodies(self, function: Function) -> tuple[Function, ...]:
        if function in self.replacements:
            return (self.replacements[function],)
        return tuple(
            map(original, registered[function].bodies if function in registered else [function])
        )

    def _reached(self, function: Function) -> frozenset[Function]:
        """The replaced rules that the function leads to."""
        called = (value for body in self._bodies(function) for value in referred(body))
        below = (
            self.reached(value) for value in called if value is not function and _is_linked(value)
        )
        return frozenset({function} & self.replacements.keys()).union(*below)

    def copy(self, body: Function, function: Function) -> Any:
        """Symbols and cache files are named after a function, so the copy's name has a digest."""
        made = relinked(body, lambda value: self.link(value) if _is_linked(value) else value)
        digests = sorted(
            rule.__qualname__ + fingerprint(self.replacements[rule])
            for rule in self.reached(function)
        )
        made.__qualname__ = f"{function.__qualname__}_{fingerprint([body, digests])[:16]}"
        made.__module__ = __name__ if is_users(body) else body.__module__
        made.__globals__["__name__"] = made.__module__
        return made

    def _link(self, function: Function) -> Function:
        if function in registered and not self.reached(function):
            return function
        bodies = [self.copy(body, function) for body in self._bodies(function)]
        register(
            bodies[0],
            *bodies,
            is_inlined=function not in registered or registered[function].is_inlined,
        )
        return cast(Function, bodies[0])


def _is_linked(value: Any) -> TypeGuard[Function]:
    """Whether it is a function of ours or of a user's, and not one that Numba knows already."""
    is_function = isinstance(value, FunctionType)
    return is_function and (is_users(value) or value.__module__.startswith("sprcheck."))
