"""Backup routes for every single loss, and the links that they need."""

import numpy as np

from hapgeo.design.mesh.draft import Draft
from hapgeo.design.mesh.routing import quiet_route
from hapgeo.design.mesh.state import MAY_SPLIT, SOURCE, TARGET, UNLIMITED, WORK
from hapgeo.design.parts import Backup

_STRETCH = 4
_EVERY_LOSS_HAPS = 100
_NEAR_HAPS = 5


def needless_splits(draft: Draft) -> np.ndarray:
    """Return the lightpaths over the BER limit that links built since could carry within it."""
    net = draft.net
    routes = draft.routes(np.flatnonzero(net.paths[:, MAY_SPLIT]))
    if len(routes.lightpath) == 0:
        return routes.lightpath
    draft.sharpen()
    loss = np.add.reduceat(net.loss[routes.arcs >> 1], routes.starts[:-1])
    split = routes.lightpath[loss > net.max_loss]
    pairs, pair = np.unique(net.paths[split][:, [SOURCE, TARGET]], axis=0, return_inverse=True)
    quiet = [quiet_route(net, int(source), int(target)) > 0 for source, target in pairs]
    return split[np.array(quiet, bool)[pair.ravel()]]


def mend_splits(draft: Draft) -> bool:
    """Reroute needlessly split lightpaths, building links if need be. False if that fails."""
    while len(paths := needless_splits(draft)):
        draft.lift(paths)
        if not draft.grow(UNLIMITED, patience=200):
            return False
    return True


class Survival:
    """Tests a draft against single losses, and keeps the backups of the last one that passed.

    A loss must leave the rest of its network in one piece, whether or not traffic crosses there.
    ``proven`` tells whether that last test tried every loss, so that ``backups`` is complete.
    """

    def __init__(self, draft: Draft) -> None:
        self.backups: list[Backup] = []
        self.proven = False
        self._draft = draft
        self._hardest: dict[tuple[int, int], int] = {}  # when each loss last failed a test

    def build(self) -> bool:
        """Add links until the draft survives every loss. False if it cannot."""
        draft = self._draft
        while True:
            links, haps = len(draft.links), np.flatnonzero(draft.net.degree)
            if not (mend_splits(draft) and self._survives(draft, haps, build=True)):
                return False
            # New links can make a relay fly, or a split needless. A large mesh gains a few links in
            # nearly every pass, so there a needless split of a backup is let stand.
            woken = np.count_nonzero(draft.net.degree) > len(haps)
            splits = len(haps) <= _EVERY_LOSS_HAPS and draft.net.paths[:, MAY_SPLIT].any()
            if len(draft.links) == links or not (woken or splits or len(needless_splits(draft))):
                return True

    def holds(self, changed: np.ndarray) -> bool:
        """Tell whether the draft still survives; in a large one, only the losses near a change."""
        draft, haps = self._draft, np.flatnonzero(self._draft.net.degree)
        if len(haps) > _EVERY_LOSS_HAPS:
            xyz = draft.sky.xyz
            away_m = np.linalg.norm(xyz[haps, None] - xyz[changed], axis=2).min(axis=1)
            haps = haps[np.argsort(away_m, kind="stable")[: len(changed) + _NEAR_HAPS]]
        elif len(needless_splits(draft)):
            return False
        scratch = draft.scratch_copy()
        passed = self._survives(scratch, haps, build=False)
        draft.net.tally[WORK:] = scratch.net.tally[WORK:]
        return passed

    def _survives(self, draft: Draft, haps: np.ndarray, *, build: bool) -> bool:
        links = dict.fromkeys(
            link for hap in haps.tolist() for link in draft.links_at(hap).tolist()
        )
        losses = [(link, -1) for link in links]
        if draft.scenario.survive == "hap":
            losses = [(-1, hap) for hap in haps.tolist()] + losses
        whole, backups = len(haps) == np.count_nonzero(draft.net.degree), []
        for loss in sorted(losses, key=lambda loss: -self._hardest.get(loss, 0)):
            backup = _backup(draft, *loss, build=build)
            if backup is None:
                self._hardest[loss] = draft.work
                return False
            backups.append(backup)
        self.backups, self.proven = backups, whole and (build or len(haps) <= _EVERY_LOSS_HAPS)
        return True


def _backup(draft: Draft, link: int, hap: int, *, build: bool) -> Backup | None:
    """Reroute what one loss displaces, and put everything back. Links that it builds stay."""
    links = np.array([link]) if hap < 0 else draft.links_at(hap)
    ends, riders, ports = draft.ends(links).ravel(), draft.riders(links), draft.sky.ports
    doomed = (draft.net.paths[riders][:, [SOURCE, TARGET]] == hap).any(axis=1)
    draft.switch_off(links)
    # A lost link still holds its ports, and a lost HAP offers none.
    held = np.bincount(ends, minlength=len(ports))
    held[hap] += (ports[hap] - held[hap]) * (hap >= 0)
    ports -= held
    draft.begin_trial()
    draft.abandon(riders[doomed])
    draft.lift(riders[~doomed])
    passed = draft.all_joined(np.setdiff1d(ends, hap), build=build)
    passed = passed and (draft.grow(_STRETCH) if build else draft.route(_STRETCH))
    backup = Backup(link, hap, draft.routes(riders[~doomed])) if passed else None
    draft.end_trial(undo=True)
    ports += held
    draft.switch_on(links)
    draft.net.tally[WORK] += 150_000
    return backup
