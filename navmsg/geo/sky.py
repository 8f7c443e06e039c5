"""Earth rotation, Sun and Moon: the slow part, tabulated by the hour.

The inertial frame is the mean equator and equinox of J2000, and the rotation is that of IAU 1976
and 1980, as in Eq. 5 of Montenbruck et al. (2021).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from navmsg.arrays import Floats, Ints
from navmsg.geo.series import (
    ARCSECOND,
    CENTURY,
    COSINE,
    J2000,
    SINE,
    Series,
    centuries,
    load_series,
    mean_arguments,
    sum_series,
)
from navmsg.geo.time import DAY, SECOND

NODE_STEP = 3600.0  # s: a cubic through four nodes then errs by 2e-10 of the Moon's distance
SPIN_RATE = 7.292115146706979e-5  # rad/s, IERS Conventions (2010)

# Arcseconds by power of time: Lieske et al. (1977).
PRECESSION_ZETA = (0.0, 2306.2181, 0.30188, 0.017998)
PRECESSION_THETA = (0.0, 2004.3109, -0.42665, -0.041833)
PRECESSION_Z = (0.0, 2306.2181, 1.09468, 0.018203)
OBLIQUITY = (84381.448, -46.8150, -0.00059, 0.001813)
# Seconds by power of UT1 centuries, to which the time of day adds: Aoki et al. (1982).
SIDEREAL_TIME = (24110.54841, 8640184.812866, 0.093104, -6.2e-6)

# Columns of the table.
TO_DATE = 0  # 9: from J2000 to the true equator and equinox, by rows
ANGLE, XP, YP = 9, 10, 11  # the sidereal angle less SPIN_RATE · time, and the pole
OCEAN = 12  # 12: for each of those three, amplitudes of sin θ, cos θ, sin 2θ, cos 2θ
SUN, MOON = 24, 27
COLUMNS = 30


class Orientation(NamedTuple):
    """Earth orientation at some times, without tides of under 35 days."""

    xp: Floats  # rad
    yp: Floats
    ut1r: Floats  # UT1R − GPS time, s


@dataclass(frozen=True, eq=False)
class Sky:
    epoch: int  # GPS nanoseconds; the integrators count seconds from here
    start: float  # the time of the first row
    table: Floats


def rotation(axis: int, angles: Any) -> Any:
    """Matrices (n, 3, 3) that turn the axes, not the vector, about x, y or z."""
    one, two = (axis + 1) % 3, (axis + 2) % 3
    matrices = np.zeros((len(angles), 3, 3))
    matrices[:, axis, axis] = 1
    matrices[:, one, one] = matrices[:, two, two] = np.cos(angles)
    matrices[:, one, two], matrices[:, two, one] = np.sin(angles), -np.sin(angles)
    return matrices


def precession(t: Floats) -> Floats:
    angles = (PRECESSION_ZETA, PRECESSION_THETA, PRECESSION_Z)
    zeta, theta, z = (polyval(t, angle) * ARCSECOND for angle in angles)
    return rotation(2, -z) @ rotation(1, theta) @ rotation(2, -zeta)


def nutation(t: Floats, series: Series | None = None) -> tuple[Floats, Floats]:
    """In longitude and in obliquity."""
    rows = series or load_series("nutation")
    return sum_series(rows["psi"], t) * ARCSECOND, sum_series(rows["eps"], t) * ARCSECOND


def zonal_tides(times: Ints) -> Floats:
    """UT1 − UT1R in seconds."""
    return sum_series(load_series("zonal_tides")["ut1"], centuries(times)) * 1e-3


def mean_sidereal_angle(times: Ints, ut1_minus_gps: Floats) -> Floats:
    t = (times - J2000) / CENTURY + ut1_minus_gps * SECOND / CENTURY
    seconds = polyval(t, SIDEREAL_TIME) + times % DAY / SECOND + ut1_minus_gps
    return seconds % 86_400 * math.tau / 86_400


def _ocean_amplitudes(t: Floats) -> Floats:
    units = {"ut1": 1e-3 * SPIN_RATE, "xp": 1e-3 * ARCSECOND, "yp": 1e-3 * ARCSECOND}
    columns = []
    for quantity, unit in units.items():
        for cycles in (1, 2):
            rows = load_series("ocean_tides")[f"{quantity}_{cycles}"]
            ahead = rows.copy()  # the same terms at θ = 90°
            ahead[:, SINE], ahead[:, COSINE] = -rows[:, COSINE], rows[:, SINE]
            columns += [unit * sum_series(ahead, t), unit * sum_series(rows, t)]
    return np.column_stack(columns)


def body_position(name: str, t: Floats, series: Series | None = None) -> Floats:
    """The geocentric position (n, 3) of the "sun" or the "moon"."""
    rows = series or load_series(name)
    _, _, latitude_argument, elongation, node, *_ = mean_arguments(t)
    mean = latitude_argument + node - elongation * (name == "sun")
    longitude = mean + sum_series(rows["longitude"], t) * ARCSECOND
    latitude = sum_series(rows["latitude"], t) * ARCSECOND
    axes = rotation(1, -latitude) @ rotation(2, longitude)
    axes = axes @ rotation(0, polyval(t, OBLIQUITY) * ARCSECOND) @ precession(t)
    return axes[:, 0] * sum_series(rows["distance"], t)[:, None] * 1e3


def make_sky(
    epoch: int,
    first: float,
    last: float,
    orientation: Callable[[Ints], Orientation],
    nutation: Callable[[Floats], tuple[Floats, Floats]] = nutation,
    body_position: Callable[[str, Floats], Floats] = body_position,
) -> Sky:
    """The table for the seconds `first` to `last` from the epoch, with an hour to spare."""
    elapsed = NODE_STEP * np.arange(first // NODE_STEP - 2, last // NODE_STEP + 4)
    times = epoch + elapsed.astype(np.int64) * SECOND
    t, (xp, yp, ut1r) = centuries(times), orientation(times)
    obliquity, (in_longitude, in_obliquity) = polyval(t, OBLIQUITY) * ARCSECOND, nutation(t)
    to_true = rotation(0, -obliquity - in_obliquity) @ rotation(2, -in_longitude)
    to_date = to_true @ rotation(0, obliquity) @ precession(t)
    angle = mean_sidereal_angle(times, ut1r + zonal_tides(times)) + in_longitude * np.cos(obliquity)
    lag = np.unwrap((angle - SPIN_RATE * elapsed) % math.tau)
    bodies = (body_position(name, t) for name in ("sun", "moon"))
    columns = [to_date.reshape(-1, 9), lag, xp, yp, _ocean_amplitudes(t), *bodies]
    return Sky(epoch, float(elapsed[0]), np.column_stack(columns))
