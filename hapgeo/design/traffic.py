"""Traffic between HAPs, bundled into lightpaths."""

import numpy as np
from scipy.spatial import KDTree

from hapgeo.design.gateways import gateway_flows
from hapgeo.design.parts import Layout, Lightpaths, Traffic
from hapgeo.design.problem import Problem
from hapgeo.errors import InfeasibleError
from hapgeo.geo.geodesy import cartesian, pairs_within
from hapgeo.scenario import Scenario

_MOST_PAIRS = 20_000_000
_Flows = tuple[np.ndarray, np.ndarray, np.ndarray]  # source HAP, target HAP, Gbps


def hap_of_nodes(problem: Problem, layout: Layout) -> np.ndarray:
    """Return the HAP of every input node, or -1."""
    hap, is_node = np.full(len(problem.reasons), -1), layout.sites.node >= 0
    hap[layout.sites.node[is_node]] = layout.owner[is_node]
    return hap


def traffic_of(
    problem: Problem, layout: Layout, network: np.ndarray, *, rough: bool = False
) -> Traffic:
    """Return the user's demands and the gateways' traffic or, with neither, the assumed traffic."""
    parts: list[_Flows] = []
    flows = gateway_flows(problem, layout, rough=rough) if problem.gateways else None
    if flows:
        parts += [
            (flows.hap, flows.feeder_hap, flows.gbps),
            (flows.feeder_hap, flows.hap, flows.gbps),
        ]
    if problem.demands:
        hap = hap_of_nodes(problem, layout)
        source, target = hap[problem.demands.source], hap[problem.demands.target]
        carried = (source >= 0) & (target >= 0) & (network[source] == network[target])
        parts.append((source[carried], target[carried], problem.demands.gbps[carried]))
    parts = parts or [_assumed(layout, network, problem.scenario)]
    source, target, gbps = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Traffic(_bundled(source, target, gbps, problem.scenario.wavelength_gbps), flows)


def _assumed(layout: Layout, network: np.ndarray, scenario: Scenario) -> _Flows:
    """Spread each node's traffic evenly over the nodes of the HAPs within reach."""
    a, b, rate = assumed_rates(layout, network, scenario)
    return a, b, rate * layout.load[a] * layout.load[b]


def assumed_rates(layout: Layout, network: np.ndarray, scenario: Scenario) -> _Flows:
    """Return the HAPs that exchange assumed traffic, and its Gbps for each pair of their nodes."""
    load = layout.load
    serving, reach_m = np.flatnonzero(load), scenario.reach_km * 1000 * (scenario.node_gbps > 0)
    if len(serving) ** 2 > _MOST_PAIRS:
        tree = KDTree(cartesian(layout.stations[serving]))
        if (count := tree.count_neighbors(tree, reach_m)) > _MOST_PAIRS:
            raise InfeasibleError(
                f"The assumed traffic needs {count:,} lightpaths; the limit is {_MOST_PAIRS:,}. "
                f"Lower reach_km to about {scenario.reach_km * _MOST_PAIRS / count:.0f}, or give "
                "demands or gateways."
            )
    pairs = serving[pairs_within(layout.stations[serving], reach_m)]
    pairs = pairs[np.equal(*network[pairs.T])]
    a, b = np.concatenate([pairs, pairs[:, ::-1]]).T
    around = load + np.bincount(a, load[b], len(load))
    return a, b, scenario.node_gbps / (np.maximum(around[a], around[b]) - 1)


def _bundled(source: np.ndarray, target: np.ndarray, gbps: np.ndarray, each: float) -> Lightpaths:
    """Add up the flows of each pair of HAPs, and cut the sums into wavelengths."""
    between = source != target
    pairs, pair = np.unique(source[between] << 32 | target[between], return_inverse=True)
    total = np.bincount(pair, gbps[between], len(pairs))
    count = np.maximum(np.ceil(total / each - 1e-9), total > 0).astype(np.int64)
    pair = np.repeat(np.arange(len(pairs)), count)
    earlier = np.arange(len(pair)) - (np.cumsum(count) - count)[pair]
    gbps = np.minimum(total[pair] - earlier * each, each)
    return Lightpaths(pairs[pair] >> 32, pairs[pair] & 0xFFFFFFFF, gbps)
