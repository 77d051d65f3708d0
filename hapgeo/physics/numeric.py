"""The array type and the root finder that the equations share."""

from collections.abc import Callable
from typing import Any

import numpy as np

Values = Any
"""A number or a NumPy array of numbers. Arguments broadcast against each other."""


def largest(holds: Callable[[Values], Values], low: Values, high: Values) -> Values:
    """Bisect for the largest value at which a condition holds, or ``low`` if it never does.

    The condition must hold up to some point and fail beyond it. The result errs on the safe side.
    """
    for _ in range(48):
        middle = (low + high) / 2
        passed = holds(middle)
        low, high = np.where(passed, middle, low), np.where(passed, high, middle)
    return low[()]
