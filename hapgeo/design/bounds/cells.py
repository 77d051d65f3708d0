"""Sites gathered in cubes, which need no projection."""

from typing import NamedTuple

import numpy as np

from hapgeo.geo.geodesy import cartesian, surface


class Cells(NamedTuple):
    """Sites gathered in cubes. ``of_site`` numbers each site's cell."""

    of_site: np.ndarray
    size: np.ndarray
    points: np.ndarray
    spread_m: np.ndarray

    @classmethod
    def of(cls, xyz: np.ndarray, side_m: float) -> "Cells":
        """Gather sites. None is further than ``spread_m`` from its cell's point."""
        cell = cell_numbers(xyz, side_m)
        order = np.argsort(cell, kind="stable")
        size = np.bincount(cell)
        inside, first = xyz[order], np.cumsum(size) - size
        middle = (np.minimum.reduceat(inside, first) + np.maximum.reduceat(inside, first)) / 2
        points = surface(middle)
        away_m = np.linalg.norm(inside - cartesian(points).repeat(size, axis=0), axis=1)
        return cls(cell, size, points, 1.001 * np.maximum.reduceat(away_m, first))


def cell_numbers(xyz: np.ndarray, side_m: float) -> np.ndarray:
    """Number, from 0, the cubes that points are in."""
    x, y, z = (xyz // max(side_m, 8.0)).astype(np.int64).T
    return np.unique((x << 42) + (y << 21) + z, return_inverse=True)[1]
