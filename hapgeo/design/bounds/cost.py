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
from hapgeo.design.bounds.links import Gaps, busiest_distances_m, links_for_assumed_traffic
from hapgeo.design.parts import Sites
from hapgeo.design.problem import SNAP_M, Problem
from hapgeo.design.rings import EVERY_SIZE_TO, all_rings
from hapgeo.physics.cost import network_cost_day
from hapgeo.physics.energy import max_links, max_ring_size, solar_budget_kwh
from hapgeo.physics.ground import ground_height_m
from hapgeo.physics.ring import Ring, widest_footprint_m, widest_rings

_ROUGH, _FINE = (0.6, 20), (0.3, 110)  # cell size and rounds of the weights' iteration
_WORK_PER_SITE_ROUND = 2500
_WORTH_REFINING = 100_000_000  # more than quick effort has, so it keeps the rough weights


class Bounds(NamedTuple):
    """No such plan has fewer HAPs, relays included, or costs less."""

    haps: int
    cost: float


@dataclass(eq=False)
class _Kind:
    """All payloads of at least ``beams`` beams that reach no further than ``reach_m``.

    ``serving`` and ``weight`` are the best results of ``hap_weights`` so far, from ``detail`` runs.
    """

    beams: int
    reach_m: np.ndarray
    serving: int
    weight: np.ndarray
    detail: int = 0
    bounds: Bounds | None = None


def lower_bounds(problem: Problem, nodes: Sites) -> Bounds:
    """Bound each ring size, and keep tightening whichever is the cheapest while the work lasts."""
    bounder = _Bounder(problem, nodes)
    bounder.tighten(bounder.kinds[-1])
    work = problem.work(1.0) - _WORTH_REFINING
    while (best := min(bounder.kinds, key=lambda k: bounder.of(k).cost)).detail < 1 + (work > 0):
        work -= bounder.tighten(best) * (best.detail > 1)
    return Bounds(min(bounder.of(kind).haps for kind in bounder.kinds), bounder.of(best).cost)


class _Bounder:
    def __init__(self, problem: Problem, nodes: Sites) -> None:
        self._problem, self._nodes, scenario = problem, nodes, problem.scenario
        count, self._gaps = len(nodes.points), Gaps.between(nodes.points)
        fed_gbps = problem.gateways.node_gbps[nodes.node].sum() if problem.gateways else 0.0
        fewest = whole((count + whole(fed_gbps / scenario.wavelength_gbps)) / scenario.wavelengths)
        solar_kwh = _most_solar_kwh(problem, nodes)
        self._most_ports = int(max_links(0, solar_kwh, scenario))
        self.kinds = [
            _Kind(beams, _padded(problem.reach_m(nodes.height_m, ring)), fewest, np.zeros(count))
            for beams, ring in _ring_sizes(problem, solar_kwh)
        ]
        given = problem.demands or problem.gateways
        self._centres = [] if given else busiest_distances_m(nodes.points, scenario)
        self._fewest_beams = 0
        if scenario.fleet == "tailored":  # each beam's sites fit in a disk too
            reach_m = widest_footprint_m(scenario) * nodes.height_m / ground_height_m(scenario)
            reach_m = np.minimum(_padded(reach_m), self.kinds[-1].reach_m + scenario.drift_m)
            _, self._fewest_beams = hap_weights(
                nodes.points, reach_m, scenario.wavelengths, 0.5, 50
            )

    def of(self, kind: _Kind) -> Bounds:
        """Return the bounds for plans whose HAPs carry one kind of payload."""
        if kind.bounds is None:
            problem, scenario, far_m = self._problem, self._problem.scenario, kind.reach_m.max()
            relays = self._gaps.fewest_relays(far_m, scenario)
            links = max(kind.serving + relays - self._gaps.most_networks(far_m, scenario), 0)
            for chord_m in self._centres:
                figures = (chord_m, kind.weight, far_m, self._most_ports)
                links = max(links, links_for_assumed_traffic(*figures, scenario))
            haps = max(kind.serving + relays, len(problem.existing))
            beams = max(kind.serving * kind.beams, self._fewest_beams)
            kind.bounds = Bounds(haps, float(network_cost_day(haps, beams, links, scenario)))
        return kind.bounds

    def tighten(self, kind: _Kind) -> int:
        """Raise a kind's floor on serving HAPs, and that of every shorter reach. Returns work."""
        cell_share, rounds = (_ROUGH, _FINE)[kind.detail]
        points, wavelengths = self._nodes.points, self._problem.scenario.wavelengths
        weight, serving = hap_weights(points, kind.reach_m, wavelengths, cell_share, rounds)
        kind.detail += 1
        for other in self.kinds[: self.kinds.index(kind) + 1]:
            other.weight = max(weight, other.weight, key=np.sum)
            other.serving, other.bounds = max(serving, other.serving), None
        return min(len(points), 15 * serving) * rounds * _WORK_PER_SITE_ROUND


def _padded(reach_m: np.ndarray) -> np.ndarray:
    """Allow for the snapping of positions, and for the search for the widest ring."""
    return np.maximum(reach_m * 1.0001 + 3 * SNAP_M, 1)


def _most_solar_kwh(problem: Problem, nodes: Sites) -> float:
    """Return a ceiling on the solar budget: some HAP flies within reach of each node."""
    latitude = nodes.points[np.argmax(np.abs(nodes.points[:, 1])), 1]
    reach_deg = all_rings(problem.scenario)[-1].radius_m / 100_000
    offsets = np.linspace(-reach_deg, reach_deg, 9)
    return 1.001 * max(solar_budget_kwh(latitude + by, problem.scenario) for by in offsets)


def _ring_sizes(problem: Problem, solar_kwh: float) -> list[tuple[int, Ring]]:
    """Group the ring sizes that the energy allows, each as its fewest beams and widest ring."""
    scenario = problem.scenario
    rings = [*all_rings(scenario), *widest_rings([100_000], scenario)]
    if scenario.fleet == "tailored":
        return [(1, rings[-1])]
    largest = max_ring_size(0, scenario.replace(solar_kwh=min(solar_kwh, 1e6)))
    # A size that is missing among the small ones reaches no further than a single beam.
    sizes = [(b.m if b.m <= EVERY_SIZE_TO else a.m + 1, b) for a, b in pairwise(rings)]
    return [(1, rings[0])] + [(m + 1, ring) for m, ring in sizes if m <= largest]
