"""The planner: prepare, solve, bound, and lay the result out as a plan."""

from collections.abc import Callable
from typing import Any

from hapgeo.design import optimize, paper
from hapgeo.design.bounds.cost import Bounds, lower_bounds
from hapgeo.design.compiled import announcing_compilation
from hapgeo.design.layers.summary import summary_of
from hapgeo.design.layers.tables import plan_layers
from hapgeo.design.limits import explain
from hapgeo.design.parts import Design
from hapgeo.design.prepare import prepare
from hapgeo.design.problem import Blocked, Problem
from hapgeo.errors import InfeasibleError, ScenarioError
from hapgeo.inputs import Inputs
from hapgeo.progress import Progress, silent
from hapgeo.result import Plan
from hapgeo.scenario import Scenario


def design(
    inputs: Inputs, scenario: Scenario, progress: Progress = silent, threads: int | None = None
) -> Plan:
    """Return a plan for the inputs. It does not depend on ``threads``, and is not yet verified."""
    unsupported = paper.unsupported(inputs, scenario)
    if scenario.method == "paper" and unsupported:
        raise ScenarioError(
            f"The paper's method cannot honour {', '.join(unsupported)}. Use --method optimize."
        )
    with announcing_compilation(progress):
        problem = prepare(inputs, scenario, progress, threads)
        rivalled = not paper.unsupported(inputs, scenario.replace(fleet="uniform"))
        solve = _by_paper if scenario.method == "paper" else _by_optimiser
        try:
            result, extras = solve(problem)
        except Blocked as blocked:
            raise explain(blocked, problem.silenced(), solve) from None
        progress("Working out lower bounds", 0, 0)
        tasks: list[Callable[[], Any]] = [lambda: _bounds(problem, result)]
        if scenario.method == "optimize" and rivalled:
            tasks.append(lambda: optimize.no_dearer_than_paper(problem))
        bounds, *rivals = problem.map(lambda task: task(), tasks)
        result = min([result, *filter(None, rivals)], key=lambda each: each.cost)
    progress("Drawing the layers", 0, 0)
    layers = plan_layers(inputs, problem, result)
    summary = summary_of(inputs, scenario, result, layers, bounds) | extras
    return Plan(scenario=scenario, summary=summary, **layers)


def _by_paper(problem: Problem) -> tuple[Design, dict[str, Any]]:
    result, estimate = paper.solve(problem)
    return result, {
        "estimate_links": estimate.links,
        "haps_estimate": estimate.haps,
        "cost_estimate": estimate.cost,
    }


def _by_optimiser(problem: Problem) -> tuple[Design, dict[str, Any]]:
    result, full_cost = optimize.solve(problem)
    return result, {"full_coverage_cost_day": full_cost}


def _bounds(problem: Problem, result: Design) -> Bounds:
    layout = result.layout
    return lower_bounds(problem, layout.sites.take((layout.sites.node >= 0) & (layout.owner >= 0)))
