"""``hapgeo report``: draw a plan's report again."""

from pathlib import Path
from typing import Any

import click

import hapgeo
from hapgeo.cli import options, progress, terminal


@click.command("report")
@click.argument("plan", type=options.FILE)
@click.option(
    "--out",
    "-o",
    type=options.FILE,
    metavar="FILE",
    help="The page to write.  [default: beside PLAN, ending in .html]",
)
@options.overwrite
@options.page
def command(plan: Path, out: Path | None, overwrite: bool, page: dict[str, Any]) -> None:
    """Draw the report of the GeoPackage PLAN as one HTML file."""
    from hapgeo.io.output import check_target

    out = out or plan.parent / f"{plan.stem}.html"
    check_target(out, overwrite=overwrite, inputs=[plan])
    with progress.shown() as step:
        step("Drawing the report", 0, 0)
        written = hapgeo.write_report(hapgeo.read_plan(plan), out, overwrite=overwrite, **page)
    terminal.say_written(out, written)
