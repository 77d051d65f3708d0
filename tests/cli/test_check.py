import json
from pathlib import Path

import pytest

import hapgeo


@pytest.fixture
def dragged(planned, tmp_path):
    """The plan after someone has moved every HAP 60 km."""
    plan = hapgeo.read_plan(planned)
    plan.haps.geometry = plan.haps.translate(xoff=60_000)
    return hapgeo.write_geopackage(plan, tmp_path / "dragged.gpkg")


def test_a_sound_plan_passes(cli, planned):
    result = cli("check", planned)
    assert (result.exit_code, result.stdout) == (0, f"{planned} passes the check: no violations.\n")
    assert json.loads(cli("check", planned, "--json").stdout) == {"ok": True, "violations": []}


def test_every_violation_is_named(cli, dragged):
    violations = hapgeo.check(dragged)
    listed, as_json = cli("check", dragged, "--all"), cli("check", dragged, "--json")
    assert (listed.exit_code, as_json.exit_code) == (1, 1)
    assert len(violations) >= 30
    assert all(violation.message in listed.stdout for violation in violations)
    assert json.loads(as_json.stdout) == {
        "ok": False,
        "violations": [{"kind": v.kind, "message": v.message} for v in violations],
    }


def test_a_flood_of_one_kind_does_not_hide_another(cli, monkeypatch):
    flood = [hapgeo.Violation(kind="power", message=f"Site {n} is dark.") for n in range(5000)]
    rare = hapgeo.Violation(kind="energy", message="HAP 3 runs flat.")
    monkeypatch.setattr("hapgeo.verify.check", lambda _: [*flood, rare])
    lines = cli("check", "plan.gpkg").stdout.splitlines()
    assert lines[0] == "power: 5,000 violations"
    assert lines[21:] == [
        "  and 4,980 more (--all lists them)",
        "",
        "energy: 1 violation",
        "  HAP 3 runs flat.",
        "",
        "plan.gpkg fails the check: 5,001 violations.",
    ]


def test_a_foreign_file_is_one_line(fails):
    Path("notes.gpkg").write_text("hello")
    assert "not a hapgeo plan" in fails("check", "notes.gpkg")
