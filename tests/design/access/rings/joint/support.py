"""Real HAPs, and what they light by the verifier's equations."""

from typing import NamedTuple

import numpy as np

from hapgeo.design.access.rings.joint.family import family_of, principal_reach_m
from hapgeo.design.access.rings.joint.ground import Ground
from hapgeo.physics.ground import (
    off_axis_deg,
    received_power_w,
    required_power_w,
    widest_principal_deg,
)
from hapgeo.physics.ring import Ring, make_ring, widest_rings


def ground_of(xy_m, height_m, scenario):
    """Return flat ground. The sites must be sorted by x."""
    sites = np.column_stack([xy_m, height_m, principal_reach_m(height_m, scenario)])
    return Ground(sites, family_of(height_m, scenario), 0.01)


def some_rings(scenario, random, count):
    """Return the widest rings, and others with any β and any α that has power."""
    widest = widest_principal_deg(scenario)
    rings = widest_rings([0, 3, 4, 5, 6, 8, 12, 24, 100], scenario)
    while len(rings) < count:
        alpha, beta = random.uniform(0, widest, 2)
        rings += filter(None, [make_ring(alpha, random.integers(3, 30), beta, scenario)])
    return rings


def lit_by(xy_m, height_m, width_deg, tilt_deg, azimuth_deg, scenario):
    """Tell which sites each beam of a HAP over the origin lights, as rows."""
    away_m, bearing = np.hypot(*xy_m.T), np.degrees(np.arctan2(*xy_m.T))
    off_deg = off_axis_deg(away_m, bearing, height_m, tilt_deg, np.array(azimuth_deg)[:, None])
    power_w = received_power_w(
        away_m, width_deg, scenario, supplementary=tilt_deg > 0, height_m=height_m
    )
    return (off_deg <= width_deg / 2) & (power_w >= required_power_w(scenario))


class Hap(NamedTuple):
    """A station, and a ring with some of its places filled."""

    xy_m: np.ndarray
    ring: Ring
    principal: bool
    azimuth_deg: np.ndarray

    @classmethod
    def drawn(cls, xy_m, ring, random):
        """Fill up to eight places at random."""
        places = random.permutation(ring.m)[: random.integers(1, 9)]
        azimuth_deg = random.uniform(0, 360) + places * 360 / max(ring.m, 1)
        return cls(xy_m, ring, ring.m == 0 or random.random() < 0.5, azimuth_deg)

    @property
    def beams(self):
        """How many it carries."""
        return self.principal + len(self.azimuth_deg)

    def lights(self, xy_m, height_m, scenario):
        """Tell which sites it lights."""
        ring, sites = self.ring, (xy_m - self.xy_m, height_m)
        lit = lit_by(*sites, ring.alpha_deg, 0, [0], scenario)[0] & self.principal
        if ring.m:
            lit |= lit_by(*sites, ring.beta_deg, ring.tilt_deg, self.azimuth_deg, scenario).any(0)
        return lit
