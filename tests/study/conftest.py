import pytest

import hapgeo
from tests.support import scatter


@pytest.fixture
def sweep(tmp_path):
    """Sweep some sites into ``tmp_path / "study"``, quickly and by default in this process."""

    def run(vary, nodes=None, settings=None, **keywords):
        nodes = scatter(20, side_km=50) if nodes is None else nodes
        scenario = hapgeo.Scenario(effort="quick", **settings or {})
        return hapgeo.sweep(nodes, vary, tmp_path / "study", scenario, **{"jobs": 1} | keywords)

    return run


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study"
