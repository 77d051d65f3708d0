import math

import numpy as np
import pytest

from hapgeo import Scenario
from hapgeo.physics import received_power_w, widest_principal_deg
from hapgeo.physics.ground import (
    footprint_ellipse,
    margin_db,
    off_axis_deg,
    power_reach_m,
    principal_radius_m,
    required_power_w,
)

DEFAULT = Scenario()
PUBLISHED = Scenario(beam_model="published")


def test_power_is_the_apertures_share_of_the_spherical_cap():
    slant = math.hypot(5000, 20_000)
    cap = 2 * math.pi * slant**2 * (1 - math.cos(math.radians(15)))
    expected = math.exp(-3.5e-6 * slant) * math.pi * 2**2 / cap
    assert received_power_w(5000, 30, DEFAULT) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_very_narrow_beam_loses_no_precision():
    spot_radius = 20_000 * math.radians(1e-7) / 2
    power = received_power_w(0, 1e-7, Scenario(attenuation_per_m=0))
    assert power == pytest.approx((2 / spot_radius) ** 2)


def test_arguments_broadcast():
    power = received_power_w(np.array([[0], [5000]]), np.array([10, 20, 30]), DEFAULT)
    assert power.shape == (2, 3)
    assert power[1, 2] == received_power_w(5000, 30, DEFAULT)


def test_the_published_model_understates_only_supplementary_beams_by_6_db():
    physical = received_power_w(9000, 17, DEFAULT, supplementary=True)
    published = received_power_w(9000, 17, PUBLISHED, supplementary=True)
    assert 10 * math.log10(physical / published) == pytest.approx(6.0, abs=0.02)
    assert received_power_w(9000, 17, PUBLISHED) == physical


@pytest.mark.parametrize(("aperture_m", "alpha_deg"), [(2, 37.7), (4, 66.8)])
def test_the_widest_principal_beam_just_reaches_the_sensitivity(aperture_m, alpha_deg):
    scenario = Scenario(aperture_radius_m=aperture_m)
    widest = widest_principal_deg(scenario)
    assert widest == pytest.approx(alpha_deg, abs=0.05)
    power = received_power_w(principal_radius_m(widest, 20_000), widest, scenario)
    assert 0 <= margin_db(power, scenario) < 1e-9


def test_the_papers_67_degrees_fall_just_short():
    scenario = Scenario(aperture_radius_m=4)
    power = received_power_w(principal_radius_m(67, 20_000), 67, scenario)
    assert margin_db(power, scenario) == pytest.approx(-0.035, abs=0.001)


def test_the_aperture_in_the_papers_parameter_table_covers_173_m():
    widest = widest_principal_deg(Scenario(aperture_radius_m=0.05))
    assert math.floor(principal_radius_m(widest, 20_000)) == 173


def test_a_margin_acts_like_a_weaker_laser():
    assert required_power_w(Scenario(margin_db=10)) == pytest.approx(7.76e-7, rel=1e-12, abs=0)
    assert widest_principal_deg(Scenario(margin_db=10)) == pytest.approx(
        widest_principal_deg(Scenario(beam_power_w=0.1))
    )


def test_high_ground_acts_like_a_low_hap():
    quito = received_power_w(3000, 30, Scenario(ground_elevation_m=2850))
    assert quito == received_power_w(3000, 30, Scenario(altitude_m=17_150))
    assert quito == received_power_w(3000, 30, DEFAULT, height_m=17_150)


@pytest.mark.parametrize("scenario", [DEFAULT, PUBLISHED, Scenario(margin_db=2)])
def test_power_runs_out_at_the_reach(scenario):
    reach = power_reach_m(17, True, 19_000, scenario)
    power = received_power_w(reach, 17, scenario, supplementary=True, height_m=19_000)
    assert margin_db(power, scenario) == pytest.approx(scenario.margin_db, abs=1e-8)


def test_a_beam_too_wide_for_the_spot_below_it_reaches_nowhere():
    assert power_reach_m(90, False, 20_000, DEFAULT) == 0


def test_the_off_axis_angle_is_that_between_two_vectors():
    low, high = [0, -180, 1000, 0, 0], [60_000, 180, 30_000, 80, 360]
    distance, bearing, height, tilt, azimuth = (
        np.random.default_rng(0).uniform(low, high, (500, 5)).T
    )
    b, t, a = np.radians([bearing, tilt, azimuth])
    ray = np.array([distance * np.sin(b), distance * np.cos(b), -height])
    axis = np.array([np.sin(t) * np.sin(a), np.sin(t) * np.cos(a), -np.cos(t)])
    expected = np.degrees(np.arccos((ray * axis).sum(axis=0) / np.hypot(distance, height)))
    assert off_axis_deg(distance, bearing, height, tilt, azimuth) == pytest.approx(expected)


@pytest.mark.parametrize(("width", "tilt"), [(37, 0), (28, 31.3), (60, 10), (2, 80), (40, 65)])
def test_rays_along_the_cone_land_on_the_ellipse(width, tilt):
    half, lean, turn = math.radians(width / 2), math.radians(tilt), np.linspace(0, 2 * np.pi, 50)
    forward, aside, down = np.sin(half) * np.cos(turn), np.sin(half) * np.sin(turn), np.cos(half)
    ahead = forward * np.cos(lean) + down * np.sin(lean)
    scale = 20_000 / (down * np.cos(lean) - forward * np.sin(lean))
    offset, along, across = footprint_ellipse(width, tilt, 20_000)
    assert np.hypot((ahead * scale - offset) / along, aside * scale / across) == pytest.approx(1)
