"""A mesh under construction: the kernels' state, and the edits that Python makes to it."""

import copy
import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from hapgeo.design.compiled import dice
from hapgeo.design.mesh import growth, state
from hapgeo.design.mesh.extension import Sky, cheapest_extension
from hapgeo.design.mesh.routing import hops_between, route_pending
from hapgeo.design.mesh.state import (
    JOURNAL,
    MAY_SPLIT,
    PENDING,
    SOURCE,
    TARGET,
    UNLIMITED,
    VACANT,
    WORK,
)
from hapgeo.design.mesh.tree import link_range_m, linkable_pairs
from hapgeo.design.parts import Backbone, Lightpaths, Routes
from hapgeo.geo.geodesy import cartesian, distance_m
from hapgeo.physics.link import link_ber
from hapgeo.scenario import Scenario

_MOST_LINKS_PER_HAP = 500
_CALL_WORK = 30_000  # what one edit from Python costs, in the kernels' units


def loss_of(ber: np.ndarray | float) -> np.ndarray:
    """Return −ln(1 − BER), which adds up along a route."""
    return -np.log1p(-ber)


@lru_cache(maxsize=8)
def _loss_table(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    lengths = link_range_m(scenario) * np.linspace(0, 1, 100) ** 0.4
    return lengths, loss_of(link_ber(lengths, scenario))


def _sky(backbone: Backbone, ports: np.ndarray, link_hops: float, scenario: Scenario) -> Sky:
    stations, pairs = backbone.stations, linkable_pairs(backbone, scenario)
    loss = np.interp(distance_m(*stations[pairs.T]), *_loss_table(scenario))
    one, other = np.concatenate([pairs, pairs[:, ::-1]]).T
    order = np.lexsort((other, one))
    return Sky(
        xyz=cartesian(stations),
        start=np.searchsorted(one[order], np.arange(len(stations) + 1)),
        near=other[order].astype(np.int32),
        loss=np.tile(loss, 2)[order],
        ports=np.minimum(ports, _MOST_LINKS_PER_HAP).astype(np.int64),
        spare=backbone.spare,
        range_m=link_range_m(scenario),
        link_hops=link_hops,
        came_from=np.zeros(len(stations), np.int64),
        came_by=np.zeros(len(stations), np.int64),
    )


class Draft:
    """Links and routes between a backbone's stations, each with so many ports for links.

    It starts with no link, and with every lightpath pending. Building a link counts as much as
    ``link_hops`` hops over built ones.
    """

    def __init__(
        self,
        backbone: Backbone,
        ports: np.ndarray,
        lightpaths: Lightpaths,
        scenario: Scenario,
        seed: int,
        link_hops: float = 2.5,
    ) -> None:
        self.stations, self.scenario = backbone.stations, scenario
        self.sky = _sky(backbone, ports, link_hops, scenario)
        self.random = np.random.default_rng([scenario.seed, seed])
        xyz = self.sky.xyz
        self.span_m = np.linalg.norm(xyz[lightpaths.source] - xyz[lightpaths.target], axis=1)
        self._mean_span = self.span_m.sum() / (len(self.span_m) * self.sky.range_m + 1)
        paths = np.zeros((len(self.span_m), state.JOURNALLED + 1), np.int32)
        paths[:, SOURCE], paths[:, TARGET] = lightpaths.source, lightpaths.target
        paths[:, state.IDEAL_HOPS] = np.ceil(self.span_m / (0.8 * self.sky.range_m + 1e-9))
        paths[:, MAY_SPLIT] = self.span_m > 2 * self.sky.range_m
        self.net = state.new_net(
            haps=len(self.stations),
            max_degree=int(self.sky.ports.max(initial=0)),
            wavelengths=min(scenario.wavelengths, len(paths) + 1),
            paths=paths,
            max_loss=float(loss_of(scenario.max_ber)) * (1 - 1e-9),
            dice=dice(scenario.seed, seed),
        )
        self._add_room()
        state.lift_all(self.net, self.random.permutation(len(paths)))

    def allow_detours(self) -> None:
        """Let lightpaths between lightly loaded HAPs go further round before a link is built.

        Their links have wavelengths to spare, so a detour costs nothing.
        """
        paths, wavelengths = self.net.paths, self.scenario.wavelengths
        own = np.bincount(paths[:, [SOURCE, TARGET]].ravel()) / 2
        busier = np.maximum(own[paths[:, SOURCE]], own[paths[:, TARGET]])
        paths[:, state.LEEWAY] = np.minimum(1.5 * wavelengths // busier, 4)
        paths[:, state.IDEAL_HOPS] += paths[:, state.LEEWAY]

    def scratch_copy(self) -> "Draft":
        """Return a copy to try other routes on, even while a trial is open. It cannot build."""
        twin = copy.copy(self)
        names = ("arcs", "degree", "free", "holder", "onward", "paths", "tally")
        twin.net = self.net._replace(
            journal=np.empty_like(self.net.journal),
            **{name: getattr(self.net, name).copy() for name in names},
        )
        twin.sky = self.sky._replace(ports=self.sky.ports.copy())
        twin.net.paths[:, state.JOURNALLED] = 0
        twin.net.tally[WORK] += self.net.holder.size + self.net.paths.size
        return twin

    def _add_room(self) -> None:
        room = len(self.net.loss)
        self.net = state.with_room(self.net, room + max(room // 2, len(self.stations)))

    @property
    def links(self) -> np.ndarray:
        """The numbers of the links that are in service."""
        in_use = np.arange(self.net.arcs.shape[1]) < self.net.degree[:, None]
        return np.unique(self.net.arcs[in_use] >> 1).astype(np.int64)

    @property
    def pending(self) -> int:
        """The number of lightpaths that wait for a route."""
        return int(self.net.tally[PENDING])

    @property
    def work(self) -> int:
        """The work done so far: about a nanosecond a unit."""
        return int(self.net.tally[WORK])

    def ends(self, links: np.ndarray | int) -> np.ndarray:
        """Return the HAPs of links; arc 2l runs from the first to the second."""
        return self.net.head.reshape(-1, 2)[links][..., ::-1].astype(np.int64)

    def links_at(self, hap: int) -> np.ndarray:
        """Return the links in service at a HAP."""
        return self.net.arcs[hap, : self.net.degree[hap]] >> 1

    def build(self, a: int, b: int) -> int:
        """Build a link between two HAPs in range, and return its number."""
        if self.net.tally[VACANT] == 0:
            self._add_room()
        return growth.build_link(self.net, self.sky, int(a), int(b))

    def scrap(self, links: np.ndarray) -> None:
        """Remove links that are switched off and carry nothing."""
        net, top = self.net, self.net.tally[VACANT]
        net.head.reshape(-1, 2)[links], net.rough[links] = -1, False
        net.vacant[top : top + len(links)] = links
        net.tally[VACANT] += len(links)

    def sharpen(self) -> None:
        """Work out exact losses in place of the table's, which err high.

        Only the question whether a lightpath may be split needs them.
        """
        links = np.flatnonzero(self.net.rough)
        length_m = distance_m(*self.stations[self.ends(links).T])
        self.net.loss[links] = loss_of(link_ber(length_m, self.scenario))
        self.net.tally[WORK] += 2 * _CALL_WORK * len(links)
        self.net.rough[links] = False

    def switch_on(self, links: np.ndarray) -> None:
        """Let routes use built links."""
        for link in links.tolist():
            growth.switch(self.net, self.sky.ports, link, True)

    def switch_off(self, links: np.ndarray) -> None:
        """Keep new routes off some links. Routes on them stay, and their ports come free."""
        for link in links.tolist():
            growth.switch(self.net, self.sky.ports, link, False)
        self.net.tally[WORK] += len(links) * 2 * _CALL_WORK // 5

    def riders(self, links: np.ndarray | list[int]) -> np.ndarray:
        """Return the lightpaths that use any of these links."""
        holders = self.net.holder.reshape(-1, 2 * self.net.holder.shape[1])[links]
        return np.unique(holders[holders >= 0]).astype(np.int64)

    def lift(self, paths: np.ndarray) -> None:
        """Make lightpaths pending, to be routed longest first, with some chance in the order."""
        length = self.net.paths[paths, state.HOPS] + self.span_m[paths] / (self.sky.range_m + 1)
        state.lift_all(self.net, paths[np.argsort(length + self.random.random(len(paths)))])

    def abandon(self, paths: np.ndarray) -> None:
        """Take lightpaths off their routes for the rest of a trial. Nothing may be pending."""
        state.lift_all(self.net, paths)
        self.net.tally[PENDING] = 0

    def route(self, stretch: int, patience: int = 0) -> bool:
        """Route all pending lightpaths over the links as they are, if it can be done."""
        self.net.tally[WORK] += _CALL_WORK
        return route_pending(self.net, 0, UNLIMITED, stretch, patience)

    def begin_trial(self) -> None:
        """Start to record changes of routes. Nothing may be pending."""
        self.net.tally[JOURNAL] = 0

    def end_trial(self, *, undo: bool) -> None:
        """Keep or undo the changes of routes since ``begin_trial``."""
        state.end_trial(self.net, undo)

    def joined(self, a: int, b: int) -> bool:
        """Tell whether links in service join two HAPs."""
        return hops_between(self.net, int(a), int(b), UNLIMITED) >= 0

    def routes(self, paths: np.ndarray) -> Routes:
        """Return the present routes of some lightpaths."""
        return Routes(paths, self.net.paths[paths, state.WAVE], *state.trace(self.net, paths))

    def all_joined(self, haps: np.ndarray, *, build: bool = False) -> bool:
        """Tell whether some HAPs are all joined; with ``build``, add links so that they are."""
        return all((self.join if build else self.joined)(a, b) for a, b in pairwise(haps))

    def join(self, a: int, b: int) -> bool:
        """Build the links, if any, that two HAPs need to be joined; False if they cannot be."""
        if self.joined(a, b):
            return True
        sky, a, b = self.sky, int(a), int(b)
        if cheapest_extension(self.net, sky, a, b, -1, sky.link_hops, 2.0, math.inf) < math.inf:
            while growth.build_extension(self.net, sky, a, b) == growth.OUT_OF_ROOM:
                self._add_room()
        return self.joined(a, b)

    def grow(self, stretch: int, detour: int = UNLIMITED, patience: int = 0) -> bool:
        """Route all pending lightpaths, building links for those that find no room.

        Before each new link, up to ``patience`` lightpaths may be ejected to make room without it.
        Long routes are slow to find, so where they are the rule it is fewer.
        """
        patience = int(patience / max(self._mean_span / 2, 1) ** 2)
        while True:
            outcome = growth.grow(self.net, self.sky, detour, stretch, patience)
            if outcome != growth.OUT_OF_ROOM:
                return outcome == growth.DONE
            self._add_room()
