"""The mesh kernels' state: links, their wavelengths, and the lightpaths that hold them."""

from typing import NamedTuple

import numpy as np

from hapgeo.design.compiled import inner, int64, kernel

SOURCE, TARGET, FIRST_ARC, WAVE, HOPS, IDEAL_HOPS, LEEWAY, MAY_SPLIT, BUMPS, JOURNALLED = range(10)
"""Columns of ``Net.paths``. HOPS is 0 while a lightpath has no route. LEEWAY is the part of
IDEAL_HOPS that is a detour granted to it."""

PENDING, VACANT, JOURNAL, WORK, VISIT = range(5)
"""Entries of ``Net.tally``: lengths of the two stacks and of the journal (-1 while none is kept),
the work done so far, and the mark of the current graph search."""

UNLIMITED = 1_000_000
"""A detour or stretch that never binds."""


class Net(NamedTuple):
    """A mesh and its routes. Link l has arcs 2l and 2l + 1, one each way.

    Invariant: ``holder[arc, wave]`` is the lightpath on that wavelength, or -1, in which case bit
    ``wave`` of ``free[arc]`` is set. ``onward[arc, wave]`` is the next arc of that lightpath.

    A link's loss is −ln(1 − BER), which adds up along a route.
    """

    head: np.ndarray  # the HAP that each arc leads to
    loss: np.ndarray
    rough: np.ndarray  # whether a link's loss is from a table, which errs high
    vacant: np.ndarray  # a stack of the link numbers that are not in use
    arcs: np.ndarray  # arcs[hap, :degree[hap]] leave the HAP and are in service
    degree: np.ndarray
    free: np.ndarray
    holder: np.ndarray
    onward: np.ndarray
    paths: np.ndarray
    pending: np.ndarray
    journal: np.ndarray  # records of lightpath, wavelength, hops and arcs, to undo a trial
    max_loss: float
    tally: np.ndarray
    dice: np.ndarray
    route: np.ndarray  # the arcs of the route last found; this and the rest are scratch space
    visit: np.ndarray
    label: np.ndarray
    queue: np.ndarray
    cost: np.ndarray
    seen: np.ndarray
    steps: np.ndarray
    step_waves: np.ndarray
    step_loss: np.ndarray


def new_net(
    haps: int,
    max_degree: int,
    wavelengths: int,
    paths: np.ndarray,
    max_loss: float,
    dice: np.ndarray,
) -> Net:
    """Allocate a mesh with no links, and room for none: see ``with_room``."""
    words, steps = (wavelengths + 63) // 64, 8 * haps + 256
    return Net(
        head=np.zeros(0, np.int32),
        loss=np.zeros(0),
        rough=np.zeros(0, bool),
        vacant=np.zeros(0, np.int32),
        arcs=np.zeros((haps, max_degree), np.int32),
        degree=np.zeros(haps, np.int32),
        free=np.zeros((0, words), np.int64),
        holder=np.zeros((0, wavelengths), np.int32),
        onward=np.zeros((0, wavelengths), np.int32),
        paths=paths,
        pending=np.zeros(len(paths), np.int32),
        journal=np.zeros(0, np.int32),
        max_loss=max_loss,
        tally=np.array([0, 0, -1, 0, 0]),
        dice=dice,
        route=np.zeros(haps + 1, np.int32),
        visit=np.zeros(haps, np.int64),
        label=np.zeros(haps, np.int32),
        queue=np.zeros(haps + 1, np.int32),
        cost=np.zeros(haps),
        seen=np.zeros((haps, words), np.int64),
        steps=np.zeros((steps, 4), np.int32),
        step_waves=np.zeros((steps, words), np.int64),
        step_loss=np.zeros(steps),
    )


