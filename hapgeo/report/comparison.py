"""Two plans on one page: what changed, and both networks on one map."""

import os
from collections.abc import Iterable
from pathlib import Path

from hapgeo.io.output import check_target
from hapgeo.narrative import describe
from hapgeo.report.document import write_page
from hapgeo.report.tiles import DEFAULT_TILES
from hapgeo.report.webmap import web_map
from hapgeo.result import Plan


def write_comparison(
    a: Plan,
    b: Plan,
    rows: Iterable[tuple[str, str, str]],
    path: str | os.PathLike[str],
    *,
    names: tuple[str, str] = ("A", "B"),
    tiles: str = DEFAULT_TILES,
    overwrite: bool = False,
) -> Path:
    """Write the page, with ``rows`` of (label, in plan A, in plan B) as its table of changes."""
    check_target(path, overwrite=overwrite)
    context = {
        "title": "Two plans compared",
        "rows": list(rows),
        "plans": [a, b],
        "names": [
            f"Plan {letter}" + ("" if name == letter else f": {name}")
            for letter, name in zip("AB", names, strict=True)
        ],
        "sentences": [describe(a), describe(b)],
        "map": web_map([a, b], tiles),
    }
    return write_page("comparison.html", context, path, overwrite=overwrite)
