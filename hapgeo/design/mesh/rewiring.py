"""Fewer links for the same traffic: drop links one by one, and rewire whole regions."""

from collections.abc import Callable

import numpy as np

from hapgeo.design.compiled import dice
from hapgeo.design.mesh.annealing import FLOW_UNIT, Wiring, anneal, congestion, new_wiring
from hapgeo.design.mesh.draft import Draft
from hapgeo.design.mesh.state import HOPS, IDEAL_HOPS, WORK, trace
from hapgeo.design.partition import split_evenly
from hapgeo.geo.geodesy import components

STRETCH = 3
"""How many hops a route may exceed the shortest by. Longer ones waste more than they gain."""

_REGION_HAPS = 128
_ROUNDS = 8  # a region's work is spent in about so many anneals
_HEATS = (0.02, 0.05, 0.12)  # which suits depends on the traffic, so each anneal draws one

Acceptable = Callable[[np.ndarray], bool]
"""A further test of a mesh whose lightpaths are all routed, given the HAPs that lost links."""


def shorten(draft: Draft) -> None:
    """Reroute the lightpaths that make detours, as room may have come free."""
    paths = draft.net.paths
    winding = np.flatnonzero(paths[:, HOPS] > paths[:, IDEAL_HOPS] + 1)
    for batch in np.array_split(draft.random.permutation(winding), 8):
        draft.begin_trial()
        draft.lift(batch)
        draft.end_trial(undo=not draft.route(STRETCH, patience=len(batch)))


def prune(draft: Draft, relays: np.ndarray, work: int, acceptable: Acceptable) -> None:
    """Remove each relay, then each link, that the mesh can do without, while the work lasts."""
    stop = draft.work + work
    for relay in np.concatenate([relays, relays[::-1]]):
        links = draft.links_at(relay)
        if len(links) and draft.work < stop:
            _try_without(draft, links, np.setdiff1d(draft.ends(links), relay), acceptable)
    links = draft.links
    used = (draft.net.holder.reshape(len(draft.net.loss), -1)[links] >= 0).sum(axis=1)
    for link in links[np.argsort(used, kind="stable")]:
        if draft.work < stop:
            _try_without(draft, np.array([link]), draft.ends(link), acceptable)


def _try_without(draft: Draft, links: np.ndarray, haps: np.ndarray, acceptable: Acceptable) -> None:
    """Remove links if some HAPs stay joined and all traffic finds other routes."""
    draft.switch_off(links)
    if draft.all_joined(haps) and _reroutes(draft, links, 4.0, acceptable):
        draft.scrap(links)
    else:
        draft.switch_on(links)


def _reroutes(draft: Draft, links: np.ndarray, patience: float, acceptable: Acceptable) -> bool:
    """Move all lightpaths off some links that are switched off, or change nothing."""
    riders = draft.riders(links)
    draft.begin_trial()
    draft.lift(riders)
    routed = draft.route(STRETCH, patience=int(patience * len(riders)))
    routed = routed and acceptable(np.unique(draft.ends(links)))
    draft.end_trial(undo=not routed)
    return routed


def rewire(draft: Draft, spare_links: int, work: int, acceptable: Acceptable) -> None:
    """Anneal the links of one region after another. HAPs keep ``spare_links`` over their need."""
    linked = np.flatnonzero(draft.net.degree)
    parts = [linked[p] for p in split_evenly(draft.sky.xyz[linked], _REGION_HAPS, draft.random)]
    every = draft.links
    regions = [(haps, every[np.isin(draft.ends(every), haps).all(axis=1)]) for haps in parts]
    surplus = [max(len(links) - len(haps) + 1, 0) for haps, links in regions]
    each = work / max(sum(surplus), 20)  # a near tree has little left to gain
    stop = draft.work + work
    for (haps, links), count in zip(regions, surplus, strict=True):
        # Work too thin for a few trials is wasted, so a large mesh has some regions done well.
        least = len(draft.riders(links)) * 30_000 + len(links) ** 2 * 4000
        share = max(int(each * count), least) if len(parts) > 1 else int(each * count)
        if count > 0 and (len(parts) == 1 or draft.work + least < stop):
            _rewire_region(
                draft, haps, links, spare_links, min(share, stop - draft.work), acceptable
            )


