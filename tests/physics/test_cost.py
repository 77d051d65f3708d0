import pytest

from hapgeo import Scenario
from hapgeo.physics import network_cost_day
from hapgeo.physics.cost import hap_cost_day

PRICES = Scenario(hap_cost_day=7, fso_cost_day=3, maintenance_cost=50, maintenance_days=10)


def test_a_link_has_two_transceivers():
    assert network_cost_day(2, 5, 1, PRICES) == 2 * (7 + 5) + (5 + 2) * 3


def test_the_haps_add_up_to_the_network():
    assert hap_cost_day(4 + 1, PRICES) + hap_cost_day(1 + 1, PRICES) == network_cost_day(
        2, 5, 1, PRICES
    )


@pytest.mark.parametrize(
    ("haps", "m", "links", "printed"),
    [(76, 0, 337, 15_308), (33, 13, 73, 9470), (71, 8, 330, 20_284)],
)
def test_costs_that_truong_and_dang_print(haps, m, links, printed):
    assert network_cost_day(haps, haps * (m + 1), links, Scenario()) == pytest.approx(
        printed, abs=1
    )
