"""A numba pipeline that leaves a function's optimisation to the kernel that calls it.

By default each function is optimised together with all that it calls, and again in each of its
callers. For a deep tree of small functions that is a third of the time to compile.
"""

from typing import Any

from numba.core import compiler


class Deferred(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library.enable_object_caching()
        # Should numba rename this step, it merely runs again.
        library._optimize_final_module = lambda: None
        self.state.library = library
        return super().compile_extra(function)
