"""A specification and model checker for SPR-Calibration. `api` lists the API."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from sprcheck.common.version import __version__ as __version__

if TYPE_CHECKING:
    from sprcheck.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """Loads the API on first use, so that `sprcheck --help` need not."""
        # `from sprcheck import common` asks here first, also while the API is being loaded.
        if name == "ops":
            return import_module("sprcheck.ops")
        if find_spec(f"sprcheck.{name}") is None:
            public = import_module("sprcheck.api")
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module 'sprcheck' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(import_module("sprcheck.api").__all__)
