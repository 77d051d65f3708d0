"""Routes and wavelengths over the links that exist."""

import math

from hapgeo.design.compiled import below, inner, int64, kernel, lowest_bit, uniform
from hapgeo.design.mesh.state import (
    BUMPS,
    IDEAL_HOPS,
    MAY_SPLIT,
    PENDING,
    SOURCE,
    TARGET,
    VISIT,
    WORK,
    Net,
    lay,
    lift,
)

_HAP, _PARENT, _ARC, _DEPTH = range(4)  # columns of Net.steps


@kernel
def hops_between(net: Net, source: int, target: int, most: int) -> int:
    """Return the fewest hops between two HAPs, whatever the wavelengths; -1 if over ``most``.

    Every HAP nearer the target than that is left visited, with its hops to go in ``label``.
    """
    net.tally[VISIT] += 1
    mark, head, tail, hops = net.tally[VISIT], 0, 1, 0
    net.queue[0], net.visit[target], net.label[target] = target, mark, 0
    while head < tail and net.visit[source] != mark and hops < most:
        hops += 1
        for index in range(net.degree[source]):  # looking from this end spares the widest level
            if net.visit[net.head[net.arcs[source, index]]] == mark:
                net.visit[source], net.label[source] = mark, hops
        for _ in range(tail - head if net.visit[source] != mark and hops < most else 0):
            hap = net.queue[head]
            head += 1
            net.tally[WORK] += 5 * net.degree[hap] + 15
            for index in range(net.degree[hap]):
                other = net.head[net.arcs[hap, index]]
                if net.visit[other] != mark:
                    net.visit[other], net.label[other], net.queue[tail] = mark, hops, other
                    tail += 1
    return hops if net.visit[source] == mark else -1


@inner
def _free_route(net: Net, source: int, target: int, bound: int, max_loss: float) -> tuple[int, int]:
    """Find a route of at most ``bound`` hops with one wavelength free from end to end.

    A breadth-first search carries the set of wavelengths still free as a bit mask, and drops steps
    that the labels of ``hops_between`` show to be too far. Returns the hops (0 if there is no
    route) and the lowest wavelength; the arcs are in ``route``.
    """
    steps, waves, seen, words = net.steps, net.step_waves, net.seen, net.free.shape[1]
    steps[0, _HAP], steps[0, _DEPTH], net.step_loss[0] = source, 0, 0.0
    for word in range(words):
        waves[0, word] = seen[source, word] = -1
    head, tail, best, best_wave = 0, 1, 0, 1 << 30
    while head < tail and steps[head, _DEPTH] < bound:
        hap, depth = steps[head, _HAP], steps[head, _DEPTH] + 1
        for index in range(net.degree[hap]):
            arc = net.arcs[hap, index]
            other, loss = net.head[arc], net.step_loss[head] + net.loss[arc >> 1]
            to_go = net.label[other if net.visit[other] == net.tally[VISIT] else source]
            if depth + to_go > bound or loss > max_loss or tail == len(steps):
                continue
            wave = -1
            for word in range(words - 1, -1, -1):
                fresh = waves[head, word] & net.free[arc, word] & ~seen[other, word]
                waves[tail, word] = fresh
                seen[other, word] |= fresh
                wave = word * 64 + lowest_bit(fresh) if fresh else wave
            if wave >= 0:
                steps[tail, _HAP], steps[tail, _PARENT] = other, head
                steps[tail, _ARC], steps[tail, _DEPTH], net.step_loss[tail] = arc, depth, loss
                if other == target and wave < best_wave:
                    best, best_wave, bound = tail, wave, depth
                tail += 1
        head += 1
        net.tally[WORK] += 7 * net.degree[hap] + 40
    for step in range(tail):
        for word in range(words):
            seen[steps[step, _HAP], word] = 0
    net.tally[WORK] += 15 * tail + 150
    step = best
    while step > 0:
        net.route[steps[step, _DEPTH] - 1], step = steps[step, _ARC], steps[step, _PARENT]
    return int64(steps[best, _DEPTH]), best_wave


