"""The planner: prepare, solve, bound, and lay the result out as a plan."""

from hapgeo.design import paper
from hapgeo.design.compiled import announcing_compilation
from hapgeo.design.layers.summary import summary_of
from hapgeo.design.layers.tables import plan_layers
from hapgeo.design.limits import explain
from hapgeo.design.prepare import prepare
from hapgeo.design.problem import Blocked
from hapgeo.errors import ScenarioError
from hapgeo.inputs import Inputs
from hapgeo.progress import Progress, silent
from hapgeo.result import Plan
from hapgeo.scenario import Scenario


def design(
    inputs: Inputs, scenario: Scenario, progress: Progress = silent, threads: int | None = None
) -> Plan:
    """Return a plan for the inputs. It does not depend on ``threads``, and is not yet verified."""
    with announcing_compilation(progress):
        problem = prepare(inputs, scenario, progress, threads)
        try:
            result, estimate = paper.solve(problem)
        except Blocked as blocked:
            raise explain(blocked, problem, paper.solve) from None
    layers = plan_layers(inputs, problem, result)
    summary = summary_of(inputs, scenario, result, layers, (1, 100.0), None)
    return Plan(scenario=scenario, summary=summary, **layers)
