"""Ctrl-C ends a command promptly, with one word and no traceback."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from hapgeo.cli import terminal

_EXIT_CODE = 130  # what shells report for Ctrl-C
_GRACE_SECONDS = 2.0
_CLEAR_LINE_AND_SHOW_CURSOR = "\r\x1b[2K\x1b[?25h"


@contextmanager
def handled() -> Iterator[None]:
    """Turn Ctrl-C into an exit.

    Compiled kernels cannot be interrupted, and Python waits for their threads. So after a moment
    for tidying up, the process ends regardless. That is safe: every file is written whole or not at
    all, and a sweep's workers end with their parent.
    """
    said = threading.Lock()

    def leave() -> None:
        if said.acquire(blocking=False):
            reset = _CLEAR_LINE_AND_SHOW_CURSOR if sys.stderr.isatty() else ""
            os.write(2, f"{reset}Stopped.\n".encode())
        os._exit(_EXIT_CODE)

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        deadline = threading.Timer(_GRACE_SECONDS, leave)
        deadline.daemon = True
        deadline.start()
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except BaseException as error:
        if not _is_interrupt(error):
            raise
        if said.acquire(blocking=False):
            terminal.remark("Stopped.")
        raise SystemExit(_EXIT_CODE) from None
    finally:
        if signal.getsignal(signal.SIGINT) is interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_interrupt(error: BaseException | None) -> bool:
    """Recognise Ctrl-C, also where compiled code or an import wrapped it in another error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
