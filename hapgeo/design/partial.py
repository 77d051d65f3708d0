"""The cheapest plan for a share of the sites, and the most sites for a budget."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hapgeo.design.gateways import nodes_only, require_capacity, shortfall_gbps, with_gateway_sites
from hapgeo.design.parts import Design, Layout
from hapgeo.design.placement.regional import complete, shrink
from hapgeo.design.placement.thinning import Sacrifice, sacrifices, served_value, without
from hapgeo.design.problem import Blocked, Problem, ShortOfEnergy
from hapgeo.design.race import Entry, ranked
from hapgeo.errors import InfeasibleError
from hapgeo.physics.cost import hap_cost_day

_RINGS = 6
_ENOUGH_TRIES, _MOST_TRIES = 3, 20


def value_needed(problem: Problem) -> float:
    """Return the value that the coverage target asks for, or fail if it is out of reach."""
    needed, possible = problem.scenario.coverage * problem.total_value, problem.nodes.value.sum()
    if needed > possible * (1 + 1e-12):
        reason = next(reason for reason in problem.reasons if reason)
        share = math.floor(possible / problem.total_value * 1e4) / 1e4
        raise InfeasibleError(
            f"Coverage binds: some sites cannot be served ({reason}). "
            f"coverage = {share:g} would do."
        )
    return needed * (1 - 1e-12)


def starting_points(entries: list[Entry]) -> list[Layout]:
    """Pick full layouts to thin out: the cheapest few, and the smallest ring, for dense cores."""
    smallest = min(entries, key=lambda entry: entry.layout.ring.m)
    chosen = {entry.layout.ring: entry.layout for entry in [*entries[: _RINGS - 1], smallest]}
    return [nodes_only(layout) for layout in chosen.values()]


def for_coverage(problem: Problem, starts: list[Layout]) -> list[Entry]:
    """Thin each layout out as far as the coverage target allows. Returns them from the cheapest."""
    needed = value_needed(problem)

    def thinned(layout: Layout) -> Entry:
        for step in range(60):
            spare = served_value(layout) - needed
            options = sacrifices(problem, layout)
            singles = sorted(
                (each for each in options if len(each.haps) == 1), key=lambda e: e.loss
            )
            batch = _batch([each for each in options if each.loss <= spare], "loss", spare / 2)
            tries = [haps for haps in (batch, *(each.haps for each in singles[:2])) if haps]
            trials = (_without(problem, layout, haps, step) for haps in tries)
            better = next((t for t in trials if t is not None and served_value(t) >= needed), None)
            if better is None:
                break
            layout = better
        return Entry.of(problem, _completed(problem, layout, needed))

    return ranked(problem.map(thinned, starts))


def for_budget(problem: Problem, starts: list[Layout], build: Callable[[Layout], Design]) -> Design:
    """Serve the most value whose real cost, once ``build`` has linked it up, is within the budget.

    Layouts are thinned out by their estimated cost, and the aim is corrected by each real cost.
    """
    budget = problem.scenario.budget
    assert budget is not None
    chains = [[(start, _entry(problem, start))] for start in starts]
    designs: list[Design] = []
    aim, last = budget, None
    for attempt in range(_MOST_TRIES):
        found = problem.map(partial(_within, problem, aim=aim), chains)
        entry = max(found, key=lambda e: (-max(e.cost, aim), served_value(e.layout), -e.cost))
        affordable = any(design.cost <= budget for design in designs)
        if entry is last or (affordable and attempt >= _ENOUGH_TRIES):
            break
        aim, last = entry.cost * (0.98 - 0.03 * attempt), entry
        with contextlib.suppress(Blocked):
            designs.append(build(entry.layout))
            aim = entry.cost * budget / max(designs[-1].cost, 1e-9)
    if not designs:
        raise ShortOfEnergy
    if (least := min(design.cost for design in designs)) > budget:
        raise InfeasibleError(
            f"The budget binds: {budget:g} a day buys no working network. "
            f"budget = {math.ceil(least)} would do."
        )
    return max((d for d in designs if d.cost <= budget), key=merit)


def merit(design: Design) -> tuple[float, float]:
    """Return a key that is higher for the better design: more value, then less cost."""
    return served_value(design.layout), -design.cost


def _entry(problem: Problem, layout: Layout) -> Entry:
    return Entry.of(problem, _completed(problem, layout, 0.0))


def _within(problem: Problem, chain: list[tuple[Layout, Entry]], aim: float) -> Entry:
    """Return the fullest layout of a chain that is estimated at ``aim`` or less, or the thinnest.

    The chain holds ever thinner layouts, each with its completed form, and is extended as needed.
    """
    fitting = [index for index, (_, entry) in enumerate(chain) if entry.cost <= aim]
    if fitting and chain[fitting[0]][1].cost > aim - hap_cost_day(1, problem.scenario):
        return chain[fitting[0]][1]
    del chain[max(min(fitting, default=len(chain)), 1) :]  # the step to it may have been too long
    while chain[-1][1].cost > aim:
        layout, entry = chain[-1]
        own_cost = hap_cost_day(layout.beams + 2, problem.scenario).sum()
        excess = min(1 - aim / entry.cost, 0.6) * own_cost
        options = sacrifices(problem, layout)
        options = [each for each in options if len(each.haps) == 1 or each.saving <= 1.2 * excess]
        thinner = _without(problem, layout, _batch(options, "saving", excess * 0.6), len(chain))
        if thinner is None:
            break
        chain.append((thinner, _entry(problem, thinner)))
    return chain[-1][1]


def _batch(options: list[Sacrifice], measure: str, most: float) -> list[int]:
    """Take the first sacrifice, and the next ones while their sum of a measure stays low."""
    haps: set[int] = set()
    total = 0.0
    for each in options:
        if haps.isdisjoint(each.haps):
            total += getattr(each, measure)
            if haps and total > most:
                break
            haps.update(each.haps)
    return sorted(haps)


def _without(problem: Problem, layout: Layout, haps: list[int], seed: int) -> Layout | None:
    """Return the layout less some HAPs, or None if that leaves nothing or changes nothing."""
    if np.isin(np.flatnonzero(layout.load), haps).all():
        return None
    work = problem.work(0.1, most=0.004 * len(layout.stations))
    thinner = without(problem, layout, haps, work, seed)
    return thinner if np.count_nonzero(thinner.load) < np.count_nonzero(layout.load) else None


def _completed(problem: Problem, layout: Layout, needed: float) -> Layout:
    """Keep only the served nodes, within the gateways' capacity, and serve their gateway sites."""
    served = np.flatnonzero(layout.owner >= 0)
    if problem.gateways:
        served = _within_capacity(problem, layout, served, needed)
    sites = with_gateway_sites(problem, layout.sites.take(served))
    owner = np.pad(layout.owner[served], (0, len(sites.points) - len(served)), constant_values=-1)
    layout = complete(problem, replace(layout, sites=sites, owner=owner).without_idle())
    work = problem.work(0.05, most=0.002 * len(layout.stations))
    return shrink(problem, layout, work, seed=0) if problem.gateways else layout


def _within_capacity(
    problem: Problem, layout: Layout, served: np.ndarray, needed: float
) -> np.ndarray:
    """Leave out the least valuable nodes of each group whose gateways are too small."""
    gateways, sites = problem.gateways, layout.sites
    assert gateways is not None
    served = served[np.lexsort((layout.load[layout.owner[served]], sites.value[served]))]
    node, kept = sites.node[served], np.ones(len(served), bool)
    for group, missing in enumerate(shortfall_gbps(gateways, sites.take(served))):
        gbps = gateways.node_gbps[node] * (gateways.node_group[node] == group)
        kept &= (gbps == 0) | (np.cumsum(gbps) - gbps >= missing - 1e-10)
    if not kept.any() or sites.value[served[kept]].sum() < needed:
        value = sites.value[served]
        enough = np.cumsum(value[::-1])[::-1] - value < max(needed, value[-1])
        require_capacity(problem, sites.take(served[enough]))
        return np.sort(served[enough])
    return np.sort(served[kept])
