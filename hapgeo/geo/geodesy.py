"""Distances and bearings on WGS84. A point is a (longitude, latitude) row, in degrees."""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import Geod
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from hapgeo.physics.numeric import Values

_WGS84 = Geod(ellps="WGS84")


def lonlat(points: GeoDataFrame) -> np.ndarray:
    """Return the longitude and latitude of a layer of points in any CRS."""
    return shapely.get_coordinates(points.geometry.to_crs(4326).to_numpy())


def bearing_distance(start: Values, end: Values) -> tuple[np.ndarray, np.ndarray]:
    """Return the bearing from true north at ``start``, in degrees, and the distance in metres."""
    start, end = np.broadcast_arrays(start, end)
    bearing, _, distance = _WGS84.inv(*start.reshape(-1, 2).T.copy(), *end.reshape(-1, 2).T.copy())
    return bearing.reshape(start.shape[:-1]), distance.reshape(start.shape[:-1])


def distance_m(start: Values, end: Values) -> np.ndarray:
    """Return the geodesic distance."""
    return bearing_distance(start, end)[1]


def travel(start: Values, bearing_deg: Values, length_m: Values) -> np.ndarray:
    """Return where a geodesic ends."""
    start = np.asarray(start)
    columns = np.broadcast_arrays(start[..., 0], start[..., 1], bearing_deg, length_m)
    east, north, bearing, length = (column.astype(float).ravel() for column in columns)
    longitude, latitude, _ = _WGS84.fwd(east, north, bearing, length)
    return np.stack([longitude, latitude], axis=-1).reshape(*columns[0].shape, 2)


def cartesian(points: np.ndarray) -> np.ndarray:
    """Return Earth-centred coordinates in metres. A chord is never longer than its geodesic."""
    longitude, latitude = np.radians(points[..., 0]), np.radians(points[..., 1])
    normal = _WGS84.a / np.sqrt(1 - _WGS84.es * np.sin(latitude) ** 2)
    ring = normal * np.cos(latitude)
    height = normal * (1 - _WGS84.es) * np.sin(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), height], axis=-1)


def surface(xyz: np.ndarray) -> np.ndarray:
    """Return the surface point on the line from the Earth's centre through ``xyz``."""
    x, y, z = np.moveaxis(xyz, -1, 0)
    latitude = np.arctan2(z, (1 - _WGS84.es) * np.hypot(x, y))
    return np.degrees(np.stack([np.arctan2(y, x), latitude], axis=-1))


def middle(points: np.ndarray) -> np.ndarray:
    """Return the middle of the points' extent, also across 180° and round a pole."""
    xyz = cartesian(points)
    return surface((xyz.min(axis=0) + xyz.max(axis=0)) / 2)


def pairs_within(points: np.ndarray, limit_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted index pairs (i < j) that are at most so far apart, and their distances."""
    pairs = KDTree(cartesian(points)).query_pairs(limit_m + 1e-6, output_type="ndarray")
    pairs = pairs[np.argsort(pairs[:, 0] * len(points) + pairs[:, 1])]
    lengths = distance_m(points[pairs[:, 0]], points[pairs[:, 1]])
    return pairs[lengths <= limit_m], lengths[lengths <= limit_m]


def components(count: int, pairs: np.ndarray) -> np.ndarray:
    """Label, from 0, the groups that index pairs join."""
    graph = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)
