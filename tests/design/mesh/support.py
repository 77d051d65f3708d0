"""Drafts for the tests of the mesh."""

from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np

from hapgeo import Scenario
from hapgeo.design.mesh.lightpaths.draft import LightpathDraft
from hapgeo.design.problem.network import Backbone, Flows
from tests.design.support import points_km
from tests.support import problem_of, scatter

SQUARE = [(0, 0), (30, 0), (30, 30), (0, 30)]
ROUND_THE_SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]


def draft_of(stations_km, pairs=(), links=(), *, ports=12, spare=(), **settings):
    """Return a draft with a pending lightpath for each pair, and links numbered as listed."""
    count = len(stations_km)
    edges = np.zeros((0, 2), int)
    backbone = Backbone(
        points_km(stations_km), np.zeros(count), edges, np.isin(np.arange(count), spare)
    )
    flows = Flows(*np.array(pairs, int).reshape(-1, 2).T, np.ones(len(pairs)))
    problem = problem_of(scatter(1), Scenario(**settings))
    draft = LightpathDraft(problem, backbone, np.full(count, ports), flows)
    for a, b in links:
        draft.build(a, b)
    return draft


def random_draft(seed, lightpaths=200, **settings):
    """Return a draft of 12 HAPs in range of each other, with 24 random links of 3 wavelengths."""
    random = np.random.default_rng(seed)
    source = random.integers(0, 12, lightpaths)
    pairs = np.column_stack([source, (source + random.integers(1, 12, lightpaths)) % 12])
    links = nx.connected_watts_strogatz_graph(12, 4, 0.5, seed=seed).edges
    return draft_of(random.uniform(0, 50, (12, 2)), pairs, links, wavelengths=3, **settings)


def graph_of(draft):
    """Return the links in service, with their losses."""
    graph = nx.MultiGraph()
    for link in draft.links:
        graph.add_edge(*draft.ends(link).tolist(), loss=draft.graph.loss[link])
    return graph


def linked(draft):
    """Return the ends of the links in service, sorted."""
    return sorted(tuple(sorted(ends)) for ends in draft.ends(draft.links).tolist())


def ways(draft, routes=None):
    """Return the HAPs along some routes, or else along every lightpath's."""
    routes, head = routes or draft.finished()[1], draft.graph.head
    arcs = [routes.arcs[start:stop] for start, stop in pairwise(routes.starts)]
    assert all(np.array_equal(head[own[:-1]], head[own[1:] ^ 1]) for own in arcs)
    return [[*head[own[:1] ^ 1].tolist(), *head[own].tolist()] for own in arcs]


def channels(routes):
    """Count how often routes take each pair of arc and wavelength."""
    return Counter(
        zip(routes.arcs, np.repeat(routes.wavelength, np.diff(routes.starts)), strict=True)
    )


def assert_routed(draft):
    """Fail unless each lightpath joins its ends on links in service, on a wavelength of its own."""
    flows, routes = draft.finished()
    assert [(way[0], way[-1]) for way in ways(draft)] == list(zip(*flows[:2], strict=True))
    assert np.isin(routes.arcs >> 1, draft.links).all()
    assert len(channels(routes)) == len(routes.arcs) == np.sum(draft.net.holder >= 0)
    assert draft.candidates.ports.min() >= 0