def _rewire_region(
    draft: Draft,
    haps: np.ndarray,
    links: np.ndarray,
    spare_links: int,
    work: int,
    acceptable: Acceptable,
) -> None:
    """Try ever fewer links. A step that fails is halved, and the last one is annealed on."""
    stop = draft.work + work
    built = trial = _model(draft, haps, links, spare_links)
    congestion(built)
    step, trial_work = max(len(links) // 16, 1), _trial_work(built)
    while draft.work < stop:
        if trial is built:
            trial = _thinned(built, step)
            draft.net.tally[WORK] += len(links) * (trial_work + 30_000)
            if len(trial.ends) == len(built.ends):
                return
        trials = int(np.clip(work / _ROUNDS / trial_work, 50, 400 * len(links)))
        anneal(trial, trials, draft.random.choice(_HEATS))
        draft.net.tally[WORK] += trials * trial_work
        trial = _with_ends(trial, trial.best_ends)
        rebuilt = _rebuilt(draft, links, haps[trial.ends], acceptable)
        if rebuilt is not None:
            links, built = rebuilt, trial
        elif step > 1:
            step, trial = step // 2, built


def _trial_work(wiring: Wiring) -> int:
    """Return the work of one call to ``congestion``, going by the last one's routes."""
    longest = wiring.hops[wiring.demand > 0].clip(max=len(wiring.hops)).max()
    return int(len(wiring.ends) * (longest + 3) * (25 + 0.35 * wiring.hops.shape[1]))


def _with_ends(wiring: Wiring, ends: np.ndarray) -> Wiring:
    degree = np.bincount(ends.ravel(), minlength=len(wiring.degree))
    return wiring._replace(ends=ends.copy(), best_ends=ends.copy(), degree=degree)


def _thinned(wiring: Wiring, count: int) -> Wiring:
    """Return the wiring less up to ``count`` links, those whose loss congests it least."""
    without = [
        _with_ends(wiring, np.delete(wiring.ends, link, 0)) for link in range(len(wiring.ends))
    ]
    kept = np.ones(len(wiring.ends), bool)
    for link in np.argsort([congestion(each) for each in without], kind="stable"):
        kept[link] = False
        kept[link] = np.isinf(congestion(_with_ends(wiring, wiring.ends[kept])))
        if np.sum(~kept) == count:
            break
    thinned = _with_ends(wiring, wiring.ends[kept])
    enough = thinned.degree.sum() >= thinned.fewest.sum()
    return thinned if enough else wiring if count == 1 else _thinned(wiring, count // 2)


def _model(draft: Draft, haps: np.ndarray, links: np.ndarray, spare_links: int) -> Wiring:
    """Model a region: its traffic is every stretch of a route that runs on its links."""
    net, size = draft.net, len(haps)
    local = np.full(len(net.degree), -1)
    local[haps] = np.arange(size)
    ends = local[draft.ends(links)]
    starts, arcs = trace(net, draft.riders(links))
    inside = np.isin(arcs >> 1, links)
    continues = np.zeros(len(arcs) + 1, bool)  # from the arc before, inside the region
    continues[1:-1] = inside[1:] & inside[:-1]
    continues[starts] = False
    entries = local[net.head[arcs[inside & ~continues[:-1]] ^ 1]]
    exits = local[net.head[arcs[inside & ~continues[1:]]]]
    count = np.bincount(entries * size + exits, minlength=size * size).reshape(size, size)
    group = components(size, ends)
    demand = count * FLOW_UNIT + (group[:, None] == group)  # a trickle keeps each group whole
    wavelengths = net.holder.shape[1]
    degree = np.bincount(ends.ravel(), minlength=size)
    need = -(-np.maximum(count.sum(axis=0), count.sum(axis=1)) // wavelengths)
    limits = np.minimum(need + spare_links, degree), degree + draft.sky.ports[haps]
    allowed = _quiet_pairs(draft, haps, local) & (group[:, None] == group)
    allowed[ends[:, 0], ends[:, 1]] = allowed[ends[:, 1], ends[:, 0]] = True
    seed = dice(int(draft.random.integers(2**32)))
    return new_wiring(ends, limits, allowed, demand, wavelengths, seed)


def _quiet_pairs(draft: Draft, haps: np.ndarray, local: np.ndarray) -> np.ndarray:
    """Tell which pairs are close enough that a route can take a few such links within the BER."""
    sky, allowed = draft.sky, np.zeros((len(haps), len(haps)), bool)
    for row, hap in enumerate(haps):
        span = slice(sky.start[hap], sky.start[hap + 1])
        near = local[sky.near[span][sky.loss[span] < draft.net.max_loss / 3]]
        allowed[row, near[near >= 0]] = True
    return allowed


def _rebuilt(
    draft: Draft, old: np.ndarray, ends: np.ndarray, acceptable: Acceptable
) -> np.ndarray | None:
    """Put new links in place of old ones and return them, if all traffic can be rerouted."""
    draft.switch_off(old)
    new = np.array([draft.build(a, b) for a, b in ends])
    if _reroutes(draft, old, 3.0, acceptable):
        draft.scrap(old)
        return new
    draft.switch_off(new)
    draft.scrap(new)
    draft.switch_on(old)
    return None
