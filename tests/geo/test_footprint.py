import numpy as np
import pytest
import shapely

from hapgeo import Scenario
from hapgeo.geo.footprint import beam_shapes, coverage_shape, on_globe
from hapgeo.geo.geodesy import bearing_distance
from hapgeo.physics import whole_degree_ring
from hapgeo.physics.ground import off_axis_deg, power_reach_m

HEIGHT_M = 20_000
DEFAULT = Scenario()


@pytest.mark.parametrize("station", [(105.8, 21), (180, -17), (40, 89.95)], ids=str)
def test_every_corner_of_a_footprint_lies_on_its_cone(station):
    width, tilt, azimuth = np.array([[37, 0, 0], [28, 31, 90], [17, 26, 200], [30, 60, 315]]).T
    shapes = on_globe(beam_shapes(width, tilt, azimuth, HEIGHT_M), np.tile(station, (4, 1)))
    corners, beam = shapely.get_coordinates(shapes, return_index=True)
    bearing, distance = bearing_distance(station, corners)
    angle = off_axis_deg(distance, bearing, HEIGHT_M, tilt[beam], azimuth[beam])
    assert angle == pytest.approx(width[beam] / 2, abs=3e-5)


def ring_coverage(m, drift_m=0, keep=slice(None)):
    ring = whole_degree_ring(37, m, DEFAULT)
    width, tilt = np.array([(37, 0)] + [(ring.beta_deg, ring.tilt_deg)] * m)[keep].T
    beams = beam_shapes(width, tilt, (np.arange(m + 1) * 360 / m)[keep], HEIGHT_M)
    reach_m = power_reach_m(width, tilt > 0, HEIGHT_M, DEFAULT)
    return ring, beams, coverage_shape(beams, reach_m, drift_m)


@pytest.mark.parametrize("m", [4, 5, 6, 13, 47])
@pytest.mark.parametrize("drift_m", [0, 1500])
def test_a_ring_covers_its_disk_less_the_drift_with_no_slivers(m, drift_m):
    ring, _, coverage = ring_coverage(m, drift_m)
    assert not coverage.interiors
    nearest_edge_m = coverage.exterior.distance(shapely.Point(0, 0))
    # Chords cut inside the ellipses, which deepens the notch where two meet at a shallow angle.
    assert 0.97 * ring.radius_m <= nearest_edge_m + drift_m <= ring.radius_m


def test_tips_that_are_short_of_power_are_not_covered():
    _, beams, coverage = ring_coverage(4)
    tip = shapely.Point(0, 18_000)
    assert shapely.contains(beams, tip).any()
    assert not coverage.contains(tip)


def test_a_ring_without_its_principal_beam_keeps_its_hole():
    _, _, coverage = ring_coverage(13, keep=slice(1, None))
    assert len(coverage.interiors) == 1
    assert not coverage.contains(shapely.Point(0, 0))


def test_drift_wider_than_the_beam_leaves_nothing():
    assert ring_coverage(13, drift_m=7000, keep=slice(1))[2].is_empty
