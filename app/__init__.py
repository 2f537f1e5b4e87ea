"""A specification and model checker for SPR-Calibration. `public` lists the API."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from sprcheck.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """Loads the API on first use, so that `sprcheck --help` need not."""
        # `from sprcheck import files` asks here first, also while the API is being loaded.
        if find_spec(f"sprcheck.{name}") is None:
            public = import_module("sprcheck.public")
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module 'sprcheck' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(import_module("sprcheck.public").__all__)
