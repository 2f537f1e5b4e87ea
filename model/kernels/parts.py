"""Has Numba compile a helper only as a part of the kernels that call it.

Left alone, it optimises each helper together with all below it, and makes machine code of that.
No helper is ever called from Python, so that is wasted, and it took a third of a compilation.
"""

from typing import Any

from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler import Compiler


class _Part(CPUCodeLibrary):  # type: ignore[misc]
    """Code that is linked into its callers, and never loaded on its own."""

    def _optimize_final_module(self) -> None:
        """The kernel's own optimisation covers it."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = True
        state.library = _Part(state.targetctx.codegen(), function.__qualname__)
        compiled = super().compile_extra(function)
        # Numba files a function under its entry point, which may be any built-in that is unique.
        key = object().__sizeof__
        compiled.target_context.insert_user_function(key, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=key)


_is_known = all(
    hasattr(CPUCodeLibrary, name) for name in ("_optimize_final_module", "_finalize_final_module")
)
AS_A_PART = {"no_cfunc_wrapper": True} | ({"pipeline_class": _PartCompiler} if _is_known else {})
"""The options for a helper. A Numba that is built otherwise compiles it in the usual way."""
