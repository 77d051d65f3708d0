"""The tailored fleet: each HAP gets its own ring, turned to suit, with only the beams it needs."""

from dataclasses import replace

import numpy as np

from hapgeo.design.mesh.tree import link_range_m, span
from hapgeo.design.parts import Layout, Payload
from hapgeo.design.placement import fitting
from hapgeo.design.placement.fitting import WHOLE, Fleet, refit, shine
from hapgeo.design.placement.moves import close_hap
from hapgeo.design.placement.region import Region
from hapgeo.design.placement.regional import in_regions
from hapgeo.design.placement.sparing import spare_beams
from hapgeo.design.placement.state import MOVABLE, POOL, VACANT, WORK, Cover
from hapgeo.design.problem import SNAP_M, Problem
from hapgeo.design.rings import all_rings
from hapgeo.geo.geodesy import bearing_distance
from hapgeo.physics.ground import ground_height_m
from hapgeo.physics.ring import Ring

# Small rings have wide beams at a low tilt; large ones reach furthest and aim most freely.
LARGEST_RING = 48
_SIZES = (0, 4, 5, 6, 8, 12, 24, LARGEST_RING)
_TRIALS = 60
_MOST_PASSES = 8


def tailor(problem: Problem, layout: Layout, work: int, seed: int = 0) -> Layout:
    """Give each HAP its own payload. With no work, stations and owners stay as they are.

    Otherwise each HAP in turn hands over the sites that others' beams can take, and looks for the
    station and ring that light the rest with the fewest beams. Then beams are dropped one by one.
    No HAP strays so far that a gap needs another relay.
    """
    rings = [ring for ring in all_rings(problem.scenario) if ring.m in _SIZES]
    payloads = [Payload.whole(layout.ring)] * len(layout.stations)
    leash_m = _leash_m(problem, layout) * (work > 0)

    def task(region: Region) -> None:
        fleet = _new_fleet(problem, layout, region, rings, leash_m[region.haps])
        _search(region, fleet, int(work * len(region.haps) / len(layout.stations)))
        for hap, payload in zip(
            region.haps, _payloads(region, fleet, rings, layout.ring), strict=True
        ):
            payloads[hap] = payload

    layout = in_regions(problem, layout, task, (seed,), with_unserved=False)
    return replace(layout, payloads=tuple(payloads)).without_idle()


def _leash_m(problem: Problem, layout: Layout) -> np.ndarray:
    """Return how far each HAP may move. A region knows the airspace only one radius round it."""
    tree, leash_m = span(problem, layout), np.full(len(layout.stations), layout.ring.radius_m)
    slack_m = (tree.relays + 1) * link_range_m(problem.scenario) - tree.length_m
    np.minimum.at(leash_m, tree.edges, slack_m[:, None] / 2)
    return leash_m


def _new_fleet(
    problem: Problem, layout: Layout, region: Region, rings: list[Ring], leash_m: np.ndarray
) -> Fleet:
    cover, height_m = region.cover, layout.sites.height_m[region.sites]
    table = [
        (
            ring.m,
            np.tan(np.radians(ring.alpha_deg) / 2),
            ring.radius_m / ground_height_m(problem.scenario),
            np.radians(ring.beta_deg or 0) / 2,
            np.radians(ring.tilt_deg or 0),
        )
        for ring in rings
    ]
    error_m = 3 * SNAP_M + rings[-1].radius_m * (region.plane.stretch - 1) * 1.5
    haps, sites = len(region.haps), len(height_m)
    return Fleet(
        rings=np.array(table, float),
        height=height_m,
        play=np.arcsin(np.minimum((problem.scenario.drift_m + error_m) / height_m, 1)),
        payloads=np.tile([WHOLE, 0.0, 0.0, layout.ring.m + 1], (haps, 1)),
        home=np.column_stack([cover.hap_x[:haps], cover.hap_y[:haps], leash_m]),
        farthest=1.01 * max(table[-1][fitting.REACH_TAN] * height_m.max(), cover.longest_reach),
        trial=np.zeros((2, 6)),
        polar=np.zeros((sites + 2, 3)),
        arcs=np.zeros((sites, 2)),
        last_place=np.zeros(LARGEST_RING, np.int64),
    )


def _search(region: Region, fleet: Fleet, work: int) -> None:
    cover = region.cover
    _refit_each(region, fleet, _TRIALS if work else 0, hand_over=False)
    if work:
        for _ in range(_MOST_PASSES):
            if cover.tally[WORK] < work // 8:
                _refit_each(region, fleet, _TRIALS, hand_over=True)
        spare_beams(cover, fleet, work - cover.tally[WORK])
        _refit_each(region, fleet, _TRIALS, hand_over=True)


def _refit_each(region: Region, fleet: Fleet, trials: int, *, hand_over: bool) -> None:
    cover = region.cover
    for hap in np.flatnonzero(cover.load == 0).tolist():
        shine(cover, fleet, hap, False)
    for hap in region.random.permutation(np.flatnonzero(cover.load)):
        shine(cover, fleet, hap, False)
        if hand_over:
            _hand_over(cover, hap, region.random)
        if cover.tally[POOL]:
            refit(cover, fleet, hap, trials)
            shine(cover, fleet, hap, True)
        elif cover.status[hap] == MOVABLE:
            cover.status[hap] = VACANT
        cover.tally[WORK] += 150_000


def _hand_over(cover: Cover, hap: int, random: np.random.Generator) -> None:
    """Let other HAPs take pooled sites, furthest from a point near this HAP first."""
    pool = cover.pool[: cover.tally[POOL]]
    x, y = random.normal([cover.hap_x[hap], cover.hap_y[hap]], cover.longest_reach / 4)
    pool[:] = pool[np.argsort(np.hypot(cover.x[pool] - x, cover.y[pool] - y), kind="stable")]
    cover.place[pool] = np.arange(len(pool))
    close_hap(cover, -1)


def _payloads(region: Region, fleet: Fleet, rings: list[Ring], whole: Ring) -> list[Payload]:
    """Read the payloads out, with their turns from true north."""
    haps, turn = len(region.haps), fleet.payloads[:, fitting.TURN]
    xy = np.column_stack([region.cover.hap_x[:haps], region.cover.hap_y[:haps]])
    ahead = xy + 100 * np.column_stack([np.sin(turn), np.cos(turn)])
    bearing, _ = bearing_distance(region.plane.unproject(xy), region.plane.unproject(ahead))
    payloads = []
    for (index, _, carried, _), turn_deg in zip(
        fleet.payloads.astype(np.int64), bearing, strict=True
    ):
        places = tuple(place for place in range(-1, rings[index].m) if carried >> (place + 1) & 1)
        own = Payload(rings[index], float(turn_deg % 360) if places != (-1,) else 0.0, places)
        payloads.append(Payload.whole(whole) if index == WHOLE else own)
    return payloads
