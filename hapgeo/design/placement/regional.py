"""Placement of any size: a greedy start, then searches on regions whose seams keep moving."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from hapgeo.design.partition import split_evenly
from hapgeo.design.parts import Layout, Sites
from hapgeo.design.placement import search
from hapgeo.design.placement.centre import tidy
from hapgeo.design.placement.region import Change, Region, others_near
from hapgeo.design.placement.state import POOL, VACANT
from hapgeo.design.problem import Problem, ShortOfAirspace
from hapgeo.geo.geodesy import cartesian
from hapgeo.physics.ring import Ring

_WIDEST_M = 1_200_000.0  # keeps a plane's scale error near 0.2%
_TILE_SITES = 3200
_WHOLE_HAPS = 160  # up to so many HAPs are searched as one region
_REGION_HAPS = 80
_NO_SITES = np.zeros(0, np.int64)


def cover(problem: Problem, sites: Sites, ring: Ring) -> Layout:
    """Serve all sites greedily, starting from the HAPs that already fly."""
    nobody = np.full(len(sites.points), -1)
    return complete(problem, Layout(sites, ring, problem.existing, nobody, len(problem.existing)))


def complete(problem: Problem, layout: Layout) -> Layout:
    """Add HAPs greedily until every site is served.

    Sweeping across the map leaves few stragglers. Where HAPs crowd each other out, the densest
    places must choose their airspace first instead.
    """
    try:
        return _filled(problem, layout, None)
    except ShortOfAirspace:
        xyz = cartesian(layout.sites.points)
        neighbours = min(4 * problem.scenario.wavelengths, 400, len(xyz))
        return _filled(problem, layout, KDTree(xyz).query(xyz, [neighbours])[0][:, 0])


def _filled(problem: Problem, layout: Layout, sparseness: np.ndarray | None) -> Layout:
    waiting = np.flatnonzero(layout.owner < 0)
    xyz = cartesian(layout.sites.points)
    if sparseness is None:
        random = np.random.default_rng(0)
        tiles = [
            waiting[t] for t in split_evenly(xyz[waiting], _TILE_SITES, random, None, _WIDEST_M)
        ]
    else:
        tiles = _dense_first(xyz, waiting, sparseness)
    earlier = KDTree(cartesian(layout.stations))
    for tile in tiles:
        distance, _ = KDTree(xyz[tile]).query(earlier.data)
        haps = np.flatnonzero(distance < layout.ring.radius_m)
        while len(tile := tile[layout.owner[tile] < 0]):
            region = Region(problem, layout, haps, tile, min(len(tile), 127), seed=(0,))
            rank = region.cover.x if sparseness is None else sparseness[region.sites]
            search.fill(region.cover, np.argsort(rank, kind="stable"))
            if region.cover.tally[POOL] and VACANT in region.cover.status:
                raise ShortOfAirspace
            layout = region.change().applied_to(layout)
    return layout.without_idle()


def _dense_first(xyz: np.ndarray, waiting: np.ndarray, sparseness: np.ndarray) -> list[np.ndarray]:
    """Return tiles that start at the densest sites and work outwards."""
    ordered = waiting[np.argsort(sparseness[waiting], kind="stable")]
    shells = np.array_split(ordered, math.ceil(len(ordered) / _TILE_SITES))
    random = np.random.default_rng(0)
    return [s[t] for s in shells for t in split_evenly(xyz[s], 1e9, random, None, _WIDEST_M)]


def shrink(problem: Problem, layout: Layout, work: int, seed: int) -> Layout:
    """Serve the same sites with fewer HAPs."""
    sociable = _sociable(layout)
    haps = len(sociable)
    rounds = 1 if haps <= _WHOLE_HAPS else int(np.clip(work / haps / 600_000, 1, 12))

    def task(region: Region) -> None:
        share = len(region.haps) / haps / rounds
        search.shrink(region.cover, int(work * share), region.random)

    for turn in range(rounds):
        only = _sociable(layout) if turn else sociable
        layout = in_regions(problem, layout, task, (seed, turn), only=only).without_idle()
    return layout


def _sociable(layout: Layout) -> np.ndarray:
    """Return the HAPs with a site that could share a HAP with another's."""
    xyz, diameter_m = cartesian(layout.stations), 2 * layout.ring.radius_m
    spread_m, served = np.zeros(len(xyz)), layout.owner >= 0
    away_m = np.linalg.norm(
        cartesian(layout.sites.points[served]) - xyz[layout.owner[served]], axis=1
    )
    np.maximum.at(spread_m, layout.owner[served], away_m)
    distance, near = KDTree(xyz).query(xyz, np.arange(2, 8))
    gap_m = distance - spread_m[:, None] - np.append(spread_m, 0)[near]
    return np.flatnonzero((gap_m <= diameter_m).any(axis=1))


def settle(problem: Problem, layout: Layout, rounds: int) -> Layout:
    """Make each HAP's sites compact and centre it above them, for the best worst-case margin."""

    def task(region: Region) -> None:
        search.retire_fixed(region.cover)
        tidy(region.cover, rounds, False)

    for turn in range(1 if len(layout.stations) <= _WHOLE_HAPS else 2):
        layout = in_regions(problem, layout, task, (turn,)).without_idle()
    return layout


def in_regions(
    problem: Problem,
    layout: Layout,
    task: Callable[[Region], None],
    seed: tuple[int, ...],
    *,
    only: np.ndarray | None = None,
    with_unserved: bool = True,
) -> Layout:
    """Cut a layout, or ``only`` some of its HAPs, into regions, and run a task on each in parallel.

    Unserved sites go with the nearest HAP. A region whose new stations crowd a neighbour's new
    stations is done again, so the outcome never depends on which finished first.
    """
    xyz = cartesian(layout.stations)
    only = np.arange(len(xyz)) if only is None else only
    most = _WHOLE_HAPS if len(only) <= _WHOLE_HAPS else _REGION_HAPS
    random = np.random.default_rng([problem.scenario.seed, *seed])
    groups = [only[rows] for rows in split_evenly(xyz[only], most, random, widest_m=_WIDEST_M)]
    unserved = np.flatnonzero((layout.owner < 0) & with_unserved)
    distance, nearest = KDTree(xyz).query(cartesian(layout.sites.points[unserved]))
    nearest[distance > 3 * layout.ring.radius_m] = -1

    def solved(index: int) -> Change:
        haps = groups[index]
        pool = unserved[np.isin(nearest, haps)]
        region = Region(problem, layout, haps, pool, 0, (*seed, index))
        if len(region.sites):
            task(region)
        return region.change()

    for index, change in enumerate(problem.map(solved, range(len(groups)))):
        clash = len(groups) > 1 and _crowds(change, layout, problem.scenario.min_separation_m)
        layout = (solved(index) if clash else change).applied_to(layout)
    return layout


def _crowds(change: Change, layout: Layout, separation_m: float) -> bool:
    moved = change.stations[change.moved]
    if len(moved) == 0:
        return False
    others = cartesian(others_near(layout, change.haps, moved, separation_m))
    distance, _ = KDTree(cartesian(moved)).query(others, distance_upper_bound=separation_m)
    return bool((distance < separation_m).any())


def with_ring(layout: Layout, ring: Ring) -> Layout:
    """Return the same layout under a ring that reaches at least as far."""
    return replace(layout, ring=ring, payloads=None)
