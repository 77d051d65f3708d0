"""The cheapest way to join two HAPs when new links may be built."""

import math
from typing import NamedTuple

import numpy as np

from hapgeo.design.compiled import inner, int64, kernel
from hapgeo.design.mesh.state import VISIT, WORK, Net

_WAKING_HOPS = 40.0  # hops that are as bad as using a spare relay


class Sky(NamedTuple):
    """The links that could be built. ``near[start[hap]:start[hap + 1]]`` are in a HAP's range."""

    xyz: np.ndarray
    start: np.ndarray
    near: np.ndarray
    loss: np.ndarray
    ports: np.ndarray  # how many more links each HAP can power
    spare: np.ndarray  # relays that cost nothing unless they get a link
    range_m: float
    link_hops: float  # how many hops over built links are as bad as building one
    came_from: np.ndarray  # this and the next are scratch space
    came_by: np.ndarray


@inner
def _apart(xyz: np.ndarray, a: int, b: int) -> float:
    dx, dy, dz = xyz[a, 0] - xyz[b, 0], xyz[a, 1] - xyz[b, 1], xyz[a, 2] - xyz[b, 2]
    return math.sqrt(dx * dx + dy * dy + dz * dz)


@kernel
def cheapest_extension(
    net: Net,
    sky: Sky,
    source: int,
    target: int,
    wave: int,
    link_hops: float,
    loss_hops: float,
    aside_m: float,
) -> float:
    """Search built and possible links for the cheapest route. Return its loss, or infinity.

    Built links must have ``wave`` free, unless it is negative. A new link weighs ``link_hops``
    hops, and a full BER budget ``loss_hops``. HAPs that lengthen the way by over ``aside_m`` are
    left out. The route leads back from the target by ``sky.came_from``; ``net.label`` holds the arc
    into each HAP, or −1 − (index into ``sky.near``) where the link is new.
    """
    net.tally[VISIT] += 2
    queued, size = net.tally[VISIT], len(net.queue)  # a HAP reached but not queued is marked 1 less
    net.queue[0], net.visit[source], net.cost[source], net.label[source] = source, queued, 0.0, 0
    head, tail, best = 0, 1, math.inf
    widest = _apart(sky.xyz, source, target) + aside_m
    while head < tail:
        hap = int64(net.queue[head % size])
        net.visit[hap], head = queued - 1, head + 1
        if _apart(sky.xyz, source, hap) + _apart(sky.xyz, hap, target) > widest:
            continue
        may_build = sky.ports[hap] > (net.label[hap] < 0) and net.cost[hap] + link_hops < best
        options = net.degree[hap] + (sky.start[hap + 1] - sky.start[hap]) * may_build
        for option in range(options):
            if option < net.degree[hap]:
                label = int64(net.arcs[hap, option])
                other, loss, price = net.head[label], net.loss[label >> 1], 1.0
                usable = wave < 0 or net.holder[label, wave] < 0
            else:
                index = sky.start[hap] + option - net.degree[hap]
                label, other, loss = -1 - index, sky.near[index], sky.loss[index]
                waking = sky.spare[other] and net.degree[other] == 0
                price, usable = link_hops + _WAKING_HOPS * waking, sky.ports[other] > 0
            cost = net.cost[hap] + price + loss_hops * loss / net.max_loss
            if usable and cost < best and (net.visit[other] < queued - 1 or cost < net.cost[other]):
                net.cost[other], net.label[other], sky.came_from[other] = cost, label, hap
                best = cost if other == target else best
                if net.visit[other] != queued:
                    net.visit[other], net.queue[tail % size] = queued, other
                    tail += 1
        net.tally[WORK] += 4 * options + 30
    if best == math.inf:
        return best
    hap, total = target, 0.0
    while hap != source:
        label = int64(net.label[hap])
        total += net.loss[label >> 1] if label >= 0 else sky.loss[-1 - label]
        hap = sky.came_from[hap]
    return total
