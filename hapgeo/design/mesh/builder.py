"""From stations and traffic to a finished mesh."""

import math

import numpy as np

from hapgeo.design.mesh.draft import Draft
from hapgeo.design.mesh.relays import with_spares
from hapgeo.design.mesh.rewiring import STRETCH, Acceptable, prune, rewire, shorten
from hapgeo.design.mesh.state import UNLIMITED
from hapgeo.design.mesh.survival import Survival, mend_splits
from hapgeo.design.parts import Backbone, Backup, Layout, Lightpaths, Mesh, Routes
from hapgeo.design.problem import Problem, ShortOfEnergy
from hapgeo.scenario import Scenario

_DETOUR = 2  # hops over the ideal beyond which a new link is built instead
_ATTEMPTS = 10
_LARGE_HAPS = 150


def links_needed(
    lightpaths: Lightpaths, edges: np.ndarray, haps: int, scenario: Scenario
) -> np.ndarray:
    """Return the fewest links of each HAP: for its own lightpaths, its network, and survival."""
    ends = [np.bincount(end, minlength=haps) for end in (lightpaths.source, lightpaths.target)]
    need = -(-np.maximum(*ends) // scenario.wavelengths)
    need[edges] = np.maximum(need[edges], 1)
    return need + (need > 0) * (scenario.survive != "none")


def ports_of(problem: Problem, layout: Layout, backbone: Backbone) -> np.ndarray:
    """Return how many links each station can power."""
    beams = np.zeros(len(backbone.stations), int)
    beams[: len(layout.stations)] = layout.beams
    return problem.ports(beams, backbone.stations)


def build_mesh(
    problem: Problem,
    layout: Layout,
    backbone: Backbone,
    lightpaths: Lightpaths,
    *,
    work: int,
    seed: int = 0,
    most_links: int = UNLIMITED,
) -> Mesh:
    """Grow a mesh that carries the lightpaths, then spend some work on removing links.

    If HAPs run out of ports, it starts again more frugally and with spare relays beside them,
    unless the limit was ``most_links`` and not energy.

    Raises:
        ShortOfEnergy: HAPs need more links than they may have.
    """
    scenario, kept = problem.scenario, len(layout.stations)
    frugal, unrouted = False, math.inf
    for _ in range(_ATTEMPTS if most_links == UNLIMITED else 1):
        ports = np.minimum(ports_of(problem, layout, backbone), most_links)
        if np.any(links_needed(lightpaths, backbone.edges, len(ports), scenario) > ports):
            break
        draft = Draft(backbone, ports, lightpaths, scenario, seed, 6.0 if frugal else 2.5)
        if _grown(draft, backbone, frugal=frugal):
            backups = _refined(draft, np.arange(kept, len(ports)), work)
            if backups is not None:
                return _finished(draft, kept, backups)
        if frugal and draft.pending > 0.9 * unrouted:
            break  # the spare relays did not help
        if draft.pending > 0.3 * len(lightpaths.gbps) and 2 * len(draft.links) > 0.6 * ports.sum():
            break  # ports are short everywhere, and by far
        unrouted = draft.pending if frugal else math.inf
        full = np.flatnonzero((draft.sky.ports <= 1) & (draft.net.degree > 0))
        if frugal and len(full) == 0:
            break  # the next attempt would be the same
        if not frugal:  # a gap that is short of relays is mended first, without detours
            full = full[full >= kept]
            frugal = len(full) == 0
        backbone = with_spares(problem, backbone, full)
    raise ShortOfEnergy


def _grown(draft: Draft, backbone: Backbone, *, frugal: bool) -> bool:
    """Build links as lightpaths need them. A frugal build saves ports, and takes long detours."""

    def joined() -> bool:
        return all(draft.join(a, b) for a, b in backbone.edges)

    if len(draft.stations) > _LARGE_HAPS:  # too large for rewiring to undo a wasteful start
        draft.allow_detours()
    if frugal:
        return joined() and draft.grow(2 * STRETCH, patience=500)
    return draft.grow(1, _DETOUR, patience=200) and joined()


def _refined(draft: Draft, relays: np.ndarray, work: int) -> list[Backup] | None:
    """Thin the mesh out and protect it. Returns the backups, or None if ports run out."""
    if draft.scenario.survive == "none":
        _thin(draft, relays, work, 0, lambda _: True)
        return [] if mend_splits(draft) else None
    _thin(draft, relays[:0], work // 8, 1, lambda _: True)
    survival = Survival(draft)
    if not survival.build():
        return None
    # Each test tries every loss, so the same thinning takes several times the work.
    prune(draft, relays, 2 * work, survival.holds)
    rewire(draft, 1, 2 * work, survival.holds)
    prune(draft, relays, work // 2, survival.holds)
    return survival.backups if survival.proven or survival.build() else None


def _thin(
    draft: Draft, relays: np.ndarray, work: int, spare_links: int, acceptable: Acceptable
) -> None:
    if work == 0:
        return
    stop = draft.work + work
    # A large mesh gains more from one whole pass of pruning than from rewiring a few regions.
    share = 0.9 if len(draft.stations) > _LARGE_HAPS else 0.5
    prune(draft, relays, int(work * share), acceptable)
    shorten(draft)
    rewire(draft, spare_links, int((stop - draft.work) * 0.9), acceptable)
    prune(draft, relays, max(stop - draft.work, work // 10), acceptable)


def _finished(draft: Draft, kept: int, backups: list[Backup]) -> Mesh:
    """Renumber what is in use. The first ``kept`` stations stay even if they have no link."""
    links = draft.links
    links = links[np.lexsort(np.sort(draft.ends(links), axis=1).T[::-1])]
    flying = (draft.net.degree > 0) | (np.arange(len(draft.stations)) < kept)
    hap_number, link_number = (
        np.append(np.cumsum(flying) - 1, -1),
        np.full(len(draft.net.loss) + 1, -1),
    )
    link_number[links] = np.arange(len(links))

    def renumbered(routes: Routes) -> Routes:
        return routes._replace(arcs=2 * link_number[routes.arcs >> 1] + (routes.arcs & 1))

    return Mesh(
        stations=draft.stations[flying],
        links=hap_number[draft.ends(links)],
        routes=renumbered(draft.routes(np.arange(len(draft.net.paths)))),
        backups=sorted(
            (Backup(link_number[b.link], hap_number[b.hap], renumbered(b.routes)) for b in backups),
            key=lambda backup: (backup.hap, backup.link),
        ),
    )
