"""A user's patch: named rules of the spec, and the functions that replace them."""

from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from types import FunctionType
from typing import Any, cast

from sprcheck.model.fields import field, is_line, named, require_keys
from sprcheck.model.fingerprints import is_users
from sprcheck.model.limits import brief
from sprcheck.model.patches.contracts import require_behaviour, require_parameters
from sprcheck.model.patches.swapping import (
    Function,
    Replacements,
    copy_of,
    original,
    relinked,
    replacing,
)
from sprcheck.spec.errors import PluginError, SprcheckError
from sprcheck.spec.patchable import PATCHABLE, Patchable


@dataclass(frozen=True, eq=False)
class Patch:
    """`rules` maps the name of a rule, as `sprcheck rules` lists it, to its replacement."""

    name: str
    rules: Mapping[str, Callable[..., Any]]

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and is_line(self.name)):
            raise PluginError(f"a patch's name must be a line of text, not {brief(self.name)}")
        if not isinstance(self.rules, Mapping):
            raise PluginError(
                f"the patch {self.name!r} needs a dict from rules' names to functions"
            )
        object.__setattr__(self, "rules", dict(self.rules))
        for name, function in self.rules.items():
            require_parameters(self._title(name), rule_named(name), function)
        try:
            self._checked()
        except PluginError as error:
            if not isinstance(error.__cause__, NameError):  # its file may define that further down
                raise

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "rules": self.rules}

    def _title(self, rule: str) -> str:
        return f"the rule {rule} of the patch {self.name!r}"

    def _checked(self) -> Replacements:
        found = {}
        for name, function in self.rules.items():
            rule = PATCHABLE[name].function
            found[rule] = _standing_for(rule, function)
            with replacing({}):
                require_behaviour(self._title(name), PATCHABLE[name], found[rule])
        return found

    @cached_property
    def replacements(self) -> Replacements:
        """The functions as they are when the patch is first used."""
        return self._checked()

    def kernel_obstacle(self, layers: Container[str]) -> str:
        uncompiled = (
            n for n in self.rules if PATCHABLE[n].layer in layers and not PATCHABLE[n].compiled
        )
        return next((f"a patch of the rule {name}" for name in uncompiled), "")

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "rules": sorted(self.rules)}


def rule_named(name: object) -> Patchable:
    if not (isinstance(name, str) and name in PATCHABLE):
        close = get_close_matches(str(name), PATCHABLE, 1)
        hint = f"did you mean {close[0]}?" if close else "`sprcheck rules` lists them"
        raise PluginError(f"no rule is called {brief(name)}: {hint}")
    return PATCHABLE[name]


def _standing_for(rule: Function, function: Function) -> Function:
    """A copy with the rule's defaults. Where it calls the rule itself, it gets the usual one."""
    usual = copy_of(original(rule))
    linked = {rule: usual}

    def link(value: Any) -> Any:
        if isinstance(value, FunctionType) and value not in linked and is_users(value):
            linked[value] = value  # in case it calls itself
            linked[value] = relinked(value, link)
        return linked.get(value, value) if isinstance(value, FunctionType) else value

    made = copy_of(original(link(function)))
    made.__defaults__ = usual.__defaults__
    return cast(Function, made)


def applying(patch: Patch | None) -> AbstractContextManager[None]:
    """Within the block the rules are the patch's, or with None the usual ones."""
    return replacing(patch.replacements if patch else {})


def saved_patch(saved: Any, offered: Sequence[Patch]) -> Patch:
    """The one that a file records. It holds the patch's name and its rules' names, and no code."""
    require_keys("the patch", saved, "name rules")
    patch: Patch = named("patch", field(saved, "name", str), offered)
    if patch.to_json() != saved:
        raise SprcheckError(
            f"its patch {patch.name!r} replaced other rules: {brief(saved['rules'])}"
        )
    return patch
