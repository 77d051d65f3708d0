"""Errors for impossible scenarios: which limit binds, and a value that would do."""

import bisect
import math
from collections.abc import Callable, Sequence

import numpy as np

from hapgeo.design.problem import SNAP_M, Blocked, Problem, ShortOfEnergy
from hapgeo.errors import InfeasibleError
from hapgeo.physics.energy import energy_kwh_day, max_ring_size, solar_budget_kwh, worst_day_kwh_m2
from hapgeo.physics.ring import widest_rings
from hapgeo.scenario import Scenario

_LINK_COUNTS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 48, 64, 100, 200, 400)
_POLAR_CIRCLE_DEG = 66.5


def require_beam(scenario: Scenario) -> None:
    """Fail unless a HAP can power one beam, and some payload holds a site while the HAP drifts."""
    if scenario.panel_area_m2 is None and max_ring_size(0, scenario) < 0:
        need = _rounded_up(energy_kwh_day(1, 0, scenario))
        raise InfeasibleError(
            f"Solar energy binds: a HAP with one beam and no link needs {need:g} kWh a day, and "
            f"solar_kwh is {scenario.solar_kwh:g}. Set solar_kwh to {need:g} or more."
        )
    require_reach(max((r.radius_m for r in widest_rings([0, 64], scenario)), default=0.0), scenario)


def require_reach(radius_m: float, scenario: Scenario) -> None:
    """Fail unless a footprint of this radius outlasts the drift."""
    spare_m = radius_m - 3 * SNAP_M
    if spare_m <= 0:
        raise InfeasibleError(
            f"Received power binds: the widest beam with enough of it lights {radius_m:.1f} m. "
            "Raise aperture_radius_m or beam_power_w, or lower margin_db or attenuation_per_m."
        )
    if spare_m <= scenario.drift_m:
        raise InfeasibleError(
            f"Drift binds: the beams reach {radius_m:,.0f} m, and drift_m is {scenario.drift_m:g}. "
            f"Set drift_m below {math.floor(spare_m)}, or raise aperture_radius_m."
        )


def require_daylight(latitudes: np.ndarray, scenario: Scenario) -> None:
    """Fail if panels are to power HAPs where the sun stays down for a whole day."""
    worst = latitudes[np.argmax(np.abs(latitudes))]
    if scenario.panel_area_m2 is not None and worst_day_kwh_m2(worst) < 1e-6:
        raise InfeasibleError(
            f"Polar night: at {abs(worst):.1f}° {'north' if worst > 0 else 'south'} the sun does "
            "not rise on some days, so no panel can keep a HAP flying. Leave out the sites beyond "
            f"{_POLAR_CIRCLE_DEG}°, or give solar_kwh in place of the panels."
        )


def explain(
    blocked: Blocked, problem: Problem, solve: Callable[[Problem], object]
) -> InfeasibleError:
    """Loosen the limit that blocked a solver until a plan exists, and say what it took."""
    problem.progress("Looking for settings that would work", 0, 0)

    def works(**changes: object) -> bool:
        try:
            solve(problem.with_settings(effort="quick", **changes).silenced())
        except Blocked:
            return False
        return True

    find = _energy_remedy if isinstance(blocked, ShortOfEnergy) else _airspace_remedy
    return InfeasibleError(find(problem, works))


def _energy_remedy(problem: Problem, works: Callable[..., bool]) -> str:
    scenario = problem.scenario
    budget = solar_budget_kwh(problem.nodes.points[:, 1], scenario)
    cause = (
        f"Solar energy binds: {budget:.1f} kWh a day does not power the beams and links that "
        "these sites need."
    )
    key, per_kwh = "solar_kwh", 1.0
    if scenario.panel_area_m2 is not None:
        key, per_kwh = "panel_area_m2", scenario.panel_area_m2 / budget * 1.02
    needs = [energy_kwh_day(1, links, scenario) for links in _LINK_COUNTS]
    values = [_rounded_up(need * per_kwh) for need in needs if budget < need < 1e6 / per_kwh]
    if (value := _first_working(key, values, works)) is not None:
        return f"{cause} {key} = {value:g} would do."
    return f"{cause} Raise wavelengths, or lower reach_km or node_gbps, so that fewer links do."


def _airspace_remedy(problem: Problem, works: Callable[..., bool]) -> str:
    separation_m = problem.scenario.min_separation_m
    cause = (
        f"Airspace binds: the HAPs that the densest sites need do not fit {separation_m:g} m apart "
        "within their reach."
    )
    values = sorted({math.floor(separation_m / 2**step) for step in range(1, 12)}, reverse=True)
    if (value := _first_working("min_separation_m", values, works)) is not None:
        return f"{cause} min_separation_m = {value} would do."
    return f"{cause} Raise wavelengths or aperture_radius_m, or open more airspace."


def _first_working(key: str, values: Sequence[float], works: Callable[..., bool]) -> float | None:
    """Bisect ever looser values, since a trial that fails takes far longer than one that works."""
    index = bisect.bisect_left(values, True, key=lambda value: works(**{key: value}))
    return values[index] if index < len(values) else None


def _rounded_up(value: float) -> float:
    return math.ceil(value * 10) / 10
