"""The ring, against the paper's table of largest radii and against the cones themselves.

The table's figures are from Truong and Dang, "Optimal multiple FSO transceiver configuration for
using on High-altitude platforms" (arXiv 2301.08642).
"""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from hapgeo import Scenario
from hapgeo.physics import (
    extended_radius_m,
    max_ring_size,
    received_power_w,
    whole_degree_ring,
    widest_principal_deg,
    widest_ring,
)
from hapgeo.physics.ground import off_axis_deg, principal_radius_m
from hapgeo.physics.ring import ring_tilt_deg, whole_beta_deg

HEIGHT_M = 20_000
DEFAULT = Scenario()
TABLE_4 = (Path(__file__).parents[2] / "examples/paper/table4.csv").read_text().splitlines()


@pytest.mark.parametrize("row", list(csv.DictReader(TABLE_4)), ids=lambda row: row["solar_kwh"])
@pytest.mark.parametrize(("aperture_m", "alpha_deg"), [(2, 37), (4, 67)])
def test_the_papers_largest_radii_come_out_to_the_metre(row, aperture_m, alpha_deg):
    scenario = Scenario(
        beam_model="published", solar_kwh=float(row["solar_kwh"]), aperture_radius_m=aperture_m
    )
    m = max_ring_size(10, scenario)
    ring = whole_degree_ring(alpha_deg, m, scenario) or whole_degree_ring(alpha_deg, 0, scenario)
    assert m == int(row["max_m"])
    # The paper rounds down, but prints 13,711 m where the equations give 13,710.99.
    assert math.floor(ring.radius_m + 0.015) == int(row[f"radius_m_aperture_{aperture_m}"])


@pytest.mark.parametrize(
    ("model", "beta_deg", "radius_m"), [("physical", 28, 18_417), ("published", 17, 11_929)]
)
def test_the_two_beam_models(model, beta_deg, radius_m):
    ring = whole_degree_ring(37, 13, Scenario(beam_model=model))
    assert (ring.beta_deg, math.floor(ring.radius_m)) == (beta_deg, radius_m)


def unit(zenith, azimuth):
    return np.array(
        [np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth), np.cos(zenith)]
    )


def intersect_cones(alpha_deg, m, beta_deg):
    """Return a ring's tilt and radius by root finding on unit vectors, or None if it has none."""
    rim, half_beta = math.radians(alpha_deg / 2), math.radians(beta_deg / 2)

    def outside(tilt, zenith):
        """Positive where a ray midway between two neighbours misses them."""
        return math.cos(half_beta) - unit(tilt, 0) @ unit(zenith, math.pi / m)

    def least(function):
        options = {"xatol": 1e-12}
        return minimize_scalar(function, bounds=(0, math.pi / 2), options=options).x

    closest = least(lambda tilt: outside(tilt, rim))
    if outside(closest, rim) > 0:
        return None
    tilt = brentq(lambda tilt: outside(tilt, rim), closest, math.pi, xtol=1e-14)
    deepest = least(lambda zenith: outside(tilt, zenith))
    if tilt + half_beta >= math.pi / 2 or deepest <= rim:
        return None
    zenith = brentq(lambda zenith: outside(tilt, zenith), deepest, math.pi, xtol=1e-14)
    return math.degrees(tilt), HEIGHT_M * math.tan(zenith)


def test_the_closed_form_agrees_with_a_numerical_cone_intersection():
    rng, valid = np.random.default_rng(0), 0
    for _ in range(1000):
        alpha, beta = rng.uniform(1, 110, 2)
        m = int(np.exp(rng.uniform(math.log(3), math.log(320))))
        radius, expected = (
            extended_radius_m(alpha, m, beta, HEIGHT_M),
            intersect_cones(alpha, m, beta),
        )
        if expected is None:
            assert np.isnan(radius), (alpha, m, beta)
        else:
            assert (ring_tilt_deg(alpha, m, beta), radius) == pytest.approx(expected, rel=1e-8)
            valid += 1
    assert 300 < valid < 700


