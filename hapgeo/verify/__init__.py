"""The verifier: it recomputes a plan from its geometry and scenario, and trusts no stored figure.

It shares ``physics`` and ``geo`` with the planner and nothing of ``design``, so that a fault in the
planner cannot hide itself.
"""

from __future__ import annotations

import os

from hapgeo.result import Plan
from hapgeo.verify.violation import Violation

__all__ = ["Violation", "check"]


def check(plan: Plan | str | os.PathLike[str]) -> list[Violation]:
    """Return all that is wrong with a plan or its GeoPackage, root causes first. Empty if sound.

    Raises:
        InputError: The file cannot be read as a plan at all.
    """
    from hapgeo.verify.audit import audit

    if not isinstance(plan, Plan):
        from hapgeo.io.geopackage import read_plan

        plan = read_plan(plan)
    return audit(plan)
