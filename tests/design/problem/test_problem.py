import threading
import time
from concurrent.futures import CancelledError
from dataclasses import replace

import pytest

from hapgeo import Scenario
from hapgeo.design.problem.params import Budget
from tests.support import problem_of, scatter


def test_work_follows_the_effort_and_is_capped_for_few_haps():
    problem, budget = problem_of(scatter(5), Scenario()), Budget(2.0, per_hap=0.1, base=0.3)
    second = problem.params.work_per_second
    assert [problem.work(budget, haps) / second for haps in (2, 100)] == pytest.approx([0.5, 2])
    quick, normal, thorough = (
        problem.with_settings(effort=each).work(budget, 2)
        for each in ("quick", "normal", "thorough")
    )
    assert quick < normal < thorough


def test_parallel_results_keep_their_order_whichever_ends_first():
    problem = replace(problem_of(scatter(5), Scenario()), threads=3)
    delays = [0.04, 0.02, 0.0]
    assert problem.map(lambda delay: time.sleep(delay) or delay, delays) == delays


def test_a_patient_task_waits_for_a_free_core():
    problem, ran = replace(problem_of(scatter(5), Scenario()), threads=2), threading.Event()
    problem.start(ran.set, patient=True)
    assert not ran.wait(0.05)
    problem.with_settings(seed=1).free_a_core()
    assert ran.wait(60)


def test_a_patient_task_runs_once_its_result_is_wanted():
    problem = replace(problem_of(scatter(5), Scenario()), threads=2)
    assert problem.start(lambda: 7, patient=True)() == 7


def test_a_patient_task_is_dropped_when_the_run_ends():
    problem = replace(problem_of(scatter(5), Scenario()), threads=2)
    with problem.running():
        result = problem.start(lambda: 7, patient=True)
    with pytest.raises(CancelledError):
        result()
