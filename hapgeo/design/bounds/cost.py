"""Lower bounds on the HAP count and the daily cost.

They hold for every plan of the same kind of fleet that serves the same nodes, each within R_ext of
its HAP, and joins HAPs within ``max_gap_km``: whatever its α, β and m, stations, links and routes.
Airspace, separation and survival only ever add cost, so they are left out.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hapgeo.design.bounds.haps import hap_weights, whole
from hapgeo.design.bounds.links import Gaps, links_for_assumed_traffic
from hapgeo.design.parts import Sites
from hapgeo.design.problem import SNAP_M, Problem
from hapgeo.design.rings import all_rings
from hapgeo.physics.cost import network_cost_day
from hapgeo.physics.energy import max_links, max_ring_size, solar_budget_kwh
from hapgeo.physics.ring import Ring, widest_rings

_ROUGH, _FINE = (0.6, 20), (0.3, 110)  # cell size and rounds of the weights' iteration
_WORK_PER_SITE_ROUND = 900  # about what one round costs, for each site that may be sampled


class Bounds(NamedTuple):
    """No such plan has fewer HAPs, relays included, or costs less."""

    haps: int
    cost: float


@dataclass(eq=False)
class _Option:
    """All payloads of at least ``beams`` beams that reach no further than ``ring``."""

    beams: int
    ring: Ring
    serving: int
    weight: np.ndarray
    detail: int = 0
    bounds: Bounds | None = None


def lower_bounds(problem: Problem, nodes: Sites) -> Bounds:
    """Bound each ring size, and keep tightening whichever is the cheapest while the work lasts."""
    scenario, count = problem.scenario, len(nodes.points)
    fed_gbps = problem.gateways.node_gbps[nodes.node].sum() if problem.gateways else 0.0
    fewest = whole((count + whole(fed_gbps / scenario.wavelength_gbps)) / scenario.wavelengths)
    # No HAP flies where the sun is kinder than this, within a degree of the worst-placed node.
    worst = nodes.points[np.argmax(np.abs(nodes.points[:, 1])), 1]
    solar_kwh = solar_budget_kwh(worst + np.array([-1, 0, 1]), scenario)
    solar_kwh = (
        max(solar_kwh, *(solar_budget_kwh(worst + by, scenario) for by in (-1, 1))) * 1.000001
    )
    options = [_Option(*kind, fewest, np.zeros(count)) for kind in _kinds(problem, solar_kwh)]
    gaps, most_ports = Gaps.between(nodes.points), int(max_links(0, solar_kwh, scenario))

    def reach_m(option: _Option) -> np.ndarray:
        return np.maximum(problem.reach_m(nodes.height_m, option.ring) * 1.0001 + 3 * SNAP_M, 1)

    def bounds_of(option: _Option) -> Bounds:
        if option.bounds is None:
            far_m = reach_m(option).max()
            relays = gaps.fewest_relays(far_m, scenario)
            links = max(option.serving + relays - gaps.most_networks(far_m, scenario), 0)
            if option.detail and not (problem.demands or problem.gateways):
                carrying = links_for_assumed_traffic(
                    nodes.points, option.weight, far_m, most_ports, scenario
                )
                links = max(links, carrying)
            haps = max(option.serving + relays, len(problem.existing))
            cost = network_cost_day(haps, option.serving * option.beams, links, scenario)
            option.bounds = Bounds(haps, float(cost))
        return option.bounds

    def tighten(option: _Option) -> int:
        cell_share, rounds = (_ROUGH, _FINE)[option.detail]
        weight, serving = hap_weights(
            nodes.points, reach_m(option), scenario.wavelengths, cell_share, rounds
        )
        option.detail += 1
        for other in options[: options.index(option) + 1]:  # a shorter reach needs no fewer HAPs
            if other is option or serving > other.serving:
                other.weight = weight if weight.sum() > other.weight.sum() else other.weight
                other.serving, other.bounds = max(serving, other.serving), None
        return min(count, 15 * serving) * rounds * _WORK_PER_SITE_ROUND

    work = problem.work(1.2) - tighten(options[-1])
    while (best := min(options, key=lambda o: bounds_of(o).cost)).detail < 1 + (work > 0):
        work -= tighten(best) * (best.detail > 1)
    return Bounds(min(bounds_of(option).haps for option in options), bounds_of(best).cost)


def _kinds(problem: Problem, solar_kwh: float) -> list[tuple[int, Ring]]:
    """Group the ring sizes that the energy allows, each as its fewest beams and widest ring."""
    scenario = problem.scenario
    rings = [*all_rings(scenario), *widest_rings([100_000], scenario)]
    if scenario.fleet == "tailored":
        return [(1, rings[-1])]
    largest = max_ring_size(0, scenario.replace(solar_kwh=min(solar_kwh, 1e6)))
    # Sizes below the first ring that beats a single beam are no better than that beam.
    kinds = [(1, rings[0])] + [
        (b.m + 1 if a.m == 0 and b.m <= 24 else a.m + 2, b) for a, b in pairwise(rings)
    ]
    return [(beams, ring) for beams, ring in kinds if beams - 1 <= max(largest, 0)]
