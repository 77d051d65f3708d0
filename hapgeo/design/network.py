"""From a layout to a whole network and its cost: estimated, or really built."""

import numpy as np

from hapgeo.design.mesh.builder import build_mesh, links_needed
from hapgeo.design.mesh.relays import bridge
from hapgeo.design.mesh.state import UNLIMITED
from hapgeo.design.mesh.tree import link_range_m, span
from hapgeo.design.parts import Design, Layout, Mesh
from hapgeo.design.problem import Problem
from hapgeo.design.traffic import traffic_of
from hapgeo.geo.geodesy import cartesian
from hapgeo.physics.cost import network_cost_day


def cost_of(problem: Problem, layout: Layout, mesh: Mesh) -> float:
    """Return a network's daily cost."""
    haps, beams, links = len(mesh.stations), layout.beams.sum(), len(mesh.links)
    return float(network_cost_day(haps, beams, links, problem.scenario))


def link_up(
    problem: Problem, layout: Layout, *, work: int, seed: int = 0, most_links: int = UNLIMITED
) -> Design:
    """Add relays, links and routes to a layout. The keywords are those of ``build_mesh``."""
    tree = span(problem, layout)
    traffic = traffic_of(problem, layout, tree.network)
    backbone = bridge(problem, layout, tree)
    mesh = build_mesh(
        problem, layout, backbone, traffic.lightpaths, work=work, seed=seed, most_links=most_links
    )
    return Design(layout, traffic, mesh, cost_of(problem, layout, mesh))


def estimated_cost(problem: Problem, layout: Layout) -> float:
    """Guess a layout's cost without building its mesh; infinite if its HAPs lack the ports.

    In optimised meshes a lightpath uses up about 2.2 wavelength-hops, idle ones included, plus one
    for each link range that it spans. Few ports mean more hops.
    """
    scenario, tree = problem.scenario, span(problem, layout)
    lightpaths = traffic_of(problem, layout, tree.network, rough=True).lightpaths
    haps, xyz = len(layout.stations) + tree.relays.sum(), cartesian(layout.stations)
    ports = problem.ports(layout.beams, layout.stations)
    need = links_needed(lightpaths, tree.edges, len(ports), scenario)
    if np.any(need > ports):
        return np.inf
    span_m = np.linalg.norm(xyz[lightpaths.source] - xyz[lightpaths.target], axis=1)
    for_traffic = np.sum(2.2 + span_m / (link_range_m(scenario) + 1)) / (2 * scenario.wavelengths)
    links = max(for_traffic, len(tree.edges) + tree.relays.sum(), need.sum() * 0.7)
    crowding = 2 * (links - tree.relays.sum()) / max(ports.sum(), 1)
    links *= 1 + crowding**3 * (len(tree.edges) > 2)
    return float(network_cost_day(haps, layout.beams.sum(), links, scenario))