def with_room(net: Net, links: int) -> Net:
    """Return the same state with room for so many links. The old one is no longer of use."""
    wavelengths = net.holder.shape[1]
    bits = np.arange(net.free.shape[1] * 64) < wavelengths
    all_free = np.packbits(bits, bitorder="little").view("<i8")

    def grown(array: np.ndarray, length: int, blank: float | np.ndarray) -> np.ndarray:
        extra = np.full((length - len(array), *array.shape[1:]), blank, array.dtype)
        return np.concatenate([array, extra])

    vacant = np.append(np.arange(len(net.loss), links)[::-1], net.vacant[: net.tally[VACANT]])
    net.tally[VACANT] = len(vacant)
    return net._replace(
        vacant=grown(vacant.astype(np.int32), links, 0),
        rough=grown(net.rough, links, False),
        head=grown(net.head, 2 * links, -1),
        loss=grown(net.loss, links, 0),
        free=grown(net.free, 2 * links, all_free),
        holder=grown(net.holder, 2 * links, -1),
        onward=grown(net.onward, 2 * links, -1),
        journal=grown(net.journal, 3 * len(net.paths) + 2 * links * wavelengths, 0),
    )


@inner
def lay(net: Net, path: int, wave: int, hops: int) -> None:
    """Put a lightpath on the arcs in ``route``, on a wavelength that is free on them all."""
    for hop in range(hops):
        arc = net.route[hop]
        net.free[arc, wave >> 6] &= ~(1 << (wave & 63))
        net.holder[arc, wave], net.onward[arc, wave] = path, net.route[hop + 1]
    net.paths[path, FIRST_ARC], net.paths[path, WAVE] = net.route[0], wave
    net.paths[path, HOPS] = hops


@inner
def lift(net: Net, path: int) -> None:
    """Take a lightpath off its route and make it pending. The journal keeps its first route."""
    arc, wave, hops = net.paths[path, FIRST_ARC], net.paths[path, WAVE], net.paths[path, HOPS]
    at = net.tally[JOURNAL]
    recording = at >= 0 and not net.paths[path, JOURNALLED]
    if recording:
        net.journal[at], net.journal[at + 1], net.journal[at + 2] = path, wave, hops
        net.paths[path, JOURNALLED] = 1
        net.tally[JOURNAL] += 3 + hops
    for hop in range(hops):
        if recording:
            net.journal[at + 3 + hop] = arc
        net.free[arc, wave >> 6] |= 1 << (wave & 63)
        net.holder[arc, wave] = -1
        arc = net.onward[arc, wave]
    net.paths[path, HOPS] = 0
    net.pending[net.tally[PENDING]] = path
    net.tally[PENDING] += 1


@kernel
def lift_all(net: Net, paths: np.ndarray) -> None:
    """Make these lightpaths pending. The last will be routed first."""
    for path in paths:
        lift(net, path)
    net.tally[WORK] += 40 * len(paths)


@kernel
def end_trial(net: Net, undo: bool) -> None:
    """Close the journal; with ``undo``, first put every lightpath back where it found it."""
    length, net.tally[JOURNAL] = net.tally[JOURNAL], -1
    for restoring in (False, True):
        at = 0
        while at < length:
            path, wave = int64(net.journal[at]), int64(net.journal[at + 1])
            hops = int64(net.journal[at + 2])
            net.paths[path, JOURNALLED], net.paths[path, BUMPS], net.tally[PENDING] = 0, 0, 0
            if undo and restoring:
                for hop in range(hops):
                    net.route[hop] = net.journal[at + 3 + hop]
                lay(net, path, wave, hops)
            elif undo:
                lift(net, path)
            at += 3 + hops
    net.tally[PENDING] = 0
    net.tally[WORK] += 10 * length


def trace(net: Net, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the lightpaths' routes: where each starts in the list of arcs, and that list."""
    arc, wave, hops = net.paths[paths][:, [FIRST_ARC, WAVE, HOPS]].T
    starts = np.concatenate([[0], np.cumsum(hops)])
    arcs, at, ends = np.zeros(starts[-1], np.int64), starts[:-1], starts[1:]
    while (going := at < ends).any():
        at, ends, arc, wave = at[going], ends[going], arc[going], wave[going]
        arcs[at] = arc
        at, arc = at + 1, net.onward[arc, wave]
    return starts, arcs
