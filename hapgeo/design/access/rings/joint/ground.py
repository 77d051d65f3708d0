"""The sites on one plane, and the beams that may light them."""

from dataclasses import dataclass

import numpy as np

from hapgeo.design.access.rings.joint.family import Family, family_of, principal_reach_m
from hapgeo.design.access.rings.joint.surplus import Weighted, new_weighted
from hapgeo.design.problem.reach import SNAP_M
from hapgeo.design.problem.sites import Sites
from hapgeo.geo.projection import LocalPlane
from hapgeo.scenario import Scenario


@dataclass(frozen=True)
class Ground:
    """Sites as the rows that ``new_weighted`` takes, sorted by x.

    Attributes:
        error_m: By which snapping and the plane may misplace a site, as seen from its HAP.
    """

    sites: np.ndarray
    family: Family
    error_m: float

    @classmethod
    def of(cls, nodes: Sites, scenario: Scenario) -> "Ground":
        """Put sites on one plane."""
        family = family_of(nodes.height_m, scenario)
        plane = LocalPlane(nodes.points, family.farthest_m)
        reach_m = principal_reach_m(nodes.height_m, scenario)
        sites = np.column_stack([plane.project(nodes.points), nodes.height_m, reach_m])
        error_m = 3 * SNAP_M + 2 * family.farthest_m * (plane.stretch - 1)
        return cls(sites[np.argsort(sites[:, 0], kind="stable")], family, error_m)

    @property
    def metres(self) -> np.ndarray:
        """How far a unit of X, Y, RANGE and TILT moves a footprint's rim, roughly."""
        per_range = self.family.farthest_m / np.ptp(self.family.range_m) / 2
        return np.array([1, 1, per_range, self.sites[:, 2].max()])

    def weighted(self, rows: np.ndarray, weight: np.ndarray) -> Weighted:
        """Return the kernel's state for some of the sites."""
        return new_weighted(self.sites[rows], weight, self.family, self.error_m)
