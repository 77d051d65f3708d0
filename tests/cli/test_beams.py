import json

import geopandas as gpd
import pytest


def test_the_table_has_the_papers_ring(cli):
    result = cli("beams", "--whole-degrees", "--beam-model", "published", "--links", 10)
    rows = {line.split()[0]: line.split()[1:] for line in result.stdout.splitlines() if line}
    assert rows["0"][:3] == ["37.00", "-", "6,691"]
    assert rows["13"] == ["37.00", "17.00", "11,929", "47.1", "342.74", "34"]
    assert "47" in rows
    assert "48" not in rows


def test_json_has_null_where_there_is_no_ring(cli):
    single, ring, *_ = json.loads(cli("beams", "--json").stdout)
    assert (single["m"], single["beta_deg"]) == (0, None)
    assert ring["radius_m"] > single["radius_m"]


def test_the_table_suits_an_ascii_console(cli):
    heading, row, *_ = cli("beams", "--m", 13, charset="ascii").stdout.splitlines()
    assert "alpha" in heading
    assert len(heading) == len(row)


@pytest.mark.parametrize("name", ["ring.geojson", "ring.gpkg"])
def test_a_footprint_is_written_once(cli, fails, name):
    arguments = ["beams", "--m", 8, "--lon", -78.5, "--lat", -0.2, "--out", name]
    assert f"Wrote {name}" in cli(*arguments).stdout
    shapes = gpd.read_file(name)
    assert shapes["kind"].tolist() == ["coverage", "principal", *["supplementary"] * 8]
    assert shapes.geometry[1].centroid.coords[0] == pytest.approx((-78.5, -0.2), abs=1e-5)
    assert "exists" in fails(*arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--solar-kwh 10", "solar_kwh"),
        ("--links 50", "Raise solar_kwh to 82.5"),
        ("--m 2", "Choose m = 0, or "),
        ("--whole-degrees --aperture-radius-m 0.05", "less than a whole degree"),
        ("--set panel_area_m2=90 --set panel_efficiency=0.2", "--lat"),
        ("--set panel_area_m2=90 --set panel_efficiency=0.2 --lat 75", "Polar night"),
        ("--m 0 --lon 0 --lat 95 --out f.geojson", "latitude"),
        ("--m 0 --lon 200 --lat 0 --out f.geojson", "longitude"),
        ("--m 0 --lon 0 --lat 0 --out f.dxf", ".geojson or .gpkg"),
    ],
)
def test_what_cannot_be_done_names_the_limit(fails, arguments, message):
    assert message in fails("beams", *arguments.split())
