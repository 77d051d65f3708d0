"""The payloads that the optimiser chooses among."""

from functools import lru_cache

import numpy as np

from hapgeo.design.limits import require_reach
from hapgeo.physics.energy import max_ring_size, solar_budget_kwh
from hapgeo.physics.ring import Ring, widest_rings
from hapgeo.scenario import Scenario

# Past 24 beams each adds under 0.3% of radius, so only a few larger rings are worth a search.
EVERY_SIZE_TO = 24
_SIZES = (0, *range(3, EVERY_SIZE_TO + 1), 28, 32, 40, 48, 64)
_LINKS_BESIDE_FARTHEST = 6


@lru_cache(maxsize=8)
def all_rings(scenario: Scenario) -> tuple[Ring, ...]:
    """Return the widest ring of each size, whatever the energy: ever larger, and ever wider."""
    rings = widest_rings(list(_SIZES), scenario)
    require_reach(max((ring.radius_m for ring in rings), default=0.0), scenario)
    return tuple(rings)


def largest_size(links: int, scenario: Scenario, points: np.ndarray) -> int:
    """Return the largest m that leaves energy for so many links over these points."""
    budget = float(np.clip(solar_budget_kwh(points[:, 1], scenario), 1e-3, 1e6))
    return max_ring_size(links, scenario.replace(solar_kwh=budget))


def farthest_ring(scenario: Scenario, points: np.ndarray) -> Ring:
    """Return the ring that decides which sites can be served at all.

    It is the widest that leaves energy for a few links, or else the smallest that outlasts drift.
    """
    most, rings = largest_size(_LINKS_BESIDE_FARTHEST, scenario, points), all_rings(scenario)
    rings = tuple(r for r in rings if r.radius_m > scenario.drift_m + 3) or rings
    return max((r for r in rings if r.m <= most), key=lambda r: r.m, default=rings[0])
