"""Statistics of rows that are numbered by group."""

import numpy as np

from navmsg.arrays import Floats, Ints


def renumbered(groups: Ints) -> Ints:
    """From zero and without holes, in the same order."""
    return np.unique(groups, return_inverse=True)[1]


def group_medians(groups: Ints, values: Floats) -> Floats:
    """For each row, the median of its group. NaN does not count."""
    ordered, sizes = values[np.lexsort((values, groups))], np.bincount(groups)
    starts, known = sizes.cumsum() - sizes, np.bincount(groups, ~np.isnan(values)).astype(int)
    low, high = starts + np.maximum(known - 1, 0) // 2, starts + known // 2
    return (ordered[low[groups]] + ordered[high[groups]]) / 2


def earlier_rows(groups: Ints) -> Ints:
    """For each row, the one before it in its group; −1 for a group's first."""
    order, earlier = np.argsort(groups, kind="stable"), np.full(len(groups), -1)
    same = np.diff(groups[order]) == 0
    earlier[order[1:][same]] = order[:-1][same]
    return earlier


def differences(earlier: Ints, values: Floats) -> Floats:
    return np.where(earlier >= 0, values - values[earlier], np.nan)


def robust_sigma(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(1.4826 * np.median(np.abs(known))) if len(known) else 0.0
