"""Harmonic series in the mean arguments of Sun, Moon and planets.

Every table has rows of one form: a quantity, the multiples of the arguments, a power of time, and
the amplitudes of sine and cosine. Time is TT in Julian centuries since J2000.
"""

import math
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.time import DAY, SECOND

ARCSECOND = math.pi / 648_000  # rad
_FULL_CIRCLE = 1_296_000  # arcseconds
_HIGHEST_POWER = 3  # of time
J2000 = 7300 * DAY + DAY // 2  # 2000-01-01T12:00 on the GPS calendar
CENTURY = 36_525 * DAY
TT_MINUS_GPS = 51_184 * SECOND // 1000
TABLES = Path(__file__).with_name("tables")

ARGUMENT_NAMES = ("l", "l'", "F", "D", "Om", "Ve", "Ma", "Ju")
ARGUMENTS = np.array(
    [  # arcseconds by power of time: Delaunay's of IAU 1980, then planets' mean longitudes of date
        [485866.733, 1717915922.633, 31.310, 0.064],
        [1287099.804, 129596581.224, -0.577, -0.012],
        [335778.877, 1739527263.137, -13.257, 0.011],
        [1072261.307, 1602961601.328, -6.891, 0.019],
        [450160.280, -6962890.539, 7.455, 0.008],
        [655127.283, 210669166.909, 0.0, 0.0],
        [1279559.789, 68910107.309, 0.0, 0.0],
        [123665.342, 10930690.040, 0.0, 0.0],
    ]
)
# The columns that follow the multiples of the arguments.
POWER, SINE, COSINE = range(len(ARGUMENTS), len(ARGUMENTS) + 3)

Series = dict[str, Floats]
"""The rows of each quantity."""


def centuries(times: Ints) -> Floats:
    """TT in Julian centuries since J2000, from GPS nanoseconds."""
    return (times + TT_MINUS_GPS - J2000) / CENTURY


def mean_arguments(t: Floats) -> Floats:
    """(arguments, times) in radians."""
    return np.polynomial.polynomial.polyval(t, ARGUMENTS.T) % _FULL_CIRCLE * ARCSECOND


@cache
def load_series(name: str) -> Series:
    rows = defaultdict(list)
    for line in (TABLES / f"{name}.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            quantity, *numbers = line.split()
            rows[quantity].append([float(number) for number in numbers])
    return {quantity: np.array(table) for quantity, table in rows.items()}


def sum_series(rows: Floats, t: Floats) -> Floats:
    """Σ tᵖ·(S·sin φ + C·cos φ) over the rows, in the table's unit."""
    phase = rows[:, :POWER] @ mean_arguments(t)
    terms = rows[:, [SINE]] * np.sin(phase) + rows[:, [COSINE]] * np.cos(phase)
    powers_of_time = np.vander(t, _HIGHEST_POWER + 1, increasing=True).T
    return np.sum(terms * powers_of_time[rows[:, POWER].astype(int)], axis=0)
