"""The optimiser: the least real daily cost over beams, stations and links together."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from hapgeo.design.gateways import shortfall_gbps, with_gateway_sites
from hapgeo.design.network import cost_of, estimated_cost, link_up
from hapgeo.design.partial import for_budget, for_coverage, merit, starting_points
from hapgeo.design.parts import Design, Layout, Sites
from hapgeo.design.placement.loads import with_shaped_loads
from hapgeo.design.placement.regional import shrink
from hapgeo.design.placement.slack import save_relays
from hapgeo.design.placement.tailoring import LARGEST_RING, tailor
from hapgeo.design.problem import Blocked, Problem, ShortOfEnergy
from hapgeo.design.race import MANY_HAPS, Entry, best_start, deepen, race, ranked, settled
from hapgeo.design.rings import all_rings
from hapgeo.errors import InfeasibleError

_MOST_HEATS = 3
_SURPLUS_HAPS = 1.15  # no saving of beams makes up for so many times the HAPs
_WIDE_RING = 32  # a little inside the largest tailored ring, which leaves that one room to aim


class Outcome(NamedTuple):
    """The best design, and what serving every site would cost if it serves fewer."""

    design: Design
    full_cost: float | None


def solve(problem: Problem) -> Outcome:
    """Plan for all sites; then, for a coverage target or a budget, thin that plan out."""
    scenario, nodes = problem.scenario, problem.nodes
    if scenario.coverage == 1 and scenario.budget is None:
        return Outcome(
            _best_design(problem, _layouts(problem, with_gateway_sites(problem, nodes))), None
        )
    can_serve_all = not (problem.gateways and shortfall_gbps(problem.gateways, nodes).any())
    full = None
    if can_serve_all:
        entries = _layouts(problem, with_gateway_sites(problem, nodes))
        with contextlib.suppress(Blocked):
            full = _best_design(problem, entries)
    else:
        entries = _layouts(replace(problem, gateways=None).with_settings(node_gbps=0), nodes)
    if full and scenario.budget is not None and full.cost <= scenario.budget:
        return Outcome(full, None)
    problem.progress("Choosing the sites to leave out", 0, 0)
    if scenario.budget is None:
        thinned = for_coverage(problem, starting_points(entries))
        design = _best_design(problem, deepen(problem, thinned, 0.3))
        design = full if full and full.cost <= design.cost else design
    else:
        design = _best_for_budget(problem, entries)
    return Outcome(design, full.cost if full and full is not design else None)


def _layouts(problem: Problem, sites: Sites) -> list[Entry]:
    return deepen(problem, race(problem, sites))


def _best_design(problem: Problem, entries: list[Entry]) -> Design:
    """Link up the most promising layouts."""

    def uniform() -> Design:
        return _linked_up(problem, entries, partial(_ready, problem))

    def tailored() -> Design:
        return _linked_up(problem, _tailored(problem, entries), lambda layout, _: layout)

    return min(_for_fleet(problem, uniform, tailored), key=lambda design: design.cost)


def _for_fleet(
    problem: Problem, uniform: Callable[[], Design], tailored: Callable[[], Design]
) -> list[Design]:
    """Return the designs to choose from. A tailored fleet gets the uniform one too, trimmed."""
    if problem.scenario.fleet == "uniform":
        return [uniform()]
    designs = []
    with contextlib.suppress(Blocked, InfeasibleError):
        designs.append(trimmed(problem, uniform()))
    problem.progress("Tailoring each HAP's beams", 0, 0)
    try:
        return [*designs, tailored()]
    except (Blocked, InfeasibleError):
        if not designs:
            raise
        return designs


def _ready(problem: Problem, layout: Layout, seed: int = 0) -> Layout:
    return save_relays(problem, with_shaped_loads(problem, settled(problem, layout), seed))


def _linked_up(
    problem: Problem, entries: list[Entry], prepare: Callable[[Layout, int], Layout]
) -> Design:
    """Build meshes two at a time, until no layout left is estimated to beat the best."""

    def built(job: tuple[int, Entry]) -> Design | None:
        seed, entry = job
        try:
            lesser = entry.layout.payloads or entry.haps > MANY_HAPS  # these take long elsewhere
            work = problem.work(1.2 if lesser else 2.0, most=0.05 * entry.haps + 0.3)
            return link_up(problem, prepare(entry.layout, seed), work=work, seed=seed)
        except ShortOfEnergy:
            return None

    designs: list[Design] = []
    waiting = [entry for entry in entries if entry.cost < float("inf")]
    for _ in range(_MOST_HEATS):
        if not waiting or any(design.cost * 0.95 < waiting[0].cost for design in designs):
            break
        problem.progress("Linking HAPs and routing lightpaths", 0, 0)
        first, small = waiting[0], waiting[0].haps <= MANY_HAPS
        heat = [
            entry for entry in waiting[:2] if entry.cost <= first.cost * (1.04 if small else 1.01)
        ]
        waiting = waiting[len(heat) :]
        jobs = list(enumerate((heat * 2)[:2] if small else heat))
        designs += filter(None, problem.map(built, jobs))
    if not designs:
        raise ShortOfEnergy
    return min(designs, key=lambda design: design.cost)


def trimmed(problem: Problem, design: Design) -> Design:
    """Take the unneeded beams off a uniform design, if the fleet is tailored. Its mesh fits."""
    if problem.scenario.fleet == "uniform" or design.layout.payloads:
        return design
    layout = tailor(problem, design.layout, work=0)
    return design._replace(layout=layout, cost=cost_of(problem, layout, design.mesh))


def _tailored(problem: Problem, entries: list[Entry]) -> list[Entry]:
    """Tailor the layouts that look best with their unused beams taken off."""

    def screened(layout: Layout) -> Entry:
        layout = _ready(problem, layout)
        return Entry(estimated_cost(problem, tailor(problem, layout, work=0)), layout)

    def tailored(seed: int) -> Entry:
        entry = finalists[seed]
        work = problem.work(2.0 / len(finalists), most=0.06 * entry.haps)
        return Entry.of(problem, tailor(problem, entry.layout, work, seed))

    fewest = min(entries, key=lambda entry: (entry.haps, entry.layout.ring.m)).layout
    smallest = min(entries, key=lambda entry: entry.layout.ring.m).layout
    uniform = {layout.ring: layout for layout in (smallest, entries[0].layout, fewest)}
    starts = [*_widened(problem, fewest), *uniform.values()]
    most = _SURPLUS_HAPS * min(len(start.stations) for start in starts) + 1
    first, *rest = ranked(problem.map(screened, [s for s in starts if len(s.stations) <= most]))
    if first.cost == float("inf"):  # wide rings leave too little energy for links
        first = screened(entries[0].layout)
    close = [entry for entry in rest if entry.cost <= first.cost * 1.03]
    finalists = [first, *close, first][: 1 if first.haps > MANY_HAPS else 2]
    return ranked(problem.map(tailored, range(len(finalists))))


def _widened(problem: Problem, layout: Layout) -> list[Layout]:
    """Place HAPs for a wide ring. Unused beams cost a tailored fleet nothing, so it mostly wins."""
    # HAPs that already fly may have been placed for the very largest.
    size = LARGEST_RING if len(problem.existing) else _WIDE_RING
    wide = min(all_rings(problem.scenario), key=lambda ring: abs(ring.m - size))
    if wide.m <= layout.ring.m:
        return []
    start = best_start(problem, layout.sites, wide, [layout])
    seeds = range(1 if len(start.stations) > MANY_HAPS else 2)
    work = problem.work(1.4 / len(seeds), most=0.015 * len(start.stations))
    return problem.map(partial(shrink, problem, start, work), seeds)


def _best_for_budget(problem: Problem, entries: list[Entry]) -> Design:
    def built(tailored: bool, layout: Layout) -> Design:
        haps, layout = len(layout.stations), _ready(problem, layout)
        if tailored:
            layout = tailor(problem, layout, problem.work(0.5, most=0.015 * haps))
        return link_up(problem, layout, work=problem.work(1.0, most=0.04 * haps + 0.2))

    search = partial(for_budget, problem, starting_points(entries))
    designs = _for_fleet(
        problem, lambda: search(partial(built, False)), lambda: search(partial(built, True))
    )
    return max(designs, key=merit)
