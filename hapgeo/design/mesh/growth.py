"""Building links: one by one, along the cheapest extension, or as lightpaths come to need them."""

import math

import numpy as np

from hapgeo.design.compiled import inner, int64, kernel, uniform
from hapgeo.design.mesh.extension import Sky, cheapest_extension
from hapgeo.design.mesh.routing import quiet_route, route_pending
from hapgeo.design.mesh.state import (
    LEEWAY,
    MAY_SPLIT,
    PENDING,
    SOURCE,
    TARGET,
    UNLIMITED,
    VACANT,
    Net,
    lay,
)

DONE, STUCK, OUT_OF_ROOM = range(3)
"""How a kernel ends. Out of room for links, it can go on once the state has been given more."""

_MOST_STALLS = 10  # rounds with no gain and no new link, after which ejections could go on for ever
_QUIETEST = 1e5
_LOSS_HOPS = (2.0, 2.0, 30.0, _QUIETEST, 30.0)  # what a full BER budget weighs, attempt by attempt


@kernel
def switch(net: Net, ports: np.ndarray, link: int, on: bool) -> None:
    """Put a built link in service, or take it out."""
    for arc in range(2 * link, 2 * link + 2):
        hap = net.head[arc ^ 1]
        if on:
            net.arcs[hap, net.degree[hap]] = arc
        else:
            for index in range(net.degree[hap]):
                if net.arcs[hap, index] == arc:
                    net.arcs[hap, index] = net.arcs[hap, net.degree[hap] - 1]
        net.degree[hap] += 1 if on else -1
        ports[hap] -= 1 if on else -1


@kernel
def build_link(net: Net, sky: Sky, a: int, b: int) -> int:
    """Build a link between two HAPs in range, and return its number. There must be room."""
    net.tally[VACANT] -= 1
    link, index = int64(net.vacant[net.tally[VACANT]]), sky.start[a]
    while sky.near[index] != b:
        index += 1
    net.head[2 * link], net.head[2 * link + 1] = b, a
    net.loss[link], net.rough[link] = sky.loss[index], True
    switch(net, sky.ports, link, link >= 0)  # a literal True would compile it a second time
    return link


@kernel
def build_extension(net: Net, sky: Sky, source: int, target: int) -> int:
    """Build the new links of the route that ``cheapest_extension`` found, into ``sky.came_by``."""
    hap, new = target, 0
    while hap != source:
        hap, new = sky.came_from[hap], new + (net.label[hap] < 0)
    if new > net.tally[VACANT]:
        return OUT_OF_ROOM
    hap = target
    while hap != source:
        previous, arc = sky.came_from[hap], int64(net.label[hap])
        if arc < 0 and min(sky.ports[previous], sky.ports[hap]) <= 0:
            return STUCK
        sky.came_by[hap] = arc if arc >= 0 else 2 * build_link(net, sky, previous, hap)
        hap = previous
    return DONE


@inner
def _follow_extension(net: Net, sky: Sky, path: int, wave: int) -> None:
    """Lay the top pending lightpath on the extension that was just built."""
    hap, hops = int64(net.paths[path, TARGET]), int64(0)
    while hap != net.paths[path, SOURCE]:
        hap, hops = sky.came_from[hap], hops + 1
    hap = int64(net.paths[path, TARGET])
    for hop in range(hops - 1, -1, -1):
        net.route[hop], hap = sky.came_by[hap], sky.came_from[hap]
    net.tally[PENDING] -= 1
    lay(net, path, wave, hops)


@inner
def _likely_wave(net: Net, ports: np.ndarray, source: int, target: int) -> int:
    """Pick a wavelength that is free on many links of both ends."""
    best, chosen = 0.0, 0
    for wave in range(net.holder.shape[1]):
        leaving, arriving = 0.1 * (ports[source] > 0), 0.1 * (ports[target] > 0)
        for index in range(net.degree[source]):
            leaving += net.holder[net.arcs[source, index], wave] < 0
        for index in range(net.degree[target]):
            arriving += net.holder[net.arcs[target, index] ^ 1, wave] < 0
        odds = leaving * arriving * uniform(net.dice)
        if odds > best:
            best, chosen = odds, wave
    return chosen


@kernel
def grow(net: Net, sky: Sky, detour: int, stretch: int, patience: int) -> int:
    """Route all pending lightpaths as ``route_pending`` does, and build links for those it cannot.

    Such a lightpath tries ever quieter extensions, first nearby and then anywhere. If none helps,
    it may take any detour, and eject more of the others.
    """
    unlimited, no_patience = int64(UNLIMITED), int64(0)
    stalled, fewest, vacant = 0, net.tally[PENDING], net.tally[VACANT]
    while not route_pending(net, int64(0), detour, stretch, patience * (stalled < _MOST_STALLS)):
        below_top = net.tally[PENDING] - 1
        stalled = 0 if below_top < fewest or net.tally[VACANT] < vacant else stalled + 1
        fewest, vacant = min(fewest, below_top), net.tally[VACANT]
        path = int64(net.pending[below_top])
        source, target = int64(net.paths[path, SOURCE]), int64(net.paths[path, TARGET])
        link_hops = sky.link_hops + 1.5 * net.paths[path, LEEWAY]
        for attempt in range(2 * len(_LOSS_HOPS)):
            wave = _likely_wave(net, sky.ports, source, target)
            loss_hops = _LOSS_HOPS[attempt % len(_LOSS_HOPS)]
            aside_m = 2 * sky.range_m if attempt < len(_LOSS_HOPS) else math.inf
            loss = cheapest_extension(net, sky, source, target, wave, link_hops, loss_hops, aside_m)
            if loss == math.inf:
                continue
            if loss > net.max_loss and loss_hops == _QUIETEST:
                net.paths[path, MAY_SPLIT] = 1
            elif loss <= net.max_loss or net.paths[path, MAY_SPLIT]:
                outcome = build_extension(net, sky, source, target)
                if outcome == OUT_OF_ROOM:
                    return outcome
                if route_pending(net, below_top, unlimited, unlimited, no_patience):
                    break
                # That search keeps one way to each HAP, so it can miss a long or a quiet route.
                allowed = loss <= net.max_loss or quiet_route(net, source, target) == 0
                if outcome == DONE and allowed:
                    _follow_extension(net, sky, path, wave)
                    break
        else:
            if not route_pending(net, below_top, unlimited, stretch, 4 * patience):
                return STUCK
    return DONE
