import numpy as np

from hapgeo.design.access.rings.starts import RingTailoring
from hapgeo.design.placement.candidates import Candidate
from hapgeo.design.traffic.assumed import assumed_flows
from tests.design.support import placed
from tests.support import scatter


def test_a_hap_more_flies_where_that_halves_the_lightpaths():
    # 380 sites fit on 19 HAPs of 20. With 19 each, two HAPs exchange just under one wavelength.
    problem, layout = placed(scatter(380, 50), 12, wavelengths=20, effort="quick")
    best = RingTailoring().candidates(problem, [Candidate.of(problem, layout)])[0]
    flows = assumed_flows(best.layout, np.zeros(best.haps), problem.scenario)
    assert best.haps == 20
    assert flows.gbps.max() <= 1
