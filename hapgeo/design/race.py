"""The choice of ring by real cost: a quick placement for every size that could still win."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from hapgeo.design.network import estimated_cost
from hapgeo.design.parts import Layout, Sites
from hapgeo.design.placement.regional import cover, settle, shrink, with_ring
from hapgeo.design.problem import Problem, ShortOfAirspace, ShortOfEnergy
from hapgeo.design.rings import all_rings, farthest_ring, largest_size
from hapgeo.geo.geodesy import distance_m
from hapgeo.physics.cost import hap_cost_day
from hapgeo.physics.ring import Ring

MANY_HAPS = 150
"""From here on one layout keeps the cores busy, so no second seed is tried beside it."""

_HEAT = 2  # rings tried at once: fixed, so that the result is the same on any number of cores
_MOST_HEATS = 7


class Entry(NamedTuple):
    """A layout and its estimated daily cost."""

    cost: float
    layout: Layout

    @classmethod
    def of(cls, problem: Problem, layout: Layout) -> "Entry":
        """Estimate a layout's cost."""
        return cls(estimated_cost(problem, layout), layout)

    @property
    def haps(self) -> int:
        """The number of serving HAPs."""
        return int(np.count_nonzero(self.layout.load))


def ranked(entries: list[Entry]) -> list[Entry]:
    """Return entries from the cheapest."""
    return sorted(entries, key=lambda entry: entry.cost)


def usable_rings(problem: Problem, sites: Sites) -> list[Ring]:
    """Return the rings, from the smallest, that outlast the drift and leave energy for a link."""
    scenario = problem.scenario
    links = int(len(sites.points) > scenario.wavelengths and scenario.max_gap_km > 0)
    largest = largest_size(links, scenario, sites.points)
    rings = [r for r in all_rings(scenario) if problem.reach_m(sites.height_m, r).min() > 1]
    return [ring for ring in rings if ring.m <= largest]


