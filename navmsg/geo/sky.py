"""The sky table: what an integrator needs of Earth orientation, Sun and Moon, by the hour.

A row holds all that changes slowly enough to be interpolated:

    TO_DATE    9  the precession-nutation matrix, by rows: inertial to true equator and equinox
    ANGLE      1  the sidereal angle θ less SPIN_RATE · time, in rad
    XP, YP     2  polar motion, in rad
    OCEAN     12  ocean tides in θ, xp and yp: for each, the rad of sin θ, cos θ, sin 2θ, cos 2θ
    SUN, MOON  6  their geocentric inertial positions, in m

The inertial frame is the mean equator and equinox of J2000, and the rotation is that of IAU 1976
and 1980, as in Eq. 5 of Montenbruck et al. (2021).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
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

# The first column of each part of a row.
TO_DATE = 0
X_OF_DATE, Y_OF_DATE, POLE_OF_DATE = 0, 3, 6  # the rows of that matrix
ANGLE = 9
XP, YP = 10, 11
OCEAN = 12
OCEAN_ANGLE, OCEAN_XP, OCEAN_YP = 12, 16, 20
SUN = 24
MOON = 27
COLUMNS = 30

X_AXIS, Y_AXIS, Z_AXIS = range(3)


class Orientation(NamedTuple):
    """Earth orientation at some times, without tides of under 35 days."""

    xp: Floats  # rad
    yp: Floats
    ut1r: Floats  # UT1R − GPS time, s


@dataclass(frozen=True, eq=False)
class Sky:
    """Earth orientation, Sun and Moon, with a row for every NODE_STEP seconds."""

    epoch: int  # GPS nanoseconds; the integrators count seconds from here
    start: float  # s, the time of the first row
    table: Floats  # (rows, COLUMNS)

    @property
    def elapsed(self) -> Floats:
        """The seconds from the epoch to each row."""
        return self.start + NODE_STEP * np.arange(len(self.table))

    @property
    def times(self) -> Ints:
        """The GPS nanoseconds of each row."""
        return self.epoch + self.elapsed.astype(np.int64) * SECOND

    def with_steady_spin(self) -> "Sky":
        """As simple simulators have it: the Earth turns at SPIN_RATE about a fixed z axis."""
        table = self.table.copy()
        table[:, TO_DATE:XP] = table[0, TO_DATE:XP]
        table[:, XP:SUN] = 0
        return replace(self, table=table)


def rotation(axis: int, angles: Any) -> Any:
    """Matrices (n, 3, 3) that turn the axes, not the vector, about x, y or z: R_x, R_y, R_z."""
    i, j = (axis + 1) % 3, (axis + 2) % 3
    matrices = np.zeros((len(angles), 3, 3))
    matrices[:, axis, axis] = 1
    matrices[:, i, i] = matrices[:, j, j] = np.cos(angles)
    matrices[:, i, j] = np.sin(angles)
    matrices[:, j, i] = -np.sin(angles)
    return matrices


def precession(t: Floats) -> Floats:
    """From J2000 to the mean equator and equinox of date; t is TT in centuries since J2000."""
    angles = (PRECESSION_ZETA, PRECESSION_THETA, PRECESSION_Z)
    zeta, theta, z = (polyval(t, angle) * ARCSECOND for angle in angles)
    return rotation(Z_AXIS, -z) @ rotation(Y_AXIS, theta) @ rotation(Z_AXIS, -zeta)


def nutation(t: Floats, series: Series | None = None) -> tuple[Floats, Floats]:
    """Δψ in longitude and Δε in obliquity, in radians."""
    rows = series or load_series("nutation")
    return sum_series(rows["psi"], t) * ARCSECOND, sum_series(rows["eps"], t) * ARCSECOND


def zonal_tides(times: Ints) -> Floats:
    """UT1 − UT1R in seconds."""
    return sum_series(load_series("zonal_tides")["ut1"], centuries(times)) * 1e-3


def mean_sidereal_angle(times: Ints, ut1_minus_gps: Floats) -> Floats:
    """GMST in radians, at GPS nanoseconds and with UT1 − GPS time in seconds."""
    t = (times - J2000) / CENTURY + ut1_minus_gps * SECOND / CENTURY
    seconds = polyval(t, SIDEREAL_TIME) + times % DAY / SECOND + ut1_minus_gps
    return seconds % 86_400 * math.tau / 86_400


def _ocean_amplitudes(t: Floats) -> Floats:
    """The OCEAN columns. The tables are in ms of UT1 and in milliarcseconds."""
    units = {"ut1": 1e-3 * SPIN_RATE, "xp": 1e-3 * ARCSECOND, "yp": 1e-3 * ARCSECOND}
    columns = []
    for quantity, unit in units.items():
        for cycles in (1, 2):  # diurnal and semidiurnal
            rows = load_series("ocean_tides")[f"{quantity}_{cycles}"]
            quadrature = rows.copy()  # the same terms with 90° more phase
            quadrature[:, SINE] = -rows[:, COSINE]
            quadrature[:, COSINE] = rows[:, SINE]
            columns += [unit * sum_series(quadrature, t), unit * sum_series(rows, t)]
    return np.column_stack(columns)


def body_position(name: str, t: Floats, series: Series | None = None) -> Floats:
    """The geocentric position (n, 3) of the "sun" or the "moon", inertial and in metres."""
    rows = series or load_series(name)
    _, _, latitude_argument, elongation, node, *_ = mean_arguments(t)
    mean_longitude = latitude_argument + node  # the Moon's: F + Ω
    if name == "sun":
        mean_longitude = mean_longitude - elongation
    longitude = mean_longitude + sum_series(rows["longitude"], t) * ARCSECOND
    latitude = sum_series(rows["latitude"], t) * ARCSECOND
    kilometres = sum_series(rows["distance"], t)
    # Axes whose x points to the body: from the ecliptic of date, and then from J2000.
    axes = rotation(Y_AXIS, -latitude) @ rotation(Z_AXIS, longitude)
    axes = axes @ rotation(X_AXIS, polyval(t, OBLIQUITY) * ARCSECOND) @ precession(t)
    return axes[:, X_AXIS] * kilometres[:, None] * 1e3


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
    t = centuries(times)
    xp, yp, ut1r = orientation(times)
    epsilon = polyval(t, OBLIQUITY) * ARCSECOND
    delta_psi, delta_epsilon = nutation(t)
    from_ecliptic = rotation(X_AXIS, -epsilon - delta_epsilon) @ rotation(Z_AXIS, -delta_psi)
    to_date = from_ecliptic @ rotation(X_AXIS, epsilon) @ precession(t)
    theta = mean_sidereal_angle(times, ut1r + zonal_tides(times)) + delta_psi * np.cos(epsilon)
    columns = [
        to_date.reshape(-1, 9),
        without_steady_spin(theta, elapsed),
        xp,
        yp,
        _ocean_amplitudes(t),
        body_position("sun", t),
        body_position("moon", t),
    ]
    return Sky(epoch, float(elapsed[0]), np.column_stack(columns))


def without_steady_spin(theta: Floats, elapsed: Floats) -> Floats:
    """The ANGLE column: the slow part of the Earth's rotation angle, free of jumps by 2π."""
    return np.unwrap((theta - SPIN_RATE * elapsed) % math.tau)
