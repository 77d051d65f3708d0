"""A mesh under construction: the kernels' state, and the edits that Python makes to it."""

import copy
import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np

from hapgeo.design.compiled import dice
from hapgeo.design.mesh import state
from hapgeo.design.mesh.extension import Sky, cheapest_extension
from hapgeo.design.mesh.routing import hops_between, route_pending
from hapgeo.design.mesh.state import JOURNAL, MAY_SPLIT, PENDING, SOURCE, TARGET, WORK
from hapgeo.design.mesh.tree import link_range_m
from hapgeo.design.parts import Backbone, Lightpaths, Routes
from hapgeo.geo.geodesy import cartesian, distance_m, pairs_within
from hapgeo.physics.link import link_ber
from hapgeo.scenario import Scenario

UNLIMITED = 1_000_000
"""A detour or stretch that never binds."""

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
    stations = backbone.stations
    pairs = pairs_within(stations, link_range_m(scenario))
    pairs = pairs[np.equal(*backbone.network[pairs.T])]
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
        link_hops=link_hops,
        came_from=np.zeros(len(stations), np.int64),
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
        self.range_m = link_range_m(scenario)
        self.random = np.random.default_rng([scenario.seed, seed])
        xyz = self.sky.xyz
        self.span_m = np.linalg.norm(xyz[lightpaths.source] - xyz[lightpaths.target], axis=1)
        paths = np.zeros((len(self.span_m), 9), np.int32)
        paths[:, SOURCE], paths[:, TARGET] = lightpaths.source, lightpaths.target
        paths[:, state.IDEAL_HOPS] = np.ceil(self.span_m / (0.8 * self.range_m + 1e-9))
        paths[:, MAY_SPLIT] = self.span_m > 2 * self.range_m
        self.net = state.new_net(
            haps=len(self.stations),
            max_degree=int(self.sky.ports.max(initial=0)),
            wavelengths=min(scenario.wavelengths, len(paths) + 1),
            paths=paths,
            max_loss=float(loss_of(scenario.max_ber)) * (1 - 1e-9),
            dice=dice(scenario.seed, seed),
        )
        self._vacant: list[int] = []
        self._leeway = np.zeros(len(paths), np.int32)
        self._rough: set[int] = set()
        self._add_room()
        state.lift_all(self.net, self.random.permutation(len(paths)))

    def allow_detours(self) -> None:
        """Let lightpaths between lightly loaded HAPs go further round before a link is built.

        Their links have wavelengths to spare, so a detour costs nothing.
        """
        paths, wavelengths = self.net.paths, self.scenario.wavelengths
        own = np.bincount(paths[:, [SOURCE, TARGET]].ravel()) / 2
        busier = np.maximum(own[paths[:, SOURCE]], own[paths[:, TARGET]])
        self._leeway = np.minimum(1.5 * wavelengths // busier, 4).astype(np.int32)
        paths[:, state.IDEAL_HOPS] += self._leeway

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
        self._vacant = list(range(len(self.net.loss) - 1, room - 1, -1))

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
        if not self._vacant:
            self._add_room()
        link, first = self._vacant.pop(), self.sky.start[a]
        index = first + self.sky.near[first : self.sky.start[a + 1]].searchsorted(b)
        self.net.head[2 * link : 2 * link + 2], self.net.loss[link] = (b, a), self.sky.loss[index]
        self._rough.add(link)
        self.switch_on([link])
        return link

    def scrap(self, links: Iterable[int]) -> None:
        """Remove links that are switched off and carry nothing."""
        for link in links:
            self.net.head[2 * link : 2 * link + 2] = -1
            self._vacant.append(int(link))
            self._rough.discard(int(link))

    def sharpen(self) -> None:
        """Work out exact losses in place of the table's, which err high.

        Only the question whether a lightpath may be split needs them.
        """
        links = np.array(sorted(self._rough), np.int64)
        length_m = distance_m(*self.stations[self.ends(links).T])
        self.net.loss[links] = loss_of(link_ber(length_m, self.scenario))
        self.net.tally[WORK] += 2 * _CALL_WORK * len(links)
        self._rough.clear()

    def switch_on(self, links: Iterable[int]) -> None:
        """Let routes use built links."""
        net = self.net
        for arc in (2 * link + side for link in links for side in (0, 1)):
            hap = net.head[arc ^ 1]
            net.arcs[hap, net.degree[hap]] = arc
            net.degree[hap] += 1
            self.sky.ports[hap] -= 1

    def switch_off(self, links: Iterable[int]) -> None:
        """Keep new routes off some links. Routes on them stay, and their ports come free."""
        net = self.net
        for arc in (2 * link + side for link in links for side in (0, 1)):
            hap = net.head[arc ^ 1]
            net.degree[hap] -= 1
            self.sky.ports[hap] += 1
            row = net.arcs[hap]
            row[row.tolist().index(arc)] = row[net.degree[hap]]
            net.tally[WORK] += _CALL_WORK // 5

    def riders(self, links: np.ndarray | list[int]) -> np.ndarray:
        """Return the lightpaths that use any of these links."""
        holders = self.net.holder.reshape(-1, 2 * self.net.holder.shape[1])[links]
        return np.unique(holders[holders >= 0]).astype(np.int64)

    def lift(self, paths: np.ndarray) -> None:
        """Make lightpaths pending, to be routed longest first, with some chance in the order."""
        length = self.net.paths[paths, state.HOPS] + self.span_m[paths] / (self.range_m + 1)
        state.lift_all(self.net, paths[np.argsort(length + self.random.random(len(paths)))])

    def abandon(self, paths: np.ndarray) -> None:
        """Take lightpaths off their routes for the rest of a trial. Nothing may be pending."""
        state.lift_all(self.net, paths)
        self.net.tally[PENDING] = 0

    def route(self, stretch: int, patience: int = 0, detour: int = UNLIMITED) -> bool:
        """Route all pending lightpaths over the links as they are, if it can be done."""
        self.net.tally[WORK] += _CALL_WORK
        return route_pending(self.net, 0, detour, stretch, patience)

    def begin_trial(self) -> None:
        """Start to record changes of routes. Nothing may be pending."""
        self.net.tally[JOURNAL] = 0

    def end_trial(self, *, undo: bool) -> None:
        """Keep or undo the changes of routes since ``begin_trial``."""
        state.end_trial(self.net, undo)

    def joined(self, a: int, b: int) -> bool:
        """Tell whether links in service join two HAPs."""
        return hops_between(self.net, int(a), int(b)) >= 0

    def routes(self, paths: np.ndarray) -> Routes:
        """Return the present routes of some lightpaths."""
        return Routes(paths, self.net.paths[paths, state.WAVE], *state.trace(self.net, paths))

    def all_joined(self, haps: np.ndarray, *, build: bool = False) -> bool:
        """Tell whether some HAPs are all joined; with ``build``, add links so that they are."""
        return all((self.join if build else self.joined)(a, b) for a, b in pairwise(haps))

    def join(self, a: int, b: int) -> bool:
        """Build the links, if any, that two HAPs need to be joined; False if they cannot be."""
        if not self.joined(a, b):
            self._build_all(self._extension(self.sky, a, b, -1, 2.0, math.inf)[0])
        return self.joined(a, b)

    def grow(self, stretch: int, detour: int = UNLIMITED, patience: int = 0) -> bool:
        """Route all pending lightpaths, building links for those that find no room.

        Before each new link, up to ``patience`` lightpaths may be ejected to make room without it.
        """
        while not self.route(stretch, patience, detour):
            below_top = self.pending - 1
            if not self._make_room(below_top) and not route_pending(
                self.net, below_top, UNLIMITED, stretch, 4 * patience
            ):
                return False
        return True

    def _make_room(self, below_top: int) -> bool:
        """Build links for the top pending lightpath and route it, trying ever quieter routes."""
        path = self.net.pending[below_top]
        row, sky = self.net.paths[path], self.sky
        sky = sky._replace(link_hops=sky.link_hops + 1.5 * self._leeway[path].item())
        source, target = int(row[SOURCE]), int(row[TARGET])
        for leeway_m in (2 * self.range_m, math.inf):
            for loss_hops in (2.0, 2.0, 30.0, 1e5, 30.0):
                wave = self._likely_wave(source, target)
                new, loss = self._extension(sky, source, target, wave, loss_hops, leeway_m)
                if math.isinf(loss):
                    continue
                if loss > self.net.max_loss and loss_hops == 1e5:
                    row[MAY_SPLIT] = 1
                elif loss <= self.net.max_loss or row[MAY_SPLIT]:
                    self._build_all(new)
                    if route_pending(self.net, below_top, UNLIMITED, UNLIMITED, 0):
                        return True
        return False

    def _likely_wave(self, source: int, target: int) -> int:
        """Pick a wavelength that is free on many links of both ends."""
        net = self.net
        leaving = (net.holder[net.arcs[source, : net.degree[source]]] < 0).sum(axis=0)
        arriving = (net.holder[net.arcs[target, : net.degree[target]] ^ 1] < 0).sum(axis=0)
        can_build = 0.1 * (self.sky.ports[[source, target]] > 0)
        odds = (leaving + can_build[0]) * (arriving + can_build[1])
        odds *= self.random.random(len(odds))
        return int(np.argmax(odds))

    def _extension(
        self, sky: Sky, source: int, target: int, wave: int, loss_hops: float, leeway_m: float
    ) -> tuple[list[tuple[int, int]], float]:
        """Return the new links of the cheapest route, and its loss: infinite if there is none."""
        net, hap = self.net, int(target)
        net.tally[WORK] += 3 * _CALL_WORK
        if not cheapest_extension(net, sky, int(source), hap, wave, loss_hops, leeway_m):
            return [], math.inf
        new, loss = [], 0.0
        while hap != source:
            label, previous = net.label[hap], int(sky.came_from[hap])
            loss += net.loss[label >> 1] if label >= 0 else sky.loss[-1 - label]
            if label < 0:
                new.append((previous, hap))
            hap = previous
        return new, loss

    def _build_all(self, pairs: list[tuple[int, int]]) -> None:
        for a, b in pairs:
            if self.sky.ports[a] > 0 and self.sky.ports[b] > 0:
                self.build(a, b)
