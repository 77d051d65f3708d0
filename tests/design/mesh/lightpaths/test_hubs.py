from itertools import permutations

import numpy as np
import pytest

from hapgeo.design.mesh.lightpaths.hubs import hub_links
from tests.design.mesh.support import assert_routed, draft_of
from tests.design.support import seeds

WORK = 100_000_000


def all_to_all(seed, **settings):
    stations = np.random.default_rng(seed).uniform(0, 40, (16, 2))
    draft = draft_of(stations, list(permutations(range(16), 2)), seed=seed, **settings)
    assert draft.grow(1, 1)
    return draft


@seeds
def test_a_start_from_hubs_takes_fewer_links(seed):
    greedy = all_to_all(seed, wavelengths=16, ports=15)
    draft = greedy.restarted(WORK)
    assert len(draft.links) == 15 < len(greedy.links)
    assert_routed(draft)


@seeds
def test_hubs_keep_within_their_ports(seed):
    greedy = all_to_all(seed, wavelengths=16, ports=7)
    draft = greedy.restarted(WORK)
    assert len(draft.links) <= len(greedy.links)
    assert draft.graph.degree.max() <= 7
    assert_routed(draft)


def test_without_work_the_start_stays():
    greedy = all_to_all(0, wavelengths=16)
    assert greedy.restarted(0) is greedy


def test_a_relay_keeps_its_links_and_a_spare_gets_none():
    stations = [(0, 0), (5, 0), (0, 5), (60, 0), (120, 0), (60, 10)]
    pairs = np.array(list(permutations([0, 1, 2, 4], 2)))
    draft = draft_of(stations, pairs, [(0, 1), (1, 2), (0, 2), (0, 3), (3, 4)], spare=[5])
    assert draft.route(3)
    degree = np.bincount(hub_links(draft, pairs, 1, 1_000_000).ravel(), minlength=6)
    assert (degree[3], degree[5], degree.sum()) == (2, 0, 8)


@pytest.mark.parametrize(("long", "short", "starts"), [(1, 0, False), (5, 1, False), (1, 5, True)])
def test_a_mesh_filled_by_long_lightpaths_gives_no_start(long, short, starts):
    stations = [(70 * step, 0) for step in range(5)]
    pairs = np.array([(0, 4)] * long + [(0, 1)] * short)
    draft = draft_of(stations, pairs, [(0, 1), (1, 2), (2, 3), (3, 4)])
    assert draft.route(3)
    assert (len(hub_links(draft, pairs, 1, 1000)) > 0) == starts
