"""A floor on the number of disks that cover a set of sites.

Give each site a weight such that no disk, wherever it stands, holds more than 1. Then any cover
has at least as many disks as the weights add up to: this is the dual of the covering LP. Any
weights will do once they are scaled to fit, so they come from a quick iteration on a sample of the
sites, and only the final scaling has to be exact.

A disk can slide, losing nothing, until a site is on its rim. So it is enough to look at the disks
centred on a circle round each site, and there only at the peaks of an angular sweep.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from hapgeo.geo.geodesy import cartesian

_PAD_M = 3.0
_MOMENTUM, _STEP = 0.85, 1.2


class _Disks(NamedTuple):
    """Every locally maximal disk. ``cumsum(steps @ weight)`` is the weight that each holds."""

    steps: csr_array
    first: np.ndarray  # where each site's own disks start
    pairs: (
        np.ndarray
    )  # sites that one disk can hold together, both ways round, and each with itself


def site_weights(
    points: np.ndarray, reach_m: np.ndarray, cell_share: float, rounds: int
) -> np.ndarray:
    """Return weights that no disk holds more than 1 of. Each site has its own reach.

    The sample keeps one site in each cell of ``cell_share`` times the reach. The weights follow a
    smoothed multiplicative update with momentum, and sites whose weight dies out are dropped.
    """
    xyz = cartesian(points)
    rows = _sample(xyz, reach_m.max(), cell_share)
    weight = np.zeros(len(rows))
    for low, high in ((6, 40), (40, 300)):
        disks = _disks(points[rows], xyz[rows], reach_m[rows])
        weight = _improved(
            disks, np.where(weight > 0, weight, 0.1), np.geomspace(low, high, rounds)
        )
        weight = _scaled_to_fit(disks, weight)
        rows, weight = rows[weight > 1e-3], weight[weight > 1e-3]
    result = np.zeros(len(points))
    result[rows] = weight
    return result


def _sample(xyz: np.ndarray, reach_m: float, cell_share: float) -> np.ndarray:
    """Keep the outermost site of each cell: those on the fringe are the hardest to cover."""
    fine = _first_of_each(xyz // (reach_m * cell_share / 4), np.zeros(len(xyz)))
    tree = KDTree(xyz[fine])
    _, near = tree.query(tree.data, np.arange(1, min(len(fine), 24) + 1))
    offset = np.linalg.norm(tree.data - tree.data[near].mean(axis=1), axis=1)
    return fine[_first_of_each(tree.data // (reach_m * cell_share), -offset)]


def _first_of_each(cells: np.ndarray, rank: np.ndarray) -> np.ndarray:
    order = np.lexsort((rank, *cells.T))
    return order[np.append(True, np.diff(cells[order], axis=0).any(axis=1))]


def _disks(points: np.ndarray, xyz: np.ndarray, reach_m: np.ndarray) -> _Disks:
    """Sweep round every site on its own tangent plane, where distances only shrink."""
    count, longest = len(xyz), reach_m.max()
    pad_m = _PAD_M + longest * (longest / 6e6) ** 2
    pairs = KDTree(xyz).query_pairs(2 * longest + pad_m, output_type="ndarray")
    pairs = np.vstack([pairs, pairs[:, ::-1], np.repeat(np.arange(count), 2).reshape(-1, 2)])
    pivot, site = pairs.T
    longitude, latitude = np.radians(points).T
    dx, dy, dz = (xyz[site] - xyz[pivot]).T
    sine, cosine = np.sin(longitude)[pivot], np.cos(longitude)[pivot]
    east = dy * cosine - dx * sine
    north = dz * np.cos(latitude)[pivot] - (dx * cosine + dy * sine) * np.sin(latitude)[pivot]
    apart, radius = np.hypot(east, north) + 1e-9, reach_m[pivot]
    slant = (apart**2 + radius**2 - (reach_m[site] + pad_m) ** 2) / (2 * apart * radius)
    half = np.arccos(np.clip(slant, -1, 1)) / (2 * np.pi)
    start = (np.arctan2(north, east) / (2 * np.pi) - half) % 1
    end, wraps = start + 2 * half, start + 2 * half > 1
    # An arc that passes turn 0 is cut in two. Each pivot's turns lie in [2 · pivot, 2 · pivot + 1].
    base, site = 2.0 * np.append(pivot, pivot[wraps]), np.append(site, site[wraps])
    start = base + np.append(start, np.zeros(wraps.sum()))
    end = base + np.append(np.minimum(end, 1), end[wraps] - 1 - 1e-9)
    turn = np.append(start, np.maximum(end, start))
    order = np.argsort(turn, kind="stable")
    entering = order < len(site)
    peak = np.append(False, entering[:-1] & ~entering[1:])  # marks the exit just after a peak
    disk = np.cumsum(peak)
    steps = csr_array(
        (np.where(entering, 1.0, -1.0), (disk, np.tile(site, 2)[order])),
        shape=(disk[-1] + 1, count),
    )
    steps.eliminate_zeros()
    return _Disks(steps, disk[np.searchsorted(turn[order], 2.0 * np.arange(count))], pairs)


def _scaled_to_fit(disks: _Disks, weight: np.ndarray) -> np.ndarray:
    """Divide each weight by that of the heaviest disk that could hold its site."""
    heaviest = np.maximum.reduceat(np.cumsum(disks.steps @ weight), disks.first)
    limit = np.zeros(len(weight))
    np.maximum.at(limit, disks.pairs[:, 0], heaviest[disks.pairs[:, 1]])
    return weight / (limit + 1e-7)


def _improved(disks: _Disks, weight: np.ndarray, sharpness: np.ndarray) -> np.ndarray:
    """Shift weight to the sites that the heaviest disks cover least."""
    level, speed = np.log(_scaled_to_fit(disks, weight) + 1e-12), np.zeros(len(weight))
    backwards = disks.steps.T.tocsr()
    for sharp in sharpness:
        held = np.cumsum(disks.steps @ np.exp(level + _MOMENTUM * speed))
        use = np.exp(np.clip(sharp * (held - 1), -30, 8))
        covered = backwards @ np.cumsum(use[::-1])[::-1]
        speed = (
            _MOMENTUM * speed - np.clip(np.log(np.maximum(covered, 1e-6)), -3, 3) / sharp * _STEP
        )
        level = np.clip(level + speed, -12, 0.1)
    return np.exp(level)
