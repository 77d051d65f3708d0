"""The best station on a circle round one site, found by an angular sweep.

Each site is in reach along one arc of the circle, and each other HAP or no-fly zone closes some
arcs. Walking round the arcs' ends finds the open position that reaches the most weight, so no list
of candidate positions is ever needed.
"""

import math

import numpy as np

from hapgeo.design.compiled.decorators import inner
from hapgeo.design.compiled.primitives import below, int64, sort_pairs, uniform
from hapgeo.design.placement.state import (
    BINS,
    SAMPLES,
    TURNS,
    VACANT,
    WORK,
    Cover,
    in_range,
    in_view,
    turn_of,
)

CLOSED = 1e11
"""The penalty of closed airspace: more than all sites weigh."""

EDGE_M = 0.01
"""How far a position keeps from any limit, so that rounding cannot put it on the wrong side."""

_DX, _DY, _REACH, _WEIGHT, _SITE = range(5)  # rows of ``Cover.listed``
_NET, _CEILING = range(2)  # columns of ``Cover.bins``
_ROUNDING = 0.01  # more than sums that include CLOSED can be off by


@inner
def arc_of(dx: float, dy: float, radius: float, reach: float) -> tuple[float, float]:
    """Return the turns, anticlockwise, between which a circle is within reach of a point.

    The point lies (dx, dy) from the centre. (-1, -1) stands for nowhere, (0, 4) for everywhere.
    """
    squared = dx * dx + dy * dy
    along = radius * radius - reach * reach + squared
    aside = math.sqrt(max(4 * radius * radius * squared - along * along, 0.0))
    start = turn_of(along * dx + aside * dy, along * dy - aside * dx)
    end = turn_of(along * dx - aside * dy, along * dy + aside * dx)
    if aside > 0:
        return start, end
    return (0.0, 4.0) if along <= 0 else (-1.0, -1.0)


@inner
def add_arc(
    keys: np.ndarray, items: np.ndarray, count: int, arc: tuple[float, float], weight: float
) -> int:
    """Append an arc's two ends to the events, and return their new count.

    Event 0 stands at turn 0 and holds the weight of the arcs that pass it.
    """
    start, end = arc
    items[0] += weight * ((start > end) | (end - start == 4))
    weight *= (start >= 0) & (end - start < 4)
    keys[count], items[count] = abs(start), weight
    keys[count + 1], items[count + 1] = abs(end), -weight
    return count + 2


@inner
def _on_circle(turn: float, radius: float) -> tuple[float, float]:
    """Return the vector of some length at a turn."""
    dx = 1 - turn if turn <= 2 else turn - 3
    dy = (1 - abs(dx)) * (1 if turn <= 2 else -1)
    scale = radius / math.sqrt(dx * dx + dy * dy)
    return dx * scale, dy * scale


@inner
def list_site(cover: Cover, listed: int, pivot: int, site: int, weight: float) -> int:
    """List a site for a sweep round the pivot, if it can count. Returns the list's new length."""
    rows, dx, dy = cover.listed, cover.x[site] - cover.x[pivot], cover.y[site] - cover.y[pivot]
    at, reach = np.uint64(listed), cover.reach[site] - EDGE_M
    rows[_DX, at], rows[_DY, at], rows[_REACH, at] = dx, dy, reach
    rows[_WEIGHT, at], rows[_SITE, at] = weight, site
    return listed + ((weight > 0) & (dx * dx + dy * dy < (reach + cover.reach[pivot]) ** 2))


@inner
def _add_listed(cover: Cover, listed: int, pivot: int, radius: float) -> int:
    """Start the events with the arcs from which the listed sites are in reach."""
    rows, count = cover.listed, int64(1)
    for at in range(np.uint64(listed)):  # a loop of its own compiles to vector instructions
        arc = arc_of(rows[_DX, at], rows[_DY, at], radius, rows[_REACH, at])
        cover.arcs[0, at], cover.arcs[1, at] = arc
    cover.items[0] = 0.0
    for at in range(np.uint64(listed)):
        site, arc = int(rows[_SITE, at]), (cover.arcs[0, at], cover.arcs[1, at])
        if cover.limits.apply and cover.limits.skyline[site] >= 0:
            count = _add_sampled(cover, count, pivot, radius, site, rows[_WEIGHT, at])
        else:
            count = add_arc(cover.keys, cover.items, count, arc, rows[_WEIGHT, at])
    return count


@inner
def _add_sampled(
    cover: Cover, count: int, pivot: int, radius: float, site: int, weight: float
) -> int:
    """Append a site's arcs in rough terrain, by samples: a position on one may still be hidden."""
    first, step = -1.0, 4 / SAMPLES
    for sample in range(SAMPLES + 1):
        dx, dy = _on_circle(sample * step, radius)
        x, y = cover.x[pivot] + dx, cover.y[pivot] + dy
        seen = in_range(cover, site, x, y) and in_view(cover, site, x, y)
        first = sample * step if seen and first < 0 else first
        if first >= 0 and (sample == SAMPLES or not seen):
            last = 4.0 if seen else (sample - 1) * step
            if last > first:
                count = add_arc(cover.keys, cover.items, count, (first, last), weight)
            first = -1.0
    cover.counters[WORK] += 12 * SAMPLES
    return count


@inner
def widest_circle(cover: Cover, pivot: int) -> float:
    """Return the radius to look for a station on: a site's reach, in some direction or other."""
    radius, row = cover.reach[pivot], cover.limits.skyline[pivot]
    if row >= 0:
        radius = min(radius, 0.98 * cover.limits.clear[row, below(cover.rng, int64(TURNS))])
    return radius - 2 * EDGE_M


