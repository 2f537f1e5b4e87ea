"""The errors that sprcheck raises on purpose. Each message is one line and names its cause."""

from collections.abc import Collection


class SprcheckError(ValueError):
    """Bad usage or bad input."""


class PluginError(SprcheckError):
    """A user's labeler, invariant or adversary crashed or broke its contract."""


class StuckError(SprcheckError):
    """The rules give no next state, as when no guard holds or no cell is admissible."""


def require_choice(kind: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise SprcheckError(f"unknown {kind} {value!r:.60}: choose from {', '.join(choices)}")
