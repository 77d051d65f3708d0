"""Time whole ``hapgeo`` processes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

Rows = Iterator[tuple[str, str, str]]
"""What was measured, its target, and the result."""


class Run(NamedTuple):
    """What a process printed, how long it took, and its peak memory."""

    stdout: str
    stderr: str
    seconds: float
    gigabytes: float

    @property
    def summary(self) -> dict[str, Any]:
        """The summary of a plan."""
        return json.loads(self.stdout)


def hapgeo(*arguments: object, refused: bool = False, **environment: str) -> Run:
    """Run the command line, and fail unless it succeeds, or is refused if that is expected."""
    command = [sys.executable, "-m", "hapgeo", *map(str, arguments)]
    # An install keeps bytecode, so a checkout is timed with it too.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=err, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        out.seek(0)
        err.seek(0)
        if bool(status) != refused:
            raise RuntimeError(f"{' '.join(command)} failed: {err.read()}")
        return Run(out.read(), err.read(), seconds, usage.ru_maxrss * 1024 / 1e9)


def plan(nodes: Path, folder: Path, *options: object, **environment: str) -> Run:
    """Plan into a folder, report included. A plan that fails ``check`` is never written."""
    out = folder / "plan.gpkg"
    return hapgeo(
        "plan", nodes, "--out", out, "--overwrite", "--json", *options, refused=False, **environment
    )
