"""The errors that sprcheck raises on purpose. Each message is one line and names its cause."""


class SprcheckError(ValueError):
    """Bad usage or bad input."""


class PluginError(SprcheckError):
    """A user's labeler, invariant or adversary crashed or broke its contract."""


class StuckError(SprcheckError):
    """The rules give no next state, as when no guard holds or no cell is admissible."""
