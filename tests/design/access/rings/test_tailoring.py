import numpy as np

from hapgeo.design.access.rings.tailoring import tailor
from hapgeo.design.mesh.tree import span
from hapgeo.geo.geodesy import distance_m
from tests.design.support import laid_out, placed
from tests.support import scatter


def test_without_work_only_beams_come_off():
    problem, uniform = placed(scatter(100), 12)
    trimmed = tailor(problem, uniform, work=0)
    assert np.array_equal(trimmed.stations, uniform.stations)
    assert np.array_equal(trimmed.owner, uniform.owner)
    assert trimmed.equipment().beams.sum() < 0.5 * uniform.equipment().beams.sum()


def test_a_hap_that_can_hand_over_all_its_sites_is_saved():
    problem, uniform = laid_out([(0, 0), (1, 0), (4, 0)], [(0, 0), (4, 0)], m=12)
    assert tailor(problem, uniform, work=1_000_000).equipment().beams.tolist() == [1]


def test_among_equal_payloads_a_hap_takes_the_station_with_the_best_margin():
    problem, uniform = laid_out([(2, 0), (6, 0)], [(0, 0)], m=12)
    tailored = tailor(problem, uniform, work=1_000_000)
    assert distance_m(tailored.stations, tailored.sites.points).max() < 2500


def test_no_hap_strays_so_far_that_a_gap_needs_a_relay():
    problem, uniform = laid_out([(-10, 0), (97, 0)], [(0, 0), (87, 0)], m=12)
    assert span(problem, tailor(problem, uniform, work=10_000_000)).relays.tolist() == [0]


def test_no_hap_takes_more_sites_than_it_is_held_to():
    problem, uniform = placed(scatter(100), 12)
    free, held = (tailor(problem, uniform, 10_000_000, 0, most) for most in (None, uniform.load))
    assert not np.array_equal(free.load, uniform.load)
    assert np.array_equal(held.load, uniform.load)
