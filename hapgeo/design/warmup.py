"""Shorten the first run: a child process compiles the mesh's kernels while this one places HAPs.

The child meshes a toy network through ``Draft``, so a new kind of switching needs nothing here.
"""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from types import SimpleNamespace
from typing import Any

import numpy as np

from hapgeo.design.compiled.cache import announcing_compilation
from hapgeo.design.compiled.child import compiling_in_child, end_with_parent
from hapgeo.design.mesh.builder import draft_type
from hapgeo.design.mesh.draft import Draft
from hapgeo.design.mesh.rewiring import prune, rewire
from hapgeo.design.problem.network import Backbone, Flows
from hapgeo.design.problem.params import SolverParams
from hapgeo.progress import Progress
from hapgeo.scenario import Scenario

_HAPS = 8
_WORK = 20_000_000


@contextmanager
def compiling(scenario: Scenario, progress: Progress, threads: int | None) -> Iterator[None]:
    """Announce any compiling that a plan needs, and share it with a second core if there is one."""
    shared = scenario.method != "paper" and (threads or os.cpu_count() or 1) > 1
    child = compiling_in_child([__name__, scenario.switching], is_for_child)
    with announcing_compilation(progress), child if shared else nullcontext():
        yield


def is_for_child(module: str) -> bool:
    """Tell whether the child compiles a module's kernels. Placement itself waits for the tree."""
    return module.startswith("hapgeo.design.mesh.") and module != "hapgeo.design.mesh.tree"


def mesh_a_toy(switching: str) -> None:
    """Call the mesh's kernels, in the order in which a plan needs them."""
    scenario = Scenario().replace(switching=switching, wavelengths=2)
    problem: Any = SimpleNamespace(
        scenario=scenario, params=SolverParams(), effort=1, checkpoint=lambda: None
    )
    haps = np.arange(_HAPS)
    chain = np.column_stack([haps[:-1], haps[1:]])
    backbone = Backbone(
        stations=np.column_stack([haps % 3, haps // 3]) / 10,
        network=np.zeros_like(haps),
        edges=chain,
        spare=np.zeros(_HAPS, bool),
        is_relay=np.zeros(_HAPS, bool),
        credit=np.zeros_like(haps),
    )
    source, target = np.nonzero(haps[:, None] != haps)
    flows = Flows(source, target, np.full(len(source), scenario.wavelength_gbps))
    draft: Draft = draft_type(scenario)(problem, backbone, np.full(_HAPS, _HAPS), flows)
    draft.start(chain)
    draft = draft.restarted(_WORK)
    prune(draft, haps[:0], _WORK, lambda _: True)
    rewire(draft, 0, _WORK, lambda _: True)
    draft.straighten()


if __name__ == "__main__":
    end_with_parent()
    gc.disable()  # the compiler makes millions of objects, and this process is short-lived
    mesh_a_toy(sys.argv[1])
