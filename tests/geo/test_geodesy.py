import itertools

import numpy as np
import pytest
from pyproj import Transformer

from hapgeo.geo.geodesy import (
    bearing_distance,
    cartesian,
    components,
    distance_m,
    from_plane,
    lonlat,
    middle,
    pairs_within,
    surface,
    travel,
)
from tests.support import scatter

POINTS = np.random.default_rng(0).uniform([-180, -90], [180, 90], (200, 2))


def test_distances_are_on_the_wgs84_ellipsoid():
    assert distance_m([0, 0], [1, 0]) == pytest.approx(6_378_137 * np.pi / 180, abs=0.001)
    assert distance_m([0, 0], [0, 90]) == pytest.approx(10_001_965.729, abs=0.001)


def test_bearings_run_clockwise_from_north():
    bearing, _ = bearing_distance([0, 0], [[0, 1], [1, 0], [0, -1], [-1, 0]])
    assert bearing % 360 == pytest.approx([0, 90, 180, 270])


def test_the_short_way_may_cross_180_degrees_or_a_pole():
    assert bearing_distance([179.5, 0], [-179.5, 0]) == pytest.approx((90, 111_319.49))
    assert distance_m([10, 89.9], [-170, 89.9]) == pytest.approx(2 * distance_m([0, 89.9], [0, 90]))


def test_travel_undoes_bearing_and_distance():
    ends = POINTS[::-1]
    assert distance_m(travel(POINTS, *bearing_distance(POINTS, ends)), ends).max() < 1e-6


@pytest.mark.parametrize("count", [0, 1, 3])
def test_arrays_of_any_length_keep_their_shape(count):
    assert distance_m(POINTS[:count], POINTS[5]).shape == (count,)
    assert travel(POINTS[:count], 45, 1000).shape == (count, 2)


def test_cartesian_agrees_with_proj_and_surface_undoes_it():
    geocentric = Transformer.from_crs(4326, 4978, always_xy=True)
    expected = np.column_stack(geocentric.transform(*POINTS.T, np.zeros(len(POINTS))))
    assert cartesian(POINTS) == pytest.approx(expected, abs=1e-6)
    assert surface(0.9 * expected) == pytest.approx(POINTS, abs=1e-10)


def test_lonlat_reads_any_crs():
    nodes = scatter(5)
    assert lonlat(nodes.to_crs(32648)) == pytest.approx(
        nodes.get_coordinates().to_numpy(), abs=1e-9
    )


@pytest.mark.parametrize("centre", [(2, 49), (180, -17), (0, 90), (0, -90)], ids=str)
def test_the_middle_of_a_circle_is_its_centre(centre):
    circle = travel(centre, np.arange(0, 360, 10), 50_000)
    assert distance_m(middle(circle), centre) < 300


@pytest.mark.parametrize("centre", [(2, 49), (180, -17), (0, 90)], ids=str)
def test_pairs_within_agrees_with_trying_every_pair(centre):
    points = lonlat(scatter(60, side_km=4000, centre=centre))
    every = np.array(list(itertools.combinations(range(60), 2)))
    lengths = distance_m(*points[every.T])
    for limit_m in (*np.sort(lengths)[::150], *np.sort(lengths)[::150] - 0.01, 2e7):
        assert pairs_within(points, limit_m).tolist() == every[lengths <= limit_m].tolist()


def test_points_from_a_plane_are_where_geodesics_lead():
    random, centres = np.random.default_rng(0), np.vstack([POINTS, [[180, 0], [10, 90], [0, -90]]])
    owner = random.integers(len(centres), size=20_000)
    bearing, length_m = random.uniform(0, 360, len(owner)), random.uniform(0, 120e3, len(owner))
    xy = np.column_stack([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    points = from_plane(centres, owner, xy * length_m[:, None])
    assert distance_m(points, travel(centres[owner], bearing, length_m)).max() < 0.01


def test_points_on_one_spot_are_within_no_distance():
    assert pairs_within(POINTS[[0, 1, 0]], 0).tolist() == [[0, 2]]


def test_components_label_lone_points_too():
    assert components(5, np.array([[3, 0], [1, 4]])).tolist() == [0, 1, 2, 0, 1]
    assert components(2, np.empty((0, 2), int)).tolist() == [0, 1]
