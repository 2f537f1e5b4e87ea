"""Digests of users' functions and of what they read, so that no old result answers for new code."""

import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from numbers import Number
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

PLUGIN_MODULE = "sprcheck_plugin"
LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


def is_library(name: str, file: str | None) -> bool:
    """Whether a module is ours, Python's or an installed package's, and so not a user's to edit."""
    is_installed = file is None or file.startswith(LIBRARIES) or "site-packages" in file
    return is_installed or name.partition(".")[0] == "sprcheck"


def names_in(code: CodeType) -> set[str]:
    """The globals and attributes that the code, or a function within it, may read."""
    inner = (names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def is_users(value: Any) -> bool:
    """Whether a user wrote it. A module that is not loaded is one whose functions came by value."""
    name = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    file = getattr(sys.modules.get(name), "__file__", None)
    return (
        name in ("__main__", PLUGIN_MODULE) or name not in sys.modules or not is_library(name, file)
    )


def _function_parts(function: FunctionType) -> list[Any]:
    names = sorted(names_in(function.__code__))
    read = [function.__globals__[name] for name in names if name in function.__globals__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is still empty
            read.append(cell.cell_contents)
    modules = [vars(each) for each in read if isinstance(each, ModuleType) and is_users(each)]
    read += [module[name] for module in modules for name in names if name in module]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *read]


def _parts(value: Any) -> Iterable[Any] | str:
    """What the value is made of, or else a text that tells it from others."""
    match value:
        case None | str() | bytes() | Number() | range():
            return repr(value)
        case CodeType():
            return value.co_code, value.co_consts, value.co_names
        case FunctionType() if is_users(value):
            return _function_parts(value)
        case type() if is_users(value):
            return [each for name, each in vars(value).items() if callable(each) or name[0] != "_"]
        case FunctionType() | BuiltinFunctionType() | ModuleType() | type():
            return f"{getattr(value, '__module__', '')}.{value.__name__}"
        case set() | frozenset():
            return sorted(map(fingerprint, value))
        case dict():
            return [*value, *value.values()]
        case list() | tuple():
            return value
    if hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    with suppress(Exception):
        if not isinstance(reduced := value.__reduce_ex__(2), str):
            return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return type(value).__name__


def fingerprint(value: Any) -> str:
    digest, pending = sha256(), [value]
    seen: dict[int, Any] = {}  # it holds each value, so that no id is used twice
    while pending:
        if isinstance(parts := _parts(each := pending.pop()), str):
            digest.update(f"{parts}\0".encode(errors="backslashreplace"))
        elif id(each) not in seen:
            seen[id(each)] = each
            pending += (listed := list(parts))
            digest.update(f"({len(listed)}".encode())
    return digest.hexdigest()
