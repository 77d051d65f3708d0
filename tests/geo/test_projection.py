import numpy as np
import pytest
import shapely
from pyproj import CRS, Geod, Transformer

from hapgeo.geo.geodesy import distance_m, lonlat, travel
from hapgeo.geo.projection import LocalPlane, storage_crs, stored
from tests.support import scatter

WGS84 = CRS.from_epsg(4326)
CENTRES = [(105.8, 21), (2.3, 45), (-70, -45), (0, 0), (180, -17), (-150, 65), (0, 90), (30, -89)]


def square(centre, side_km):
    return lonlat(scatter(400, side_km=side_km, centre=centre))


@pytest.mark.parametrize("centre", CENTRES, ids=str)
@pytest.mark.parametrize("side_km", [1, 100, 2000])
def test_a_plane_distance_lies_between_the_geodesic_one_and_its_stretch(centre, side_km):
    points = square(centre, side_km)
    plane = LocalPlane(points, margin_m=20_000)
    ends = travel(points, np.arange(len(points)) * 37, 20_000)
    lengths = np.hypot(*(plane.project(ends) - plane.project(points)).T)
    assert lengths.min() >= 20_000 - 0.001
    assert lengths.max() <= 20_000 * plane.stretch
    assert np.all(lengths >= 20_000 * plane.least_scale(plane.project(points), lengths) - 0.001)
    assert distance_m(plane.unproject(plane.project(points)), points).max() < 0.001


@pytest.mark.parametrize(
    ("centre", "side_km", "epsg"),
    [((105.8, 21), 100, 32648), ((-58.4, -34.6), 100, 32721), ((179.9, -17), 100, 32760),
     ((0, 90), 100, 5041), ((0, -88), 100, 5042), ((-100, 40), 5000, 4326),
     ((-150, 63), 2000, None)],
    ids=str,
)  # fmt: skip
def test_the_storage_crs_suits_the_data_and_keeps_positions(centre, side_km, epsg):
    points = square(centre, side_km)
    crs = storage_crs(points)
    assert crs.to_epsg() == epsg
    kept = stored(shapely.points(points), crs)
    assert distance_m(lonlat(kept.to_frame("geometry")), points).max() < 0.003


@pytest.mark.parametrize("centre", [*CENTRES, (20, 83), (20, -82)], ids=str)
@pytest.mark.parametrize("side_km", [100, 800, 2700])
def test_a_metre_in_a_metric_storage_crs_is_about_a_metre(centre, side_km):
    points = square(centre, side_km)
    project = Transformer.from_crs(WGS84, storage_crs(points), always_xy=True).transform
    ends = travel(points, np.arange(len(points)) * 37, 1000)
    lengths = np.hypot(*np.subtract(project(*ends.T), project(*points.T)))
    assert lengths == pytest.approx(1000, rel=0.013)


def circle(centre, radius_m):
    return travel(centre, np.arange(0, 360, 2), radius_m)


def area_m2(shape):
    return Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(shape))[0]


def test_a_line_across_180_degrees_is_cut_there():
    (line,) = stored(np.array([shapely.LineString([(179.5, 10), (-179.5, 12)])]), WGS84)
    expected = shapely.MultiLineString([[(179.5, 10), (180, 11)], [(-180, 11), (-179.5, 12)]])
    assert line.equals(expected)


def test_a_polygon_across_180_degrees_is_cut_and_keeps_its_hole():
    ring = shapely.Polygon(circle((179.99, 50), 20_000), [circle((179.99, 50), 10_000)])
    (cut,) = stored(np.array([ring]), WGS84)
    assert cut.is_valid
    assert [part.bounds[2] - part.bounds[0] < 1 for part in cut.geoms] == [True, True]
    assert area_m2(cut) == pytest.approx(np.pi * (20_000**2 - 10_000**2), rel=0.001)


@pytest.mark.parametrize("latitude", [89.95, -89.95])
def test_a_polygon_round_a_pole_reaches_it(latitude):
    (cap,) = stored(np.array([shapely.Polygon(circle((40, latitude), 20_000))]), WGS84)
    assert cap.is_valid
    assert cap.contains(shapely.Point(-140, np.copysign(89.99, latitude)))
    assert area_m2(cap) == pytest.approx(np.pi * 20_000**2, rel=0.001)


def test_a_metric_crs_needs_no_cut():
    (disk,) = stored(np.array([shapely.Polygon(circle((180, -17), 20_000))]), CRS.from_epsg(32760))
    assert disk.geom_type == "Polygon"
    assert disk.area == pytest.approx(np.pi * 20_000**2, rel=0.003)
