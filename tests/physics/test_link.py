import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erfc, gammaln, kve

from hapgeo import Scenario
from hapgeo.physics import link_ber, longest_link_m

DEFAULT = Scenario()


def signal(length_m, scenario, constant):
    loss = math.exp(-scenario.attenuation_per_m * length_m) / length_m**2
    return constant * scenario.link_power_w * loss


def integrated_ber(length_m, scenario, constant):
    """Integrate over the Gamma-Gamma density in its usual form, with the Bessel function K."""
    wavenumber = 2e9 * math.pi / scenario.link_wavelength_nm
    sigma = math.sqrt(1.23 * scenario.turbulence_cn2 * wavenumber ** (7 / 6) * length_m ** (11 / 6))
    a = 1 / (math.exp(0.49 * sigma**2 / (1 + 1.11 * sigma**2.4) ** (7 / 6)) - 1)
    b = 1 / (math.exp(0.51 * sigma**2 / (1 + 0.69 * sigma**2.4) ** (5 / 6)) - 1)
    gain = signal(length_m, scenario, constant)

    def integrand(log_irradiance):
        x = 2 * math.sqrt(a * b * math.exp(log_irradiance))
        density = (
            2 * kve(a - b, x) * math.exp((a + b) * math.log(x / 2) - x - gammaln(a) - gammaln(b))
        )
        return density * erfc(gain * math.exp(log_irradiance) / math.sqrt(2)) / 2

    return quad(integrand, -40, 5, points=np.arange(-12, 3), epsabs=0, epsrel=1e-9, limit=200)[0]


@pytest.fixture(scope="module")
def constant():
    return brentq(lambda c: integrated_ber(88_000, DEFAULT, c) - 1e-3, 1e10, 1e14)


@pytest.mark.parametrize(("length_km", "ber"), [(60, "1.7e-07"), (80, "2.2e-04"), (88, "1.0e-03")])
def test_the_documented_rates(length_km, ber):
    assert f"{link_ber(length_km * 1000, DEFAULT):.1e}" == ber


@pytest.mark.parametrize("length_km", [45, 60, 88, 120, 300])
@pytest.mark.parametrize(
    "changes",
    [{}, {"turbulence_cn2": 1e-16}, {"link_power_w": 2}, {"link_wavelength_nm": 850},
     {"attenuation_per_m": 2e-5}],
    ids=str,
)  # fmt: skip
def test_the_rate_agrees_with_quadrature(length_km, changes, constant):
    scenario = Scenario(**changes)
    expected = integrated_ber(length_km * 1000, scenario, constant)
    assert link_ber(length_km * 1000, scenario) == pytest.approx(expected, rel=1e-6, abs=1e-20)


def test_still_air_leaves_only_the_noise(constant):
    still = Scenario(turbulence_cn2=0)
    expected = erfc(signal(140_000, still, constant) / math.sqrt(2)) / 2
    assert link_ber(140_000, still) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("cn2", [0, 5e-18, 1e-15, 1e-12])
def test_the_rate_rises_from_nothing_to_a_half(cn2):
    rates = link_ber(np.append(0, np.geomspace(1, 2e7, 200)), Scenario(turbulence_cn2=cn2))
    assert rates[0] < 1e-20
    assert np.diff(rates).min() > -1e-15
    assert rates[-1] == pytest.approx(0.5)


def test_arrays_keep_their_shape_and_order():
    rates = link_ber(np.array([[80e3, 60e3], [60e3, 88e3]]), DEFAULT)
    assert rates.ravel().tolist() == [link_ber(m, DEFAULT) for m in (80e3, 60e3, 60e3, 88e3)]
    assert link_ber(np.array([]), DEFAULT).shape == (0,)


def test_the_default_longest_link_is_the_papers_88_km():
    assert longest_link_m(DEFAULT) == pytest.approx(88_000, abs=0.001)
    assert link_ber(88_000, DEFAULT) <= 1e-3


@pytest.mark.parametrize("changes", [{"max_ber": 1e-9}, {"link_power_w": 1}], ids=str)
def test_the_longest_link_just_meets_the_limit(changes):
    scenario = Scenario(**changes)
    longest = longest_link_m(scenario)
    assert link_ber(longest, scenario) <= scenario.max_ber < link_ber(longest + 0.01, scenario)


def test_both_ends_may_drift():
    assert longest_link_m(Scenario(drift_m=1500)) == pytest.approx(85_000, abs=0.001)
    assert longest_link_m(Scenario(drift_m=45_000)) == 0


def test_no_power_reaches_past_the_horizon():
    tangent_m = math.sqrt(6_391_000**2 - 6_371_000**2)
    assert longest_link_m(Scenario(link_power_w=1e6)) == pytest.approx(2 * tangent_m, rel=0.002)
