from hapgeo.design.placement.candidates import Candidate, intensify, screened
from tests.design.support import assert_serves_all, placed
from tests.support import scatter


def test_each_stage_of_the_search_saves_haps_and_keeps_one_layout_for_each_payload():
    problem, layout = placed(scatter(1200), 0, effort="quick")
    greedy, short = Candidate.of(problem, layout), screened(problem, layout)
    (long,) = intensify(problem, [short, greedy])
    assert greedy.haps > short.haps > long.haps
    assert greedy.cost > short.cost > long.cost
    assert_serves_all(problem, long.layout)
