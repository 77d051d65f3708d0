"""A second process that compiles some kernels into the cache, as numba compiles one at a time.

It only ever saves time. Whatever it fails to deliver, this process compiles as usual.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hapgeo.cache import writable_folder
from hapgeo.design.compiled.cache import on_first_compilation

_children: dict[subprocess.Popen[bytes], Callable[[str], bool]] = {}


@contextmanager
def compiling_in_child(command: Sequence[str], takes: Callable[[str], bool]) -> Iterator[None]:
    """Run ``python -m command`` once any kernel has to be compiled, and at most for this block.

    Args:
        command: A module that calls ``end_with_parent`` and then some kernels, and its arguments.
        takes: Tells whether the kernels of a module are the child's to compile.
    """

    def start() -> None:
        # In a program that embeds Python, such as QGIS, sys.executable may be that program.
        if Path(sys.executable or "").name.lower().startswith("python") and writable_folder():
            with suppress(OSError):
                child = _spawn(command)
                _children[child] = takes
                cleanup.callback(_stop, child)

    with ExitStack() as cleanup, on_first_compilation(start):
        yield


def await_child(module: str, delivered: Callable[[], object]) -> None:
    """Wait while a child is still working towards a kernel of this module."""
    for child, takes in _children.copy().items():
        while takes(module) and child.poll() is None and not delivered():
            time.sleep(0.1)


def end_with_parent() -> None:
    """In the child: end as soon as the parent's end of stdin closes, however the parent ended."""

    def watch() -> None:
        with suppress(OSError):
            os.read(lifeline, 1)
        os._exit(1)

    # On Windows, loading a library can hang for as long as a thread reads descriptor 0.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=watch, daemon=True).start()


def _spawn(command: Sequence[str]) -> subprocess.Popen[bytes]:
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", *command],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _stop(child: subprocess.Popen[bytes]) -> None:
    del _children[child]
    child.kill()
    child.communicate()
