"""The daily cost of platforms and transceivers."""

from hapgeo.physics.numeric import Values
from hapgeo.scenario import Scenario


def hap_cost_day(transceivers: Values, scenario: Scenario) -> Values:
    """Return the cost of one HAP with its serving beams and its ends of links."""
    platform = scenario.hap_cost_day + scenario.maintenance_cost / scenario.maintenance_days
    return platform + transceivers * scenario.fso_cost_day


def network_cost_day(haps: Values, beams: Values, links: Values, scenario: Scenario) -> Values:
    """Return the cost of a network. Relays count as HAPs, and each link has two transceivers."""
    return haps * hap_cost_day(0, scenario) + (beams + 2 * links) * scenario.fso_cost_day
