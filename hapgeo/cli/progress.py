"""Progress on stderr: a live bar on a terminal, a few plain lines anywhere else."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from hapgeo.cli import terminal
from hapgeo.progress import COMPILING, Progress

if TYPE_CHECKING:
    import rich.progress

_SECONDS_BETWEEN_LINES = 10


class _Log:
    """Names each step once, and now and then says how far a long one has come."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._seen: set[str] = set()
        self._last_line = time.monotonic()

    def __call__(self, step: str, done: int, total: int) -> None:
        with self._lock:
            if step not in self._seen:
                self._seen.add(step)
                self._print(step)
            elif total and time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
                self._print(f"{step}: {done:,} of {total:,}")

    def _print(self, line: str) -> None:
        terminal.remark(line)
        self._last_line = time.monotonic()


class _Bar:
    """Shows the current step on one line. Only the news that explains a wait stays on screen."""

    def __init__(self, display: rich.progress.Progress) -> None:
        self._lock = threading.Lock()
        self._display = display
        self._task = display.add_task("Starting", total=None, count="")
        self._compiling = False

    def __call__(self, step: str, done: int, total: int) -> None:
        with self._lock:
            if step == COMPILING:
                if not self._compiling:
                    self._display.console.print(step, markup=False, highlight=False)
                self._compiling = True
                return
            # Progress.update cannot take a bar back to an unknown total, or restart a full one.
            task = self._display.tasks[0]
            task.total, task.finished_time = total or None, None
            self._display.update(
                self._task,
                description=terminal.printable(step, sys.stderr),
                completed=done,
                count=f"{done:,}/{total:,}" if total else "",
            )


@contextmanager
def shown() -> Iterator[Progress]:
    """Show progress while the block runs. The callback may be called from any thread."""
    display = _live_display() if sys.stderr.isatty() else None
    if display is None:
        yield _Log()
    else:
        with display:
            yield _Bar(display)


def _live_display() -> rich.progress.Progress | None:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_interactive:
        return None
    return progress.Progress(
        progress.SpinnerColumn("dots" if console.encoding.startswith("utf") else "line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=24),
        progress.TextColumn("{task.fields[count]}"),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
    )
