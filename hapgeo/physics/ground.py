"""The beam from a HAP to the ground: who is inside it, and how much light they get.

The ground beneath a HAP is a plane. ``distance_m`` is measured along it from the point below the
HAP, and ``height_m`` is the HAP's height above it. Widths are full angles.
"""

import numpy as np

from hapgeo.physics.numeric import Values, largest
from hapgeo.scenario import Scenario


def ground_height_m(scenario: Scenario) -> float:
    """Return a HAP's height above the scenario's ground."""
    return scenario.altitude_m - scenario.ground_elevation_m


def required_power_w(scenario: Scenario) -> float:
    """Return the receiver's sensitivity raised by the scenario's margin."""
    return scenario.sensitivity_w * 10 ** (scenario.margin_db / 10)


def received_power_w(
    distance_m: Values,
    width_deg: Values,
    scenario: Scenario,
    *,
    supplementary: Values = False,
    height_m: Values | None = None,
) -> Values:
    """Return the power at a receiver inside a beam that spreads evenly over its cone.

    P = e^(−σL) · P_tx · r² / (2 L² (1 − cos(width / 2))), for slant range L and aperture radius r.
    The ``published`` model puts 1 − cos(width) in the divisor for supplementary beams, as the
    paper's tables do. ``height_m`` defaults to the height above the scenario's ground.
    """
    slant_m = np.hypot(distance_m, ground_height_m(scenario) if height_m is None else height_m)
    doubled = np.logical_and(supplementary, scenario.beam_model == "published")
    half_angle = np.radians(width_deg) * np.where(doubled, 1.0, 0.5)
    spread = 2 * np.sin(half_angle / 2) ** 2  # 1 − cos, exact for narrow beams too
    collected = scenario.beam_power_w * scenario.aperture_radius_m**2 / (2 * slant_m**2 * spread)
    return np.exp(-scenario.attenuation_per_m * slant_m) * collected


def margin_db(power_w: Values, scenario: Scenario) -> Values:
    """Return how far a received power lies above the receiver's sensitivity."""
    return 10 * np.log10(power_w / scenario.sensitivity_w)


def power_reach_m(
    width_deg: Values, supplementary: Values, height_m: Values, scenario: Scenario
) -> Values:
    """Return the ground distance at which a beam's power falls to the required level."""

    def enough(distance_m: Values) -> Values:
        power = received_power_w(
            distance_m, width_deg, scenario, supplementary=supplementary, height_m=height_m
        )
        return power >= required_power_w(scenario)

    return largest(enough, 0.0, 1e7)


def principal_radius_m(alpha_deg: Values, height_m: Values) -> Values:
    """Return the radius that a vertical beam lights: H · tan(α / 2)."""
    return height_m * np.tan(np.radians(alpha_deg) / 2)


def widest_principal_deg(scenario: Scenario) -> float:
    """Return the widest vertical beam whose rim still gets the required power."""

    def enough(alpha_deg: Values) -> Values:
        rim_m = principal_radius_m(alpha_deg, ground_height_m(scenario))
        return received_power_w(rim_m, alpha_deg, scenario) >= required_power_w(scenario)

    return float(largest(enough, 0.0, 170.0))


def off_axis_deg(
    distance_m: Values, bearing_deg: Values, height_m: Values, tilt_deg: Values, azimuth_deg: Values
) -> Values:
    """Return the angle between a beam's axis and the ray to a point on the ground.

    The point is inside the cone if this is at most half the beam's width.
    """
    tilt, turn = np.radians(tilt_deg), np.radians(bearing_deg - azimuth_deg)
    ahead, aside = distance_m * np.cos(turn), distance_m * np.sin(turn)
    along = ahead * np.sin(tilt) + height_m * np.cos(tilt)
    across = np.hypot(ahead * np.cos(tilt) - height_m * np.sin(tilt), aside)
    return np.degrees(np.arctan2(across, along))


def footprint_ellipse(
    width_deg: Values, tilt_deg: Values, height_m: Values
) -> tuple[Values, Values, Values]:
    """Return the section of a cone with the ground: centre offset and the two semi-axes, in m.

    The offset and the first semi-axis lie along the beam's azimuth. The cone must stay below the
    horizon: tilt + width / 2 < 90°.
    """
    half, tilt = np.radians(width_deg) / 2, np.radians(tilt_deg)
    near, far = height_m * np.tan(tilt - half), height_m * np.tan(tilt + half)
    across = height_m * np.sin(half) / np.sqrt(np.cos(tilt - half) * np.cos(tilt + half))
    return (near + far) / 2, (far - near) / 2, across
