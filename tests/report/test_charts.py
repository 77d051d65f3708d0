import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hapgeo.report.charts import histogram, number_axis

SIZES = st.floats(1e-3, 1e9)


@settings(derandomize=True, deadline=None)
@given(SIZES, SIZES)
def test_an_axis_spans_its_range_with_a_few_distinct_labels(a, b):
    axis = number_axis("", min(a, b), max(a, b))
    assert -1e-6 <= axis.share(min(a, b)) <= axis.share(max(a, b)) <= 1 + 1e-6
    assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 9


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(0, 1), min_size=1, max_size=30), SIZES)
def test_no_bar_crosses_a_ceiling_that_the_values_keep_to(shares, ceiling):
    chart = histogram(np.array(shares) * ceiling, "", "HAP", ceiling=(ceiling, ""))
    assert sum(bar.height for bar in chart.bars) == len(shares)
    assert all(0 <= bar.low < bar.high <= ceiling * (1 + 1e-9) for bar in chart.bars)


@pytest.mark.parametrize("floor", [0, 0.33, 3])
def test_no_bar_crosses_a_floor_that_the_values_just_meet(floor):
    chart = histogram(np.array([0, 0, 1, 4]) + floor, "", "site", floor=(floor, ""))
    assert (chart.bars[0].low, chart.bars[0].height) == (floor, 2)
    assert chart.bars[-1].high <= chart.x.high
