"""Every beam that any ring with power can carry, by its range and tilt."""

import math
from typing import NamedTuple

import numpy as np

from hapgeo.physics.ground import principal_radius_m, received_power_w, required_power_w
from hapgeo.physics.numeric import largest
from hapgeo.scenario import Scenario

_RANGES = 1024


class Family(NamedTuple):
    """Supplementary beams by the slant range at which their power runs out. Angles are radians.

    A ring tilts its beams by α/2 + β/2 at most. A beam whose far edge has power to spare lights no
    less if it is widened. So only tilts from ``least_tilt`` to ``most_tilt`` count, and those two
    meet at the longest range.
    """

    range_m: np.ndarray  # in equal steps
    half_width: np.ndarray
    least_tilt: np.ndarray
    most_tilt: np.ndarray
    farthest_m: float  # along the ground, for a principal beam too

    def tilts(self, range_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the least and the most tilt of the beams with some range or a longer one."""
        step = np.maximum(np.searchsorted(self.range_m, range_m) - 1, 0)
        return self.least_tilt[step], self.most_tilt[step]


def principal_reach_m(height_m: np.ndarray, scenario: Scenario) -> np.ndarray:
    """Return from how far off a principal beam can light a site so far below its HAP."""

    def has_power(alpha_deg: np.ndarray) -> np.ndarray:
        rim_m = principal_radius_m(alpha_deg, height_m)
        power_w = received_power_w(rim_m, alpha_deg, scenario, height_m=height_m)
        return power_w >= required_power_w(scenario)

    return principal_radius_m(largest(has_power, 0.0, 170.0), height_m)


def family_of(height_m: np.ndarray, scenario: Scenario) -> Family:
    """Return the beams for sites that lie so far below the HAPs."""

    def half_width(range_m: np.ndarray) -> np.ndarray:
        def has_power(beta_deg: np.ndarray) -> np.ndarray:
            power_w = received_power_w(0, beta_deg, scenario, supplementary=True, height_m=range_m)
            return power_w >= required_power_w(scenario)

        return np.radians(largest(has_power, 0.0, 180.0)) / 2

    def edge(range_m: np.ndarray) -> np.ndarray:
        return np.arccos(np.minimum(height_m.max() / range_m, 1))

    principal_m = principal_reach_m(height_m, scenario)
    half_alpha = np.arctan(principal_m / height_m).max()
    longest_m = largest(lambda m: edge(m) <= half_alpha + 2 * half_width(m), height_m.max(), 1e7)
    range_m = np.linspace(height_m.min(), longest_m + 1e-3, _RANGES + 1)
    half = half_width(range_m)
    return Family(
        range_m=range_m,
        half_width=half,
        least_tilt=np.maximum(edge(range_m) - half, 0),
        most_tilt=np.minimum(half_alpha + half, np.pi / 2),
        farthest_m=max(math.sqrt(range_m[-1] ** 2 - range_m[0] ** 2), float(principal_m.max())),
    )
