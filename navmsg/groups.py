"""Statistics of rows that are numbered by group."""

import numpy as np

from navmsg.arrays import Floats, Ints

_SIGMAS_A_MEDIAN = 1.4826  # of a normal distribution: σ over the median absolute value


def renumbered(groups: Ints) -> Ints:
    """From zero and without holes, in the same order."""
    _, numbers = np.unique(groups, return_inverse=True)
    return numbers


def group_medians(groups: Ints, values: Floats) -> Floats:
    """For each row, the median of its group. NaN does not count."""
    ordered = values[np.lexsort((values, groups))]  # by group, then by value with NaN last
    sizes = np.bincount(groups)
    starts = sizes.cumsum() - sizes
    known = np.bincount(groups, weights=~np.isnan(values)).astype(int)
    lower_middle = starts + np.maximum(known - 1, 0) // 2
    upper_middle = starts + known // 2
    return (ordered[lower_middle[groups]] + ordered[upper_middle[groups]]) / 2


def earlier_rows(groups: Ints) -> Ints:
    """For each row, the one before it in its group; −1 for a group's first."""
    order = np.argsort(groups, kind="stable")
    rows, predecessors = order[1:], order[:-1]
    same_group = groups[rows] == groups[predecessors]
    earlier = np.full(len(groups), -1)
    earlier[rows[same_group]] = predecessors[same_group]
    return earlier


def differences(earlier: Ints, values: Floats) -> Floats:
    """Each value minus that of its `earlier_rows`; NaN for a group's first."""
    return np.where(earlier >= 0, values - values[earlier], np.nan)


def robust_sigma(values: Floats) -> float:
    """The sigma of values about zero, from their median size. NaN does not count."""
    known = values[~np.isnan(values)]
    return float(_SIGMAS_A_MEDIAN * np.median(np.abs(known))) if len(known) else 0.0
