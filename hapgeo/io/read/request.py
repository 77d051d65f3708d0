"""One input being read: what the user asked for, and what they must be told."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from hapgeo.errors import InputError

Role = Literal["nodes", "demands", "gateways", "no_fly", "haps"]
"""What an input is for, named as the layer of a plan that can stand in for it."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user said about the node file. ``hapgeo.plan`` describes each field."""

    layer: str | None = None
    src_crs: str | int | None = None
    encoding: str | None = None
    x_column: str | int | None = None
    y_column: str | int | None = None
    id_column: str | int | None = None
    name_column: str | int | None = None
    weight_column: str | int | None = None
    elevation_column: str | int | None = None
    strict: bool = False


@dataclass(frozen=True)
class Request:
    """An input's name in messages, its role and options, and the remarks made about it so far.

    Flags apply to the node file alone, so advice that names one comes as ``flag`` and is left out
    for side files.
    """

    label: str
    role: Role = "nodes"
    options: ReadOptions = field(default_factory=ReadOptions)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, choice: str, *, flag: str = "") -> None:
        """Record a choice made for the user."""
        self.notes.append(self._line(choice, "", flag))

    def warn(self, doubt: str, remedy: str = "", *, flag: str = "") -> None:
        """Record something that is probably a mistake."""
        self.warnings.append(self._line(doubt, remedy, flag))

    def error(self, cause: str, remedy: str, *, flag: str = "") -> InputError:
        """Return the error to raise. For the node file, ``flag`` replaces ``remedy``."""
        return InputError(self._line(cause, remedy, flag))

    def damaged(self, kind: str, detail: object) -> InputError:
        """Return the error for a file that its format's parser refuses."""
        detail = _shortened(str(detail).rstrip(". "), 160) or "no detail given"
        return self.error(
            f"this {kind} is cut short or damaged ({detail})", "Export or download it again"
        )

    def _line(self, fact: str, remedy: str, flag: str) -> str:
        advice = flag if flag and self.role == "nodes" else remedy
        line = f"{self.label}: {fact}." + (f" {advice}." if advice else "")
        return "".join(letter if letter.isprintable() else " " for letter in line)


def quoted(value: object) -> str:
    """Return a user's value as it may stand in a one-line message."""
    return repr(_shortened(str(value), 40))


def listed(items: Sequence[object], most: int = 8) -> str:
    """Return the first few items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."
