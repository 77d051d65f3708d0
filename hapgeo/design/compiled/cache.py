"""Compiled kernels on disk: one file each, named by its fingerprint.

Numba's own cache notices a change to a kernel's own file only, so after an upgrade it would run old
callees under new callers.
"""

import pickle
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from hapgeo import cache
from hapgeo.design.compiled.fingerprint import fingerprint
from hapgeo.progress import COMPILING, Progress

_ALLOCATOR = b"NRT_"  # how the names of numba's routines for memory begin
_NOT_KEPT = "The compiled solver cannot be kept: set NUMBA_CACHE_DIR to a folder that you may write"
_watchers: dict[object, Callable[[], None]] = {}


@contextmanager
def on_first_compilation(act: Callable[[], None]) -> Iterator[None]:
    """Do something once, if any kernel has to be compiled and not just loaded."""
    ticket = object()
    _watchers[ticket] = act
    try:
        yield
    finally:
        _watchers.pop(ticket, None)


def announcing_compilation(progress: Progress) -> AbstractContextManager[None]:
    """Explain the wait for the compiler, should there be one."""

    def announce() -> None:
        progress(COMPILING, 0, 0)
        if cache.writable_folder() is None:
            progress(_NOT_KEPT, 0, 0)

    return on_first_compilation(announce)


class KernelCache(NullCache):
    """Takes the place of numba's cache for one kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the kernel as compiled earlier for these argument types, or None."""
        if content := self.read(sig, target_context):
            if _ALLOCATOR in content:
                target_context.refresh()  # starts it, but also imports most of the compiler
            return CompileResult._rebuild(target_context, *pickle.loads(content))
        for ticket in list(_watchers):
            if act := _watchers.pop(ticket, None):
                act()
        return None

    def read(self, signature: Any, target_context: Any) -> bytes | None:
        """Return the kernel's file, if there is one."""
        return cache.read(self._file_name(signature, target_context.codegen()))

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Keep a newly compiled kernel, unless it holds addresses of this process."""
        if not cres.library.has_dynamic_globals:
            cache.write(self._file_name(sig, cres.codegen), dumps(cres._reduce()))

    def _file_name(self, signature: Any, codegen: Any) -> str:
        digest = fingerprint(self._function, signature, codegen.magic_tuple())
        return f"{self._function.__name__}-{digest}.kernel"
