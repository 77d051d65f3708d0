"""Numba's compiler, less the passes that do nothing for code that never allocates.

Numba optimises each function alone, then twice more with its callees, and again at every level of
calls. Here a kernel and all that it calls are optimised once, together.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites


class _KernelLibrary(JITCodeLibrary):
    """A kernel's code. It takes only the last and fullest of numba's three rounds."""

    def _optimize_functions(self, ll_module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        passes = self._codegen._module_pass_manager()
        # Newer releases of numba return a manager and its builder, older ones the manager alone.
        manager, *builder = passes if isinstance(passes, tuple) else (passes,)
        manager.run(self._final_module, *builder)


class _InnerLibrary(_KernelLibrary):
    """Code that is only ever linked into kernels, which optimise it and make the machine code."""

    codegen: Any = SimpleNamespace(set_env=lambda *_: None)  # no machine code, so no environment

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Typing:
    """One function's typing context, which remembers what it has resolved.

    Inference asks about every operator and index again in each of its rounds, and each time numba
    tries all their overloads in turn.
    """

    def __init__(self, context: Any) -> None:
        self._context = context
        self._signatures: dict[object, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
        key = function, tuple(args), tuple(dict(kws).items())
        if key not in self._signatures:
            self._signatures[key] = self._context.resolve_function_type(function, args, kws)
        return self._signatures[key]


class KernelCompiler(Compiler):
    """Compiles a function that Python calls."""

    library_type = _KernelLibrary

    def define_pipelines(self) -> Any:
        state = self.state
        state.typingctx = _Typing(state.typingctx)
        state.library = self.library_type(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        (pipeline,) = super().define_pipelines()
        # These rewrites fuse expressions of whole arrays, whose results would need allocating.
        pipeline.passes = [each for each in pipeline.passes if each[0] is not NopythonRewrites]
        pipeline.finalize()
        return [pipeline]


class InnerCompiler(KernelCompiler):
    """Compiles a function that only kernels call."""

    library_type = _InnerLibrary
