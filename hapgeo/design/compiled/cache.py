"""Compiled kernels on disk: one file each, named by its fingerprint.

Numba's own cache notices a change to a kernel's own file only, so after an upgrade it would run old
callees under new callers. Here a file is either right or never asked for, and there is no index to
go stale or to fight over. A file that cannot be read or written only costs the time to compile.
"""

import hashlib
import os
import pickle
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from hapgeo.design.compiled.fingerprint import fingerprint
from hapgeo.progress import COMPILING, Progress

MOST_FILES = 400
"""Files kept, the last used first: about ten whole solvers."""

_SUFFIX = ".kernel"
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
        if writable_folder() is None:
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
        """Return the kernel's file, from the folder that takes new ones or a better one."""
        name = self._file_name(signature, target_context.codegen())
        for folder in _folders():
            if (content := _read(folder / name)) or _is_writable(folder):
                return content
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Keep a newly compiled kernel, unless it holds addresses of this process."""
        folder = writable_folder()
        if folder and not cres.library.has_dynamic_globals:
            with suppress(OSError):
                _prune(folder)
            with suppress(OSError):
                _write(folder / self._file_name(sig, cres.codegen), dumps(cres._reduce()))

    def _file_name(self, signature: Any, codegen: Any) -> str:
        digest = fingerprint(self._function, signature, codegen.magic_tuple())
        return f"{self._function.__name__}-{digest}{_SUFFIX}"


def writable_folder() -> Path | None:
    """Return the folder that takes newly compiled kernels, if there is one."""
    return next(filter(_is_writable, _folders()), None)


def _folders() -> Iterator[Path]:
    """Yield the places for the cache, the best first."""
    if chosen := getattr(numba.config, "CACHE_DIR", ""):
        yield Path(chosen, "hapgeo")
    with suppress(RuntimeError):  # a user with no home
        if (own := platformdirs.user_cache_path("hapgeo", appauthor=False)).is_absolute():
            yield own
    yield Path(__file__).parent / "__pycache__"


def _is_writable(folder: Path) -> bool:
    probe = folder / f"{uuid.uuid4().hex}{_SUFFIX}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _read(path: Path) -> bytes | None:
    """Return what was written to a file, if it is all there, and mark the file as used."""
    try:
        digest, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    return content if digest == _checksum(content) else None


def _write(path: Path, content: bytes) -> None:
    partial = path.with_stem(uuid.uuid4().hex)
    try:
        partial.write_bytes(_checksum(content) + b"\n" + content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _prune(folder: Path) -> None:
    """Make room for one more file."""
    files = sorted(folder.glob(f"*{_SUFFIX}"), key=os.path.getmtime, reverse=True)
    for file in files[MOST_FILES - 1 :]:
        file.unlink(missing_ok=True)
