"""Grouping and joining of index arrays."""

import numpy as np


def totals(groups: np.ndarray, count: int, values: np.ndarray | None = None) -> np.ndarray:
    """Return the sum of the values, or the number of elements, in each of ``count`` groups."""
    return np.bincount(groups, values, minlength=count)


def highest(groups: np.ndarray, count: int, values: np.ndarray) -> np.ndarray:
    """Return the largest value in each group, or −∞ for an empty one."""
    result = np.full(count, -np.inf)
    np.maximum.at(result, groups, values)
    return result


def spans(starts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lay ranges end to end; return each element's range and its value."""
    owner = np.repeat(np.arange(len(starts)), lengths)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(lengths) + lengths)[owner]


def join(wanted: np.ndarray, groups: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return all index pairs (i, j) with ``wanted[i] == groups[j]``, in order of i."""
    sizes = totals(groups, count)
    left, places = spans((np.cumsum(sizes) - sizes)[wanted], sizes[wanted])
    return left, np.argsort(groups, kind="stable")[places]


def find(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return the index of each wanted number among the keys, or −1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    if np.array_equal(keys, np.arange(1, len(keys) + 1)):  # ids as the planner numbers them
        rows = np.nan_to_num(wanted).clip(1, len(keys)).astype(int)
        return np.where(rows == wanted, rows - 1, -1)
    order = np.argsort(keys, kind="stable")
    found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def twins(keys: np.ndarray) -> np.ndarray:
    """Return, for each element, the index of the previous one with the same key, or −1."""
    result = np.full(len(keys), -1)
    if np.diff(np.sort(keys)).all():  # as in any sound plan, and far quicker to find out
        return result
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    result[order[repeats + 1]] = order[repeats]
    return result


def pick(values: np.ndarray, rows: np.ndarray, default: float = np.nan) -> np.ndarray:
    """Return ``values[rows]``, with a default where the row is −1."""
    return np.append(values, default)[rows]
