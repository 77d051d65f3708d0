"""How long steps report where they are."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with a step's description, the parts done, and the parts in all (0 if unknown)."""

COMPILING = "Compiling the solver, which happens only on the first run after an install"
"""The step that the terminal keeps on screen, since it explains a wait."""


def silent(step: str, done: int, total: int) -> None:
    """Report nothing."""
