"""One planning problem, as the solvers see it, and the means that they may spend on it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from hapgeo.design.airspace import Airspace
from hapgeo.design.parts import Sites
from hapgeo.physics.energy import max_links, solar_budget_kwh
from hapgeo.physics.ground import ground_height_m
from hapgeo.physics.ring import Ring
from hapgeo.progress import Progress, silent
from hapgeo.scenario import Scenario

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

SNAP_M = 1.0
"""The most that a position moves when it is snapped to the solver's grid."""

_EFFORT = {"quick": 0.1, "normal": 1.0, "thorough": 8.0}
_WORK_PER_SECOND = 0.62e9


class Blocked(Exception):
    """A solver found no plan. The planner turns this into an error that names a remedy."""


class ShortOfEnergy(Blocked):
    """HAPs cannot power the beams and links that they need."""


class ShortOfAirspace(Blocked):
    """The HAPs that some sites need do not fit within reach of them."""


@dataclass(frozen=True)
class Gateways:
    """Gateways, and each node's traffic with them.

    Nodes use only gateways of their own group: those that gaps within ``max_gap_km`` lead to.
    """

    points: np.ndarray
    height_m: np.ndarray
    capacity_gbps: np.ndarray
    group: np.ndarray
    node_group: np.ndarray
    node_gbps: np.ndarray


@dataclass(frozen=True)
class Demands:
    """The user's traffic, between rows of nodes."""

    source: np.ndarray
    target: np.ndarray
    gbps: np.ndarray


@dataclass(frozen=True)
class Problem:
    """What is to be planned.

    Attributes:
        scenario: The user's settings, with ``ground_elevation_m`` at the lowest site. Beams that
            suit that site give every higher one more power, over a proportionally smaller disk.
        nodes: The nodes that can be served, in an order that does not depend on the input's.
        reasons: For every input node, why no plan can serve it, or None.
        total_value: The value of all input nodes.
        existing: Stations of the HAPs that already fly.
    """

    scenario: Scenario
    nodes: Sites
    reasons: np.ndarray
    total_value: float
    demands: Demands | None
    gateways: Gateways | None
    airspace: Airspace
    existing: np.ndarray
    progress: Progress
    threads: int | None

    def with_settings(self, **changes: object) -> "Problem":
        """Return the same problem under other settings."""
        return replace(self, scenario=self.scenario.replace(**changes))

    def silenced(self) -> "Problem":
        """Return the same problem, for work that reports no progress of its own."""
        return replace(self, progress=silent)

    def reach_m(self, height_m: np.ndarray, ring: Ring) -> np.ndarray:
        """Return how far sites this far below the HAPs may be from their HAP's station."""
        return reach_m(height_m, ring, self.scenario)

    def ports(self, beams: np.ndarray | int, points: np.ndarray) -> np.ndarray:
        """Return how many links fit beside so many beams, in a plan over these points."""
        return max_links(beams, solar_budget_kwh(points[:, 1], self.scenario), self.scenario)

    def work(self, seconds: float, most: float = np.inf) -> int:
        """Return a budget of kernel work, which is what makes results repeatable.

        ``seconds`` is roughly its time on one core for 3,000 nodes at normal effort. It grows with
        the input, beyond 20,000 nodes more slowly. ``most`` caps it for small problems.
        """
        size = max(len(self.nodes.points) / 3000, 1.0)
        scale = min(size, 4 * size**0.29)
        return int(min(seconds * scale, most) * _EFFORT[self.scenario.effort] * _WORK_PER_SECOND)

    def map(self, function: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        """Apply a function to independent items on all cores, and keep their order."""
        threads = min(self.threads or _cores(), len(items))
        if threads <= 1:
            return [function(item) for item in items]
        pool = ThreadPoolExecutor(threads)
        try:
            return list(pool.map(function, items))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def start(self, task: Callable[[], _Result]) -> Callable[[], _Result]:
        """Start a task on the side, given a second core. Call what comes back for its result."""
        if (self.threads or _cores()) == 1:
            return task
        pool = ThreadPoolExecutor(1)
        future = pool.submit(task)
        pool.shutdown(wait=False)
        return future.result


def reach_m(height_m: np.ndarray, ring: Ring, scenario: Scenario) -> np.ndarray:
    """Return a ring's radius at some heights, less the drift and the snapping error."""
    return ring.radius_m * height_m / ground_height_m(scenario) - scenario.drift_m - SNAP_M


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