@inner
def in_zone(edges: np.ndarray, x: float, y: float) -> bool:
    """Tell whether a point lies in closed airspace, by the even-odd rule."""
    inside = False
    for edge in range(len(edges)):
        x1, y1, x2, y2 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        if (y1 > y) != (y2 > y) and x < x1 + (y - y1) * (x2 - x1) / (y2 - y1):
            inside = not inside
    return inside


@inner
def is_open(cover: Cover, hap: int, x: float, y: float) -> bool:
    """Tell whether a HAP may stay at a point: clear of all others, and of no-fly zones."""
    for other in range(len(cover.status)):
        near = (cover.hap_x[other] - x) ** 2 + (cover.hap_y[other] - y) ** 2 < cover.separation**2
        if near and other != hap and cover.status[other] != VACANT:
            return False
    return not in_zone(cover.zone_edges, x, y)


@inner
def _add_zones(cover: Cover, count: int, x: float, y: float, radius: float) -> int:
    """Append an event wherever the circle crosses the edge of a no-fly zone."""
    edges = cover.zone_edges
    if in_zone(edges, x + radius, y):
        cover.items[0] -= CLOSED
    for edge in range(len(edges)):
        x1, y1 = edges[edge, 0] - x, edges[edge, 1] - y
        dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
        length, toward = dx * dx + dy * dy, x1 * dx + y1 * dy
        square = toward * toward - length * (x1 * x1 + y1 * y1 - radius * radius)
        if square > 0:
            for side in (-1.0, 1.0):  # where the edge enters the circle, the circle leaves the zone
                share = (side * math.sqrt(square) - toward) / length
                if 0 <= share < 1:
                    cover.keys[count] = turn_of(x1 + share * dx, y1 + share * dy)
                    cover.items[count] = -side * CLOSED
                    count += 1
    return count


@inner
def _narrowed(cover: Cover, count: int, least: float) -> int:
    """Close the parts of the circle that cannot be the best or reach ``least``; drop their events.

    Sorting events is most of a sweep's time. Summed in bins, they give the weight where each bin
    ends, and a ceiling on the weight inside it.
    """
    keys, items, bins = cover.keys, cover.items, cover.bins
    for step in range(BINS + 1):
        bins[step, _NET] = bins[step, _CEILING] = 0.0
    for event in range(1, count):
        own = np.uint32(keys[event] * (BINS / 4))
        bins[own, _NET] += items[event]
        bins[own, _CEILING] += max(items[event], 0.0)
    total = items[0]
    for step in range(BINS):
        bins[step, _CEILING] += total + _ROUNDING
        total += bins[step, _NET]
        least = max(least, total)
    kept, bins[BINS, _CEILING] = 1, -math.inf  # no point lies beyond the last turn
    for event in range(1, count):
        keys[kept], items[kept] = keys[event], items[event]
        kept += (bins[np.uint32(keys[event] * (BINS / 4)), _CEILING] >= least) & (items[kept] != 0)
    closed, skipped = False, 0.0
    for step in range(BINS):
        if closed != (bins[step, _CEILING] < least):
            closed = not closed
            keys[kept], items[kept] = step * 4 / BINS, -CLOSED if closed else CLOSED + skipped
            kept, skipped = kept + 1, 0.0
        skipped += bins[step, _NET]
    return kept


@inner
def best_station(
    cover: Cover, hap: int, pivot: int, radius: float, listed: int, least: float
) -> tuple[float, float, float]:
    """Return the most weight that an open point on the circle reaches, and such a point.

    The weight is that of the listed sites. It is negative if no point is open, and may be if none
    reaches ``least``.
    """
    x, y, keys, items = cover.x[pivot], cover.y[pivot], cover.keys, cover.items
    count = _add_listed(cover, listed, pivot, radius)
    for other in range(len(cover.status)):
        dx, dy, gap = cover.hap_x[other] - x, cover.hap_y[other] - y, cover.separation + EDGE_M
        near = dx * dx + dy * dy < (radius + gap) ** 2
        if near and other != hap and cover.status[other] != VACANT:
            count = add_arc(keys, items, count, arc_of(dx, dy, radius, gap), -CLOSED)
    if cover.limits.skyline[pivot] >= 0:  # wherever the pivot cannot see is closed too
        items[0] -= CLOSED
        count = _add_sampled(cover, count, pivot, radius, pivot, CLOSED)
    count = _add_zones(cover, count, x, y, radius)
    cover.counters[WORK] += 12 * count + len(cover.status) + 4 * len(cover.zone_edges) + 400
    count, keys[0] = _narrowed(cover, count, least), 0.0
    sort_pairs(keys, items, count)
    keys[count] = 4.0
    best, chosen, total = -1.0, 0, 0.0
    for event in range(count):
        total += items[event]
        if total > best and keys[event + 1] > keys[event]:
            best, chosen = total, event
    turn = keys[chosen] + (0.05 + 0.9 * uniform(cover.rng)) * (keys[chosen + 1] - keys[chosen])
    dx, dy = _on_circle(turn, radius)
    cover.counters[WORK] += 25 * count
    if (
        best > -0.5
        and is_open(cover, hap, x + dx, y + dy)
        and in_view(cover, pivot, x + dx, y + dy)
    ):
        return max(best, 0.0), x + dx, y + dy
    return -1.0, x, y
