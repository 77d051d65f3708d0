"""Gateways: how many wavelengths each takes, and whose traffic they carry.

Each wavelength of a gateway becomes one more site, so placement needs to know nothing of them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from hapgeo.design.parts import GatewayFlows, Layout, Sites
from hapgeo.design.problem import Gateways, Problem
from hapgeo.design.transport import TINY_GBPS, Flows, cheapest_flows, greedy_flows
from hapgeo.errors import InfeasibleError
from hapgeo.geo.geodesy import cartesian

_REMOTENESS = 6.0  # a gateway far from all nodes needs HAPs of its own, so that gap counts more


def shortfall_gbps(gateways: Gateways, nodes: Sites) -> np.ndarray:
    """Return, for each group, how much more its nodes send than its gateways take."""
    groups = max(gateways.group.max(), gateways.node_group.max()) + 1
    load = np.bincount(gateways.node_group[nodes.node], gateways.node_gbps[nodes.node], groups)
    missing = load - np.bincount(gateways.group, gateways.capacity_gbps, groups)
    return np.where(missing > TINY_GBPS, missing, 0.0)


def require_capacity(problem: Problem, nodes: Sites) -> None:
    """Fail, with the amount missing, unless the gateways can take these nodes' traffic."""
    if problem.gateways and (missing := shortfall_gbps(problem.gateways, nodes).sum()):
        load = problem.gateways.node_gbps[nodes.node].sum()
        raise InfeasibleError(
            f"The gateways lack {missing:.6g} Gbps of capacity: the sites send {load:.6g} Gbps, "
            f"and the gateways in their reach take {load - missing:.6g}. Add that capacity, or "
            "lower node_gbps or coverage."
        )


def with_gateway_sites(problem: Problem, nodes: Sites) -> Sites:
    """Return the nodes, then a site for each wavelength that their traffic needs at a gateway."""
    gateways = problem.gateways
    if gateways is None:
        return nodes
    require_capacity(problem, nodes)
    xyz, gateway_xyz = cartesian(nodes.points), cartesian(gateways.points)
    group, cell_m = gateways.node_group[nodes.node], max(np.ptp(xyz, axis=0).max() / 30, 1.0)
    cells = np.column_stack([xyz // cell_m, group])
    _, first, cell = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    _, gateway, gbps = _transport(
        (xyz[first], group[first], np.bincount(cell.ravel(), gateways.node_gbps[nodes.node])),
        (gateway_xyz, gateways.group, gateways.capacity_gbps),
        surcharge_m=_REMOTENESS * KDTree(xyz).query(gateway_xyz)[0],
        solver=cheapest_flows,
    )
    load = np.bincount(gateway, gbps, len(gateway_xyz))
    count = np.ceil(load / problem.scenario.wavelength_gbps - 1e-9).astype(int)
    row = np.repeat(np.arange(len(count)), count)
    extra = (gateways.points[row], gateways.height_m[row], row * 0.0, np.full(len(row), -1), row)
    return Sites(*(np.concatenate(pair) for pair in zip(nodes, extra, strict=True)))


def nodes_only(layout: Layout) -> Layout:
    """Return a layout less its gateway sites, and the HAPs that served only those."""
    is_node = layout.sites.node >= 0
    return replace(
        layout, sites=layout.sites.take(is_node), owner=layout.owner[is_node]
    ).without_idle()


def gateway_flows(problem: Problem, layout: Layout, *, rough: bool) -> GatewayFlows:
    """Send each HAP's traffic to the nearest gateway wavelengths with room; greedily if rough."""
    gateways, sites, xyz = problem.gateways, layout.sites, cartesian(layout.stations)
    assert gateways is not None
    served, feeds = (sites.node >= 0) & (layout.owner >= 0), sites.gateway >= 0
    nodes = sites.node[served]
    senders = np.column_stack([layout.owner[served], gateways.node_group[nodes]])
    senders, sender = np.unique(senders, axis=0, return_inverse=True)
    feeders = np.column_stack([sites.gateway[feeds], layout.owner[feeds]])
    feeders, count = np.unique(feeders, axis=0, return_counts=True)
    room = count * problem.scenario.wavelength_gbps
    for gateway, capacity in enumerate(gateways.capacity_gbps):  # one wavelength may be partial
        own = np.flatnonzero(feeders[:, 0] == gateway)
        room[own[-1:]] -= max(room[own].sum() - capacity, 0.0)
    source, sink, gbps = _transport(
        (xyz[senders[:, 0]], senders[:, 1], np.bincount(sender.ravel(), gateways.node_gbps[nodes])),
        (xyz[feeders[:, 1]], gateways.group[feeders[:, 0]], room),
        surcharge_m=np.zeros(len(room)),
        solver=greedy_flows if rough else cheapest_flows,
    )
    return GatewayFlows(senders[source, 0], feeders[sink, 0], feeders[sink, 1], gbps)


_Places = tuple[np.ndarray, np.ndarray, np.ndarray]  # position, group, amount


def _transport(
    sources: _Places, sinks: _Places, surcharge_m: np.ndarray, solver: Callable[..., Flows]
) -> Flows:
    """Ship all supply to sinks of its own group over the least distance; the room must suffice.

    Returns source, sink and amount. Staying on the spot is far cheaper than any trip, as it takes
    no link.
    """
    rows = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    for group in np.unique(sources[1][sources[2] > TINY_GBPS]):
        source = np.flatnonzero((sources[1] == group) & (sources[2] > TINY_GBPS))
        sink = np.flatnonzero((sinks[1] == group) & (sinks[2] > 0))
        distance = np.linalg.norm(sources[0][source, None] - sinks[0][sink], axis=2)
        price = (distance + 50_000 * (distance > 0) + surcharge_m[sink]) / 1000
        row, column, amount = solver(price, sources[2][source], sinks[2][sink])
        rows.append((source[row], sink[column], amount))
    source, sink, amount = (np.concatenate(column) for column in zip(*rows, strict=True))
    return source, sink, amount
