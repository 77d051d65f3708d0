import shutil
from pathlib import Path


def test_the_report_goes_beside_the_plan_and_is_not_replaced_unasked(cli, fails, planned):
    shutil.copy(planned, "north.gpkg")
    assert cli("report", "north.gpkg").stdout == "Wrote north.html\n"
    assert "north.html exists" in fails("report", "north.gpkg", "--report-column", "phone")
    assert "555-0117" not in Path("north.html").read_text("utf-8")
    cli("report", "north.gpkg", "--report-column", "phone", "--overwrite")
    assert "555-0117" in Path("north.html").read_text("utf-8")


def test_the_report_cannot_replace_its_plan(fails, planned):
    assert "is an input" in fails("report", planned, "--out", planned, "--overwrite")
