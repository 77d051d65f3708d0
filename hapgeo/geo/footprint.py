"""Polygons of beams and coverage. They are for display: whether a node is lit is decided exactly.

Shapes are first drawn on the ground plane beneath a HAP, x east and y north in metres, and then
laid on the globe by bearing and distance from the HAP.
"""

import numpy as np
import shapely

from hapgeo.geo.geodesy import from_plane
from hapgeo.physics.ground import footprint_ellipse
from hapgeo.physics.numeric import Values

_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
_SLIVER = 0.004  # gaps narrower than this share of the reach come from the polygons' chords


def beam_shapes(
    width_deg: Values, tilt_deg: Values, azimuth_deg: Values, height_m: Values
) -> np.ndarray:
    """Return the circle or ellipse of each beam in a 1D array, on the plane beneath its HAP."""
    offset, along, across = footprint_ellipse(width_deg, tilt_deg, height_m)
    ahead = offset[:, None] + along[:, None] * np.cos(_ANGLES)
    left = across[:, None] * np.sin(_ANGLES)
    azimuth = np.radians(azimuth_deg)[:, None]
    east = ahead * np.sin(azimuth) - left * np.cos(azimuth)
    north = ahead * np.cos(azimuth) + left * np.sin(azimuth)
    return shapely.polygons(np.stack([east, north], axis=-1))


def coverage_shape(beams: np.ndarray, reach_m: np.ndarray, drift_m: float) -> shapely.Geometry:
    """Return where one HAP's beams give enough power, wherever within ``drift_m`` the HAP is.

    ``reach_m`` is the distance at which each beam's power runs out.
    """
    lit = shapely.intersection(beams, shapely.buffer(shapely.Point(0, 0), reach_m, quad_segs=64))
    union = shapely.union_all(lit)
    solid = []
    for part in shapely.get_parts(union):
        holes = [h for h in part.interiors if not _is_sliver(shapely.Polygon(h), reach_m.max())]
        solid.append(shapely.Polygon(part.exterior, holes))
    union = shapely.union_all(solid)
    return union.buffer(-drift_m) if drift_m else union


def _is_sliver(hole: shapely.Polygon, reach_m: float) -> bool:
    return 2 * hole.area / hole.length < _SLIVER * reach_m


def on_globe(shapes: np.ndarray, stations: np.ndarray) -> np.ndarray:
    """Lay plane shapes round their HAPs' stations; return them in longitude and latitude."""
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    return shapely.set_coordinates(shapes.copy(), from_plane(stations, owner, xy))
