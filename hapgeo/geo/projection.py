"""The plane that a solver works in, and the CRS that a plan is stored in."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import CRS, Proj
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion

from hapgeo.geo.geodesy import distance_m, middle

if TYPE_CHECKING:
    from geopandas import GeoSeries

_UTM_HALF_WIDTH_M = 550_000  # scale error under 0.35%
_AZIMUTHAL_RADIUS_M = 2_000_000  # scale error under 1.3%


class LocalPlane:
    """A stereographic plane round some points, in metres.

    Its scale is 1 in the middle and grows outwards, so a plane distance is at least the geodesic
    one and at most ``stretch`` times it. What is within reach here is within reach on the ground.
    """

    def __init__(self, points: np.ndarray, margin_m: float = 0.0) -> None:
        longitude, latitude = middle(points).round(3)
        # The double projection: the plain one's scale dips below 1 on an ellipsoid.
        self._projection = Proj(
            proj="sterea", lon_0=longitude, lat_0=np.clip(latitude, -89.99, 89.99), ellps="WGS84"
        )
        radius_m = np.hypot(*self.project(points).T).max() + margin_m
        self.stretch = float(1 + (radius_m / 12_600_000) ** 2)

    def least_scale(self, xy: np.ndarray, length_m: np.ndarray) -> np.ndarray:
        """Return a floor on the mean scale along any line of some length that starts at a point."""
        return 1 + (np.maximum(np.hypot(*xy.T) - length_m / 2, 0) / 12_830_000) ** 2

    def project(self, points: np.ndarray) -> np.ndarray:
        """Return (x, y) rows for (longitude, latitude) rows."""
        return np.column_stack(self._projection(*points.T))

    def unproject(self, xy: np.ndarray) -> np.ndarray:
        """Return (longitude, latitude) rows for (x, y) rows."""
        return np.column_stack(self._projection(xy[:, 0], xy[:, 1], inverse=True))


def storage_crs(points: np.ndarray) -> CRS:
    """Choose UTM or UPS where one fits, else an azimuthal CRS on the data, else EPSG:4326."""
    centre = middle(points)
    longitude, latitude = points.T
    if latitude.min() > 84 or latitude.max() < -84:
        return CRS.from_epsg(5041 if centre[1] > 0 else 5042)
    zone = int((centre[0] + 180) // 6) % 60 + 1
    offset_deg = (longitude - (zone * 6 - 183) + 180) % 360 - 180
    width_m = np.abs(offset_deg) * np.cos(np.radians(latitude)) * 111_320
    if width_m.max() <= _UTM_HALF_WIDTH_M and latitude.min() >= -80 and latitude.max() <= 84:
        return CRS.from_epsg((32600 if centre[1] >= 0 else 32700) + zone)
    if distance_m(centre, points).max() > _AZIMUTHAL_RADIUS_M:
        return CRS.from_epsg(4326)
    east, north = centre.round(1)
    name = f"WGS 84 / Lambert azimuthal equal-area at {north:g}, {east:g}"
    # The builder's own class breaks on methods such as to_2d, so return a plain CRS.
    return CRS(ProjectedCRS(LambertAzimuthalEqualAreaConversion(north, east), name=name).to_wkt())


def stored(geometries: np.ndarray, crs: CRS) -> GeoSeries:
    """Move small shapes from longitude and latitude into a CRS, cutting them at 180° if need be."""
    from geopandas import GeoSeries  # not above: the process that compiles needs no pandas

    if crs.is_geographic:
        west, _, east, _ = shapely.bounds(geometries).T
        geometries = geometries.copy()
        for index in np.flatnonzero(east - west > 180):
            geometries[index] = _cut_at_antimeridian(geometries[index])
    return GeoSeries(geometries, crs=4326).to_crs(crs)


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    pieces = []
    for part in shapely.get_parts(shape):
        if isinstance(part, shapely.Polygon):
            whole = _at_home(_filled(part.exterior))
            for hole in part.interiors:
                whole = whole.difference(_at_home(_filled(hole)))
        else:
            whole = _at_home(shapely.LineString(_unwrapped(part)))
        pieces.append(whole)
    return shapely.union_all(pieces)


def _unwrapped(line: shapely.Geometry) -> np.ndarray:
    longitude, latitude = shapely.get_coordinates(line).T
    return np.column_stack([np.unwrap(longitude, period=360), latitude])


def _filled(ring: shapely.Geometry) -> shapely.Geometry:
    points = _unwrapped(ring)
    if abs(points[-1, 0] - points[0, 0]) > 180:  # the ring goes round a pole
        pole = np.copysign(90, points[0, 1])
        points = np.vstack([points, [points[-1, 0], pole], [points[0, 0], pole]])
    return shapely.make_valid(shapely.Polygon(points), method="structure")


def _at_home(shape: shapely.Geometry) -> shapely.Geometry:
    """Bring the parts of a shape that lie beyond ±180° back into range."""
    turns = [
        shapely.transform(shape, lambda xy, by=by: xy + np.array([by, 0])) for by in (-360, 0, 360)
    ]
    parts = shapely.get_parts(shapely.intersection(turns, shapely.box(-180, -90, 180, 90)))
    same_kind = shapely.get_dimensions(parts) == shapely.get_dimensions(shape)
    return shapely.union_all(parts[same_kind])
