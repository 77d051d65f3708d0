"""What a second run is spared."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import hapgeo
from hapgeo.report import frame


def test_a_plain_run_loads_no_library_that_it_does_without(tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat\n2.3,48.8\n2.4,48.9\n2.9,48.8\n")
    command = [sys.executable, "-X", "importtime", "-m", "hapgeo", "plan", "sites.csv"]
    command += ["--out", "plan.gpkg", "--overwrite", "--effort", "quick"]
    env = os.environ | {"PYTHONPATH": str(Path(hapgeo.__file__).parents[1])}
    for _ in range(2):
        done = subprocess.run(command, capture_output=True, check=True, cwd=tmp_path, env=env)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert {"numba", "jinja2"} <= loaded
    assert not loaded & {"folium", "networkx", "numba.np.linalg", "pyogrio", "rasterio"}


@pytest.fixture
def report(planned, tmp_path, monkeypatch):
    """Return a report's text, and whether folium was asked for its frame."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    plan, calls, draw = hapgeo.read_plan(planned), [], frame.map_frame
    monkeypatch.setattr(frame, "map_frame", lambda *each: calls.append(each) or draw(*each))

    def run(**options):
        calls.clear()
        path = hapgeo.write_report(plan, tmp_path / "r.html", overwrite=True, **options)
        return path.read_text("utf-8"), bool(calls)

    return run


def test_a_frame_serves_again_for_the_same_tiles_and_the_same_folium(report, monkeypatch):
    page, is_drawn = report()
    assert is_drawn
    assert report() == (page, False)
    assert "tile.openstreetmap.org" in report(tiles="osm")[0]
    newer = [SimpleNamespace(version="99")]
    monkeypatch.setattr("hapgeo.report.webmap.distributions", lambda name: newer)
    assert report() == (page, True)


def test_a_users_tile_url_stays_out_of_the_cache(report, tmp_path):
    assert "s3cret" in report(tiles="https://tiles.example.org/{z}/{x}/{y}.png?key=s3cret")[0]
    assert not any(b"s3cret" in file.read_bytes() for file in tmp_path.glob("hapgeo/*"))