@kernel
def quiet_route(net: Net, source: int, target: int) -> int:
    """Find a short route that meets the BER, whatever the wavelengths. Returns its hops, or 0."""
    net.tally[VISIT] += 2
    queued, size = net.tally[VISIT], len(net.queue)  # a HAP reached but not queued is marked 1 less
    net.queue[0], net.visit[target], net.cost[target] = target, queued, 0.0
    head, tail = 0, 1
    while head < tail and net.visit[source] != queued:
        hap = net.queue[head % size]
        net.visit[hap], head = queued - 1, head + 1
        for index in range(net.degree[hap]):
            arc = net.arcs[hap, index]
            other, loss = net.head[arc], net.cost[hap] + net.loss[arc >> 1]
            if loss <= net.max_loss and (net.visit[other] < queued - 1 or loss < net.cost[other]):
                net.cost[other], net.label[other] = loss, arc ^ 1
                if net.visit[other] != queued:
                    net.visit[other], net.queue[tail % size] = queued, other
                    tail += 1
    net.tally[WORK] += 40 * tail
    hops, hap = 0, source
    while hap != target and net.visit[source] >= queued - 1:
        net.route[hops] = net.label[hap]
        hap, hops = net.head[net.label[hap]], hops + 1
    return hops


@inner
def _any_shortest_route(net: Net, source: int) -> float:
    """Walk down the labels of ``hops_between`` at random, and return the route's loss."""
    hap, loss = source, 0.0
    for hop in range(net.label[source]):
        choices = 0
        for index in range(net.degree[hap]):
            arc = net.arcs[hap, index]
            other = net.head[arc]
            if net.visit[other] == net.tally[VISIT] and net.label[other] < net.label[hap]:
                choices += 1
                if below(net.dice, choices) == 0:
                    net.route[hop] = arc
        hap, loss = net.head[net.route[hop]], loss + net.loss[net.route[hop] >> 1]
    return loss


@inner
def _claim(net: Net, path: int, hops: int, patience: int) -> int:
    """Lay a lightpath on ``route``, ejecting those in its way, and return the patience left.

    It takes the wavelength whose holders have been ejected least. Without patience it takes only a
    free one, and returns -1 if there is none.
    """
    cheapest, chosen = math.inf, 0
    for wave in range(net.holder.shape[1]):
        price, last = 0.0, -1
        for hop in range(hops):
            other = net.holder[net.route[hop], wave]
            if other >= 0 and other != last:
                price, last = price + 1 + net.paths[other, BUMPS], other
        if price < cheapest:
            price *= 1 + uniform(net.dice)
        if price < cheapest:
            cheapest, chosen = price, wave
    net.tally[WORK] += 4 * hops * net.holder.shape[1]
    if cheapest > 0 and patience == 0:
        return -1
    for hop in range(hops):
        if net.holder[net.route[hop], chosen] >= 0:
            lift(net, int64(net.holder[net.route[hop], chosen]))
    net.paths[path, BUMPS] += cheapest > 0
    lay(net, path, chosen, hops)
    return patience - (cheapest > 0)


@inner
def _route(net: Net, path: int, detour: int, stretch: int, patience: int) -> int:
    """Route one lightpath and return the patience left, or -1 if it cannot be routed.

    A route over the BER limit is taken only by a lightpath that may be split, and only if the mesh
    has no route within the limit.
    """
    source, target = int64(net.paths[path, SOURCE]), int64(net.paths[path, TARGET])
    max_loss, longest = net.max_loss, net.paths[path, IDEAL_HOPS] + detour
    if net.paths[path, MAY_SPLIT] and quiet_route(net, source, target) == 0:
        max_loss = math.inf
    fewest = hops_between(net, source, target, longest)
    if fewest < 0:
        return -1
    for extra in range(min(stretch, longest - fewest, 3) + 1):
        bound = fewest + (extra if extra < 3 else min(stretch, longest - fewest))
        hops, wave = _free_route(net, source, target, bound, max_loss)
        if hops > 0:
            lay(net, path, wave, hops)
            return patience
    noisy = _any_shortest_route(net, source) > max_loss
    hops = quiet_route(net, source, target) if noisy else fewest
    return _claim(net, path, hops, patience) if hops > 0 else -1


@kernel
def route_pending(net: Net, down_to: int, detour: int, stretch: int, patience: int) -> bool:
    """Route pending lightpaths until ``down_to`` are left. False leaves the one that failed on top.

    A route may have ``stretch`` hops more than the mesh's shortest, and ``detour`` more than the
    ideal for its distance. Up to ``patience`` times, a blocked lightpath ejects others.
    """
    while net.tally[PENDING] > down_to:
        net.tally[PENDING] -= 1
        patience = _route(net, int64(net.pending[net.tally[PENDING]]), detour, stretch, patience)
        if patience < 0:
            net.tally[PENDING] += 1
            return False
    return True
