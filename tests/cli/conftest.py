import pytest
from click.testing import CliRunner

from hapgeo.cli import main
from tests.support import scatter


def invoke(*arguments, charset="utf-8"):
    return CliRunner(charset=charset).invoke(
        main, list(map(str, arguments)), catch_exceptions=False
    )


def write_sites(path):
    sites = scatter(30, side_km=60)
    sites["name"] = [f"Site {number}" for number in range(1, 31)]
    sites["phone"] = [f"555-01{number:02}" for number in range(30)]
    sites["pupils"] = range(100, 130)
    sites.to_file(path)
    return path


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run hapgeo in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return invoke


@pytest.fixture
def fails(cli):
    """Run hapgeo, assert that it exits with 1 and one line of error, and return that line."""

    def run(*arguments):
        result = cli(*arguments)
        *_, last = lines = result.stderr.splitlines()
        assert (result.exit_code, result.stdout) == (1, "")
        assert [line for line in lines if line.startswith("Error: ")] == [last]
        return last

    return run


@pytest.fixture
def sites(tmp_path):
    return write_sites(tmp_path / "sites.geojson").name


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """A finished plan, which tests must not change."""
    folder = tmp_path_factory.mktemp("planned")
    sites, out = write_sites(folder / "sites.geojson"), folder / "plan.gpkg"
    assert invoke("plan", sites, "--out", out, "--effort", "quick", "--no-map").exit_code == 0
    return out
