"""What the steps of the planner hand to each other: plain arrays, indexed from 0."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hapgeo.physics.ring import Ring


class Sites(NamedTuple):
    """Everything on the ground that takes a wavelength: nodes, and each wavelength of a gateway.

    Attributes:
        points: Longitude and latitude.
        height_m: How far the HAPs fly above each.
        value: What serving each is worth, where not all can be served.
        node: The row of the node, or -1.
        gateway: The row of the gateway, or -1.
    """

    points: np.ndarray
    height_m: np.ndarray
    value: np.ndarray
    node: np.ndarray
    gateway: np.ndarray

    def take(self, rows: np.ndarray) -> "Sites":
        """Return some of the sites."""
        return Sites(*(column[rows] for column in self))


class Payload(NamedTuple):
    """One HAP's beams: a ring, the azimuth of its first place, and what is carried.

    ``places`` lists the carried beams: -1 for the principal, and 0 to m − 1 round the ring.
    """

    ring: Ring
    turn_deg: float
    places: tuple[int, ...]

    @classmethod
    def whole(cls, ring: Ring) -> "Payload":
        """Return the ring with all its beams."""
        return cls(ring, 0.0, tuple(range(-1, ring.m)))


@dataclass(frozen=True)
class Layout:
    """Where HAPs fly and whom they serve. The first ``fixed`` were flying already.

    Attributes:
        ring: Every site is within this ring's reach of its owner.
        owner: The HAP of each site, or -1.
        payloads: Each HAP's own beams in a tailored fleet; None if all carry the whole ring.
    """

    sites: Sites
    ring: Ring
    stations: np.ndarray
    owner: np.ndarray
    fixed: int = 0
    payloads: tuple[Payload, ...] | None = None

    @property
    def load(self) -> np.ndarray:
        """How many sites each HAP serves."""
        return np.bincount(self.owner[self.owner >= 0], minlength=len(self.stations))

    @property
    def beams(self) -> np.ndarray:
        """How many beams each HAP carries: none if it serves nothing."""
        carried = [len(p.places) for p in self.payloads] if self.payloads else self.ring.m + 1
        return (self.load > 0) * np.asarray(carried)

    @property
    def served_nodes(self) -> Sites:
        """The sites that are nodes and have a HAP."""
        return self.sites.take((self.sites.node >= 0) & (self.owner >= 0))

    def payload(self, hap: int) -> Payload:
        """Return a serving HAP's beams."""
        return self.payloads[hap] if self.payloads else Payload.whole(self.ring)

    def members(self) -> list[np.ndarray]:
        """Return the sites of each HAP."""
        order = np.argsort(self.owner, kind="stable")[np.sum(self.owner < 0) :]
        return np.split(order, np.cumsum(self.load))[:-1]

    def without_idle(self) -> "Layout":
        """Return the layout less the new HAPs that serve nothing."""
        kept = (self.load > 0) | (np.arange(len(self.stations)) < self.fixed)
        number = np.append(np.cumsum(kept) - 1, -1)
        payloads = self.payloads and tuple(self.payloads[hap] for hap in np.flatnonzero(kept))
        return replace(
            self, stations=self.stations[kept], owner=number[self.owner], payloads=payloads
        )


class Lightpaths(NamedTuple):
    """One-way flows between HAPs, each at most one wavelength's worth."""

    source: np.ndarray
    target: np.ndarray
    gbps: np.ndarray


class Backbone(NamedTuple):
    """All stations, the layout's and then the relays', such that each network can be linked up.

    Attributes:
        network: A label for each station. Only HAPs with the same label may be linked.
        edges: Pairs in link range that span each network.
        spare: Relays that are left out of the plan unless they get a link.
    """

    stations: np.ndarray
    network: np.ndarray
    edges: np.ndarray
    spare: np.ndarray


class Routes(NamedTuple):
    """Routes of some lightpaths: route i is ``arcs[starts[i]:starts[i + 1]]``.

    Arc 2l runs along link l from its first HAP to its second, and arc 2l + 1 runs back.
    """

    lightpath: np.ndarray
    wavelength: np.ndarray
    starts: np.ndarray
    arcs: np.ndarray


class Backup(NamedTuple):
    """The routes that lightpaths take after one loss. The part that is not lost is -1."""

    link: int
    hap: int
    routes: Routes


class Mesh(NamedTuple):
    """Links and routes. ``stations`` are the layout's, followed by the relays'."""

    stations: np.ndarray
    links: np.ndarray
    routes: Routes
    backups: list[Backup]


class GatewayFlows(NamedTuple):
    """How the traffic of each HAP's nodes reaches gateways, and the same amount comes back."""

    hap: np.ndarray
    gateway: np.ndarray
    feeder_hap: np.ndarray
    gbps: np.ndarray


class Traffic(NamedTuple):
    """What a layout's mesh has to carry."""

    lightpaths: Lightpaths
    gateway_flows: GatewayFlows | None


class Design(NamedTuple):
    """A whole network, and its daily cost."""

    layout: Layout
    traffic: Traffic
    mesh: Mesh
    cost: float