def race(problem: Problem, sites: Sites) -> list[Entry]:
    """Return a quick layout for each ring that was worth a try, from the cheapest.

    Raises:
        Blocked: No ring gives a layout at all.
    """
    rings, entries, tried = usable_rings(problem, sites), list[Entry](), set[Ring]()
    if not rings:
        raise ShortOfEnergy
    farthest = farthest_ring(problem.scenario, sites.points)
    likely = min(rings, key=lambda ring: abs(ring.m - min(9, farthest.m)))
    heat = list(dict.fromkeys([rings[0], likely]))
    for number in range(_MOST_HEATS):
        problem.progress("Comparing beam configurations", len(tried), 0)
        results = problem.map(partial(_quick_entry, problem, sites, entries), heat)
        tried.update(heat)
        entries += [entry for entry in results if entry]
        if crowded := [ring.m for ring, entry in zip(heat, results, strict=True) if not entry]:
            rings = [ring for ring in rings if ring.m > max(crowded)]
        untried = [ring for ring in rings if ring not in tried]
        if not entries:  # bisect upwards for the first ring that reaches open airspace
            heat = list(dict.fromkeys(untried[len(untried) // 4 :][:1] + untried[-1:]))
        else:
            heat = _most_hopeful(problem, untried, entries)
        hurried = problem.scenario.effort == "quick" and number > 0 and entries
        if not heat or (hurried and ranked(entries)[0].haps > MANY_HAPS):
            break
    if not entries:
        raise ShortOfAirspace
    return ranked(entries)


def _quick_entry(problem: Problem, sites: Sites, known: list[Entry], ring: Ring) -> Entry | None:
    try:
        layout = best_start(problem, sites, ring, [entry.layout for entry in known])
    except ShortOfAirspace:
        return None
    work = problem.work(0.2, most=0.004 * len(layout.stations))
    return Entry.of(problem, shrink(problem, layout, work, seed=0))


def best_start(problem: Problem, sites: Sites, ring: Ring, known: list[Layout]) -> Layout:
    """Return a greedy layout for a ring, or that of a smaller ring if it has fewer HAPs."""
    starts = [with_ring(layout, ring) for layout in known if layout.ring.m < ring.m]
    try:
        starts.insert(0, cover(problem, sites, ring))
    except ShortOfAirspace:
        if not starts:
            raise
    return min(starts, key=lambda start: len(start.stations))


def _most_hopeful(problem: Problem, untried: list[Ring], entries: list[Entry]) -> list[Ring]:
    """Pick the rings whose cost could, at best, undercut the cheapest so far."""
    scenario, best = problem.scenario, ranked(entries)[0]
    known = sorted(entries, key=lambda entry: entry.layout.ring.m)
    fewest = math.ceil(len(best.layout.owner) / scenario.wavelengths)
    # What HAPs and beams leave of the best cost: mostly links, which scale with the HAPs.
    rest = (best.cost - best.haps * hap_cost_day(best.layout.ring.m + 1, scenario)) / best.haps
    hopes = {}
    for ring in untried:
        haps = max(math.floor(_hoped_haps(ring, known) * 0.997 - 0.01), fewest)
        hopes[ring] = haps * hap_cost_day(ring.m + 1, scenario)
        if math.isfinite(rest):
            hopes[ring] += rest * best.haps * min(haps / best.haps, 1)
    hopeful = sorted((ring for ring in untried if hopes[ring] < best.cost), key=hopes.__getitem__)
    # Neighbouring sizes tell much the same, so the second of a heat is taken from further off.
    others = [ring for ring in hopeful[1:] if abs(ring.m - hopeful[0].m) > 1] or hopeful[1:]
    return hopeful[:1] + others[: _HEAT - 1]


def _hoped_haps(ring: Ring, known: list[Entry]) -> float:
    """Extend the known HAP counts from both sides: with the radius they fall ever more slowly."""
    hopes = [1.0]
    below = [e for e in known if e.layout.ring.m < ring.m][::-1]
    above = [e for e in known if e.layout.ring.m > ring.m]
    for side, slope in ((below, -2.0), (above, 0.0)):
        if side:
            radius = [math.log(e.layout.ring.radius_m) for e in side[:2]]
            if len(side) > 1 and min(side[0].haps, side[1].haps) > 20:
                slope = math.log(side[0].haps / side[1].haps) / (radius[0] - radius[1])
                slope = float(np.clip(slope * (1.2 if side is below else 0.8), -2, 0))
            hopes.append(side[0].haps * math.exp(slope * (math.log(ring.radius_m) - radius[0])))
    return max(hopes)


def deepen(problem: Problem, entries: list[Entry], share: float = 1.0) -> list[Entry]:
    """Search on for the layouts that a HAP or two less would make the cheapest."""
    fewest = math.ceil(len(entries[0].layout.owner) / problem.scenario.wavelengths)

    def hope(entry: Entry) -> float:
        return entry.cost * max(min(entry.haps - 1, entry.haps * 0.98), fewest) / entry.haps

    def searched(job: tuple[int, Entry]) -> Entry:
        seed, entry = job
        work = problem.work(0.9 * share * _HEAT / len(jobs), most=0.02 * entry.haps)
        return Entry.of(problem, shrink(problem, entry.layout, work, seed))

    for turn in range(2):
        problem.progress("Placing HAPs", turn, 2)
        hopeful = sorted((e for e in entries if hope(e) < entries[0].cost), key=hope)
        alone = entries[0].haps > MANY_HAPS  # then its regions fill the cores
        chosen = hopeful[: 1 if alone and turn else _HEAT] if alone else (hopeful * _HEAT)[:_HEAT]
        jobs = list(enumerate(chosen, 1 + turn * _HEAT))
        entries = _best_of_each_ring(problem.map(searched, jobs) + entries)
    return entries


def settled(problem: Problem, layout: Layout) -> Layout:
    """Centre a layout's HAPs, and give it the smallest ring that then holds all its sites."""
    layout = settle(problem, layout, rounds=4)
    sites = layout.sites.take(layout.owner >= 0)
    away_m = distance_m(sites.points, layout.stations[layout.owner[layout.owner >= 0]])
    smaller = [ring for ring in all_rings(problem.scenario) if ring.m < layout.ring.m]
    fitting = [ring for ring in smaller if np.all(away_m <= problem.reach_m(sites.height_m, ring))]
    return with_ring(layout, fitting[0]) if fitting else layout


def _best_of_each_ring(entries: list[Entry]) -> list[Entry]:
    best: dict[Ring, Entry] = {}
    for entry in ranked(entries):
        best.setdefault(entry.layout.ring, entry)
    return list(best.values())
