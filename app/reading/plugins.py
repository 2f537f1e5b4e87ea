"""Loads the labelers, invariants and adversaries that a user's Python file defines."""

import sys
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from sprcheck.common import documents
from sprcheck.forecasting.simulation import Adversary
from sprcheck.model.fields import is_line
from sprcheck.model.forecasting.adversaries import ADVERSARIES
from sprcheck.model.forecasting.methods import METHODS
from sprcheck.model.forecasting.plugins import Calibrator
from sprcheck.model.game.labelers import STRATEGIES
from sprcheck.model.game.plugins import Labeler, Question
from sprcheck.model.players.duels import PLAYERS, Player
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.errors import PluginError, SprcheckError

MODULE = "sprcheck_plugin"
MEGABYTES = 64

Named = TypeVar("Named", Labeler, Question, Adversary, Calibrator, Player)


@dataclass(frozen=True)
class Plugin:
    path: str | None = None
    digest: str = ""
    labelers: tuple[Labeler, ...] = ()
    invariants: tuple[Question, ...] = ()
    adversaries: tuple[Adversary, ...] = ()
    calibrators: tuple[Calibrator, ...] = ()
    players: tuple[Player, ...] = ()

    def labeler(self, name: str | None) -> str | Labeler | None:
        """The labeler of that name, or with no name the file's only one."""
        return self._pick("--labeler", self.labelers, name)

    def claim(self, name: str | None) -> str | Question | None:
        return self._pick("CLAIM", self.invariants, name)

    def adversary(self, name: str | None) -> str | Adversary | None:
        return self._pick("--adversary", self.adversaries, name)

    def method(self, name: str | None) -> str | Calibrator | None:
        return self._pick("--method", self.calibrators, name)

    def player(self, name: str | None) -> str | Player | None:
        return self._pick("--player", self.players, name)

    def _pick(
        self, option: str, defined: tuple[Named, ...], name: str | None
    ) -> Named | str | None:
        if name is None and len(defined) > 1:
            names = ", ".join(each.name for each in defined)
            raise SprcheckError(f"{self.path} defines {names}: choose one with {option}")
        return next((each for each in defined if name in (None, each.name)), name)


def load_plugin(path: str | None) -> Plugin:
    if path is None:
        return Plugin()
    source = documents.read_bytes(path, "plug-in", MEGABYTES)
    module = sys.modules[MODULE] = ModuleType(MODULE)
    module.__file__ = path
    # It stays importable, for Numba's cache. Workers cannot import it, so it goes by value.
    import cloudpickle

    cloudpickle.register_pickle_by_value(module)
    sys.path.append(str(Path(path).resolve().parent))  # last, so that it hides no library
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise PluginError(f"plug-in {path} crashed while loading: {error!r}") from error

    def defined(kind: Any, builtin: Any) -> tuple[Any, ...]:
        found = {id(each): each for each in vars(module).values() if isinstance(each, kind)}
        names = [vars(each)["name"] for each in found.values()]
        for name in names:
            if not (isinstance(name, str) and is_line(name)):
                raise PluginError(f"plug-in {path}: the name {name!r} is not a line of text")
            if name in builtin or names.count(name) > 1:
                raise PluginError(f"plug-in {path}: the name {name!r} is already taken")
        return tuple(found.values())

    parts = (
        defined(Labeler, STRATEGIES),
        defined(Question, CLAIMS),
        defined(Adversary, ADVERSARIES),
        defined(Calibrator, METHODS),
        defined(Player, PLAYERS),
    )
    if not any(parts):
        raise PluginError(
            f"plug-in {path} defines no sprcheck.Labeler, Adversary, Calibrator, Player or claim"
        )
    return Plugin(path, sha256(source).hexdigest(), *parts)
