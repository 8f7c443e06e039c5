"""All position records of an SP3 file at once, where they are written exactly as the
format says.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from navmsg.arrays import Floats, Ints

WIDTH, CLOCK_EVENT_COLUMN, MANOEUVRE_COLUMN = 14, 74, 78
_POINT, _RECORD = 7, 60
_SPACE, _MINUS, _ZERO = b" -0"


class Columns(NamedTuple):
    lines: Ints  # counted from 1
    names: Ints  # the three characters as one number
    values: Floats  # (n, 4)
    clock_events: Ints  # the rows that have the flag
    manoeuvres: Ints
    other: list[tuple[int, str]]  # all the other lines, with their numbers


def _numbers(cells: Ints) -> Floats | None:
    """Of characters (14, n) in the form F14.6."""
    digits = cells - _ZERO
    is_digit, is_minus = digits < 10, cells[:_POINT] == _MINUS
    # Before the point: spaces, then at most one minus, then digits.
    is_space, before = cells[:_POINT] == _SPACE, is_digit[:_POINT]
    if not (
        np.all(cells[_POINT] == ord("."))
        and is_digit[_POINT + 1 :].all()
        and np.all(is_space | is_minus | before)
        and np.all(is_space[:-1] | before[1:])
    ):
        return None
    digits *= is_digit
    halves = np.zeros((2, cells.shape[1]), np.int32)
    for half, rows in zip(halves, (digits[:_POINT], digits[_POINT + 1 :]), strict=True):
        for row in rows:
            half *= 10
            half += row
    return (halves[0] * 1e6 + halves[1]) / np.where(is_minus.any(axis=0), -1e6, 1e6)


def read_columns(text: str) -> Columns | None:
    """None if there are velocities, or any record out of the ordinary."""
    data = np.frombuffer(
        text.encode("latin-1", "replace") + b"\n" * (MANOEUVRE_COLUMN + 2), np.uint8
    )
    ends = np.flatnonzero(data[: len(text) + 1] == ord("\n"))
    starts = np.r_[0, ends[:-1] + 1]
    kinds = data[starts]
    rows = np.flatnonzero(kinds == ord("P"))
    lengths = (ends - starts)[rows]
    if not len(rows) or lengths.min() < _RECORD or np.isin(kinds, list(b"pVv")).any():
        return None
    records = sliding_window_view(data, _RECORD)[starts[rows]]
    values = _numbers(np.ascontiguousarray(records[:, 4:].reshape(-1, WIDTH).T))
    if values is None:
        return None
    names = np.ascontiguousarray(records[:, :4]).view(">u4")[:, 0].astype(np.int64) & 0xFFFFFF
    other = [(k + 1, text[starts[k] : ends[k]]) for k in np.flatnonzero(kinds != ord("P")).tolist()]

    def flagged(column: int, letters: bytes) -> Ints:
        marks = data[starts[rows] + column]
        return np.flatnonzero((lengths > column) & ((marks == letters[0]) | (marks == letters[1])))

    flags = flagged(CLOCK_EVENT_COLUMN, b"Ee"), flagged(MANOEUVRE_COLUMN, b"Mm")
    return Columns(rows + 1, names, values.reshape(-1, 4), *flags, other)