@pytest.mark.parametrize(
    ("alpha", "m", "beta"),
    [(37, 2, 60), (37, 0, 28), (37, 13, 5), (37, 13, 75), (37, 3, 33)],
    ids=["two beams", "no beams", "neighbours never meet", "over the horizon", "adds nothing"],
)
def test_an_invalid_ring_has_no_radius(alpha, m, beta):
    assert np.isnan(extended_radius_m(alpha, m, beta, HEIGHT_M))


def is_lit(ring, distance, bearing, scenario):
    lit = distance <= principal_radius_m(ring.alpha_deg, HEIGHT_M)
    lit = lit & (received_power_w(distance, ring.alpha_deg, scenario) >= scenario.sensitivity_w)
    power = received_power_w(distance, ring.beta_deg, scenario, supplementary=True)
    for azimuth in np.arange(ring.m) * 360 / ring.m:
        angle = off_axis_deg(distance, bearing, HEIGHT_M, ring.tilt_deg, azimuth)
        lit = lit | ((angle <= ring.beta_deg / 2) & (power >= scenario.sensitivity_w))
    return lit


@pytest.mark.parametrize("model", ["physical", "published"])
@pytest.mark.parametrize(("aperture_m", "m"), [(2, 7), (2, 13), (2, 47), (4, 6), (4, 20), (1, 9)])
def test_the_widest_ring_lights_its_whole_disk_and_no_larger_one(model, aperture_m, m):
    scenario = Scenario(beam_model=model, aperture_radius_m=aperture_m)
    ring = widest_ring(m, scenario)
    distance = np.linspace(0, ring.radius_m - 0.001, 400)[:, None]
    assert is_lit(ring, distance, np.linspace(0, 360 / m, 41), scenario).all()
    assert not is_lit(ring, ring.radius_m + 0.01, 180 / m, scenario)


@pytest.mark.parametrize("model", ["physical", "published"])
@pytest.mark.parametrize("m", [6, 8, 13, 47])
def test_no_ring_on_a_fine_grid_beats_the_widest(model, m):
    scenario = Scenario(beam_model=model)
    alpha = np.linspace(0.5, widest_principal_deg(scenario), 150)[:, None]
    beta = np.linspace(1, 60, 2000)
    radius = extended_radius_m(alpha, m, beta, HEIGHT_M)
    powered = received_power_w(radius, beta, scenario, supplementary=True) >= scenario.sensitivity_w
    best = radius[powered].max()
    assert best - 0.01 <= widest_ring(m, scenario).radius_m <= best * 1.005


def test_bisection_finds_the_beta_that_the_papers_scan_does():
    for alpha in (5, 20, 37):
        for m in range(3, 40):
            beta = np.arange(1, 90)
            radius = extended_radius_m(alpha, m, beta, HEIGHT_M)
            power = received_power_w(radius, beta, DEFAULT, supplementary=True)
            if len(allowed := beta[power >= DEFAULT.sensitivity_w]):
                assert whole_beta_deg(alpha, m, DEFAULT) == allowed.max()
            else:
                assert whole_degree_ring(alpha, m, DEFAULT) is None


def test_the_far_tip_of_an_ellipse_can_be_short_of_power():
    ring = whole_degree_ring(37, 4, DEFAULT)
    tip_m = HEIGHT_M * math.tan(math.radians(ring.tilt_deg + ring.beta_deg / 2))
    power = received_power_w(tip_m, ring.beta_deg, DEFAULT, supplementary=True)
    assert (ring.beta_deg, round(power / DEFAULT.sensitivity_w, 2)) == (37, 0.56)


def test_a_single_beam_has_no_beta_and_two_beams_make_no_ring():
    single = widest_ring(0, DEFAULT)
    assert (single.m, single.beta_deg, math.floor(single.radius_m)) == (0, None, 6825)
    assert widest_ring(2, DEFAULT) is None


def test_opaque_air_allows_no_payload():
    assert [widest_ring(m, Scenario(attenuation_per_m=1)) for m in (0, 13)] == [None, None]
