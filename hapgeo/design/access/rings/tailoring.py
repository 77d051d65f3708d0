"""The tailored fleet: each HAP gets its own ring, turned to suit, with only the beams it needs."""

from dataclasses import replace

import numpy as np

from hapgeo.design.access.rings import fitting
from hapgeo.design.access.rings.fitting import WHOLE, Fleet, refit, switch_beams
from hapgeo.design.access.rings.payloads import RingPayload, all_rings, payload_of, ring_of
from hapgeo.design.access.rings.reduction import reduce_beams
from hapgeo.design.mesh.tree import link_range_m, span
from hapgeo.design.placement.moves import close_hap
from hapgeo.design.placement.region import Region
from hapgeo.design.placement.regional import in_regions
from hapgeo.design.placement.state import MOVABLE, POOL, VACANT, WORK, Cover, load_state
from hapgeo.design.problem.layout import Layout
from hapgeo.design.problem.params import SolverParams
from hapgeo.design.problem.problem import Problem
from hapgeo.design.problem.reach import SNAP_M
from hapgeo.geo.geodesy import bearing_distance
from hapgeo.physics.ground import ground_height_m
from hapgeo.physics.ring import Ring

# Small rings have wide beams at a low tilt; large ones reach furthest and aim most freely.
LARGEST_RING = 48
_SIZES = (0, 4, 5, 6, 8, 12, 24, LARGEST_RING)


def tailor(
    problem: Problem, layout: Layout, work: int, seed: int = 0, capacity: np.ndarray | None = None
) -> Layout:
    """Give each HAP its own payload. With no work, stations and owners stay as they are.

    Otherwise each HAP in turn hands over the sites that others' beams can take, and looks for the
    station and ring that light the rest with the fewest beams. Then beams are dropped one by one.
    No HAP strays so far that a gap needs another relay, or serves more than its ``capacity``.
    """
    rings = [ring for ring in all_rings(problem.scenario) if ring.m in _SIZES]
    payloads = [payload_of(layout)] * len(layout.stations)
    max_shift_m = _max_shift_m(problem, layout) * (work > 0)

    def task(region: Region) -> None:
        if capacity is not None:
            cover = region.cover
            cover.capacity[:] = np.minimum(cover.capacity, capacity[region.haps])
            load_state(cover, cover.owner.copy())
        fleet = _new_fleet(problem, layout, region, rings, max_shift_m[region.haps])
        _search(region, fleet, int(work * len(region.haps) / len(layout.stations)), problem.params)
        for hap, payload in zip(
            region.haps, _payloads(region, fleet, rings, payload_of(layout)), strict=True
        ):
            payloads[hap] = payload

    layout = in_regions(problem, layout, task, (seed,), with_unserved=False)
    return replace(layout, tailored=tuple(payloads)).without_idle()


def _max_shift_m(problem: Problem, layout: Layout) -> np.ndarray:
    """Return how far each HAP may move. A region knows the airspace only one radius round it."""
    tree, max_shift_m = (
        span(problem, layout),
        np.full(len(layout.stations), layout.payload.radius_m),
    )
    slack_m = (tree.relays + 1) * link_range_m(problem.scenario) - tree.length_m
    np.minimum.at(max_shift_m, tree.edges, slack_m[:, None] / 2)
    return max_shift_m


def _new_fleet(
    problem: Problem, layout: Layout, region: Region, rings: list[Ring], max_shift_m: np.ndarray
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
        angle_error=np.arcsin(np.minimum((problem.scenario.drift_m + error_m) / height_m, 1)),
        payloads=np.tile([WHOLE, 0.0, 0.0, ring_of(layout).m + 1], (haps, 1)),
        home=np.column_stack([cover.hap_x[:haps], cover.hap_y[:haps], max_shift_m]),
        farthest=1.01 * max(table[-1][fitting.REACH_TAN] * height_m.max(), cover.longest_reach),
        trial=np.zeros((2, 6)),
        polar=np.zeros((sites + 2, 3)),
        arcs=np.zeros((sites, 2)),
        last_place=np.zeros(LARGEST_RING, np.int64),
    )


def _search(region: Region, fleet: Fleet, work: int, params: SolverParams) -> None:
    cover, trials = region.cover, params.refit_trials
    _refit_each(region, fleet, trials if work else 0, hand_over=False)
    if work:
        for _ in range(params.refit_passes):
            if cover.counters[WORK] < work // 8:
                _refit_each(region, fleet, trials, hand_over=True)
        reduce_beams(cover, fleet, work - cover.counters[WORK], params)
        _refit_each(region, fleet, trials, hand_over=True)


def _refit_each(region: Region, fleet: Fleet, trials: int, *, hand_over: bool) -> None:
    cover = region.cover
    for hap in np.flatnonzero(cover.load == 0).tolist():
        switch_beams(cover, fleet, hap, False)
    for hap in region.random.permutation(np.flatnonzero(cover.load)):
        switch_beams(cover, fleet, hap, False)
        if hand_over:
            _hand_over(cover, hap, region.random)
        if cover.counters[POOL]:
            refit(cover, fleet, hap, trials)
            switch_beams(cover, fleet, hap, True)
        elif cover.status[hap] == MOVABLE:
            cover.status[hap] = VACANT
        cover.counters[WORK] += 150_000


def _hand_over(cover: Cover, hap: int, random: np.random.Generator) -> None:
    """Let other HAPs take pooled sites, furthest from a point near this HAP first."""
    pool = cover.pool[: cover.counters[POOL]]
    x, y = random.normal([cover.hap_x[hap], cover.hap_y[hap]], cover.longest_reach / 4)
    pool[:] = pool[np.argsort(np.hypot(cover.x[pool] - x, cover.y[pool] - y), kind="stable")]
    cover.place[pool] = np.arange(len(pool))
    close_hap(cover, -1)


def _payloads(
    region: Region, fleet: Fleet, rings: list[Ring], whole: RingPayload
) -> list[RingPayload]:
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
        own = RingPayload(
            rings[index], whole.scenario, float(turn_deg % 360) if places != (-1,) else 0.0, places
        )
        payloads.append(whole if index == WHOLE else own)
    return payloads
