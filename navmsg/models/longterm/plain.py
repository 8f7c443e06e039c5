"""The propagator of Montenbruck et al. (2021), line by line. Equation numbers are the paper's.

What the paper leaves open is as in the interface document (`navmsg icd --spec longterm`). Only
tables and constants are shared with the compiled version. That one interpolates the Earth's
rotation, Sun and Moon between whole hours, where this computes them at every instant.
"""

from collections.abc import Sequence
from math import acos, asin, atan2, ceil, copysign, cos, pi, sin, sqrt, tau
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.gravity import REFERENCE_RADIUS
from navmsg.geo.constants import (
    ASTRONOMICAL_UNIT,
    EARTH_RADIUS,
    MOON_GM,
    MOON_RADIUS,
    SUN_GM,
    SUN_RADIUS,
)
from navmsg.geo.series import ARCSECOND, ARGUMENTS, load_series
from navmsg.geo.sky import (
    OBLIQUITY,
    PRECESSION_THETA,
    PRECESSION_Z,
    PRECESSION_ZETA,
    SIDEREAL_TIME,
    SPIN_RATE,
)
from navmsg.models.plain_math import R1, R2, R3, Note, Numbers, State, ignore, norm, unit
from navmsg.models.plain_motion import dormand_prince_step, gravity

_DAY = 86_400  # s
_WEEK = 7 * _DAY
_CENTURY = 36_525 * _DAY
_J2000 = 7300.5 * _DAY  # from the start of GPS time to 2000-01-01T12:00
_TT_MINUS_GPS = 51.184  # s
# The weight of each stage in the continuous extension of a step: Hairer et al. (1993).
_DENSE_OUTPUT = (
    -12715105075 / 11282082432,
    0,
    87487479700 / 32700410799,
    -10690763975 / 1880347072,
    701980252875 / 199316789632,
    -1453857185 / 822651844,
    69997945 / 29380423,
)


# Integration


def state(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> State:
    """Earth-fixed, `t` seconds after the reference time. `values` include Earth orientation."""
    weeks, seconds = divmod(constants.get("week_zero_s", 0), _WEEK)
    in_gps_time = {"week": values["week"] + weeks, "time_of_week": values["time_of_week"] + seconds}
    values = {**values, **in_gps_time}

    r = np.array([values["x"], values["y"], values["z"]])
    v = np.array([values["vx"], values["vy"], values["vz"]])

    # The Earth-fixed velocity takes in only the steady spin about the pole of date, by definition.
    U, omega = earth_rotation(values, 0)
    r_i = U.T @ r
    v_i = U.T @ v + np.cross(omega, r_i)
    sun, moon = sun_and_moon(centuries(values, 0))
    note({"T at t = 0": centuries(values, 0)})
    note({f"row {number} of U at t = 0": row for number, row in enumerate(U, 1)})
    note({"Sun at t = 0 (m)": sun, "Moon at t = 0 (m)": moon})
    note({"ri at t = 0 (m)": r_i, "vi at t = 0 (m/s)": v_i})
    note({"inertial acceleration at t = 0 (m/s²)": acceleration(values, constants, 0, r_i, v_i)})

    r_i, v_i = integrate(values, constants, np.array([r_i, v_i]), t)
    note({"ri (m)": r_i, "vi (m/s)": v_i})

    U, omega = earth_rotation(values, t)
    return State(U @ r_i, U @ (v_i - np.cross(omega, r_i)))


def integrate(values: Numbers, constants: Numbers, y0: Floats, t: float) -> Floats:
    """The inertial y = (r, v) at `t`: Dormand-Prince at a fixed step, with no stop at shadows."""

    def F(time: float, y: Floats) -> Floats:
        r, v = y
        return np.array([v, acceleration(values, constants, time, r, v)])

    h = copysign(constants["step_s"], t)
    steps = max(ceil(t / h), 1)
    y_b = y0
    for step in range(steps):
        y_a = y_b
        y_b, k = dormand_prince_step(F, step * h, y_a, h)

    # t lies a share σ of the way through the last step.
    sigma = t / h - (steps - 1)
    k_1, *_, k_7 = k
    Delta = y_b - y_a
    beta = h * k_1 - Delta
    delta = Delta - h * k_7 - beta
    quartic = h * sum(d_j * k_j for d_j, k_j in zip(_DENSE_OUTPUT, k, strict=True))
    return y_a + sigma * (Delta + (1 - sigma) * (beta + sigma * (delta + (1 - sigma) * quartic)))


# Forces, in the inertial frame


def acceleration(values: Numbers, constants: Numbers, t: float, r: Floats, v: Floats) -> Floats:
    U, _ = earth_rotation(values, t)
    sun, moon = sun_and_moon(centuries(values, t))
    degree = int(constants["gravity_degree"])
    past_earth = visible_share_of_sun(sun - r, -r, EARTH_RADIUS)
    past_moon = visible_share_of_sun(sun - r, moon - r, MOON_RADIUS)
    return (
        U.T @ gravity(U @ r, degree, degree)
        + point_mass(r, sun, SUN_GM)
        + point_mass(r, moon, MOON_GM)
        + solid_tide(r, sun, SUN_GM, constants["love_k2"])
        + solid_tide(r, moon, MOON_GM, constants["love_k2"])
        + past_earth * past_moon * radiation_pressure(values, constants, r, v, sun)
    )


def point_mass(r: Floats, s: Floats, GM: float) -> Floats:
    """The attraction of a body at s on the satellite, less that on the Earth."""
    return GM * ((s - r) / norm(s - r) ** 3 - s / norm(s) ** 3)


def solid_tide(r: Floats, s: Floats, GM: float, k2: float) -> Floats:
    """The attraction of the tide that a body at s raises: Rizos and Stolz (1985)."""
    c = unit(r) @ unit(s)
    size = k2 * GM * REFERENCE_RADIUS**5 / (2 * norm(s) ** 3 * norm(r) ** 4)
    return size * ((3 - 15 * c**2) * unit(r) + 6 * c * unit(s))


def radiation_pressure(
    values: Numbers, constants: Numbers, r: Floats, v: Floats, sun: Floats
) -> Floats:
    """In full light: a box-wing model with three empirical terms."""
    radial = unit(r)
    along = unit(v - (v @ radial) * radial)
    e_D = unit(sun - r)
    e_Y = unit(np.cross(e_D, radial))
    e_B = np.cross(e_D, e_Y)
    # ε is the Sun-spacecraft-Earth angle, and μ the orbit angle since local midnight.
    cos_eps = -e_D @ radial
    sin_eps = norm(np.cross(e_D, radial))
    cos_mu = -sun @ radial / sqrt((sun @ radial) ** 2 + (sun @ along) ** 2)

    a_C, a_S, a_sp = constants["box_cube"], constants["box_stretch"], constants["box_panel"]
    a_D = (  # Eq. 6
        -a_C * (abs(cos_eps) + sin_eps + 2 / 3)
        - a_S * (abs(cos_eps) - sin_eps - 4 / 3 * sin_eps**2 + 2 / 3)
        - a_sp
        + values["d0"]
    )
    a_Y = values["y0"]
    a_B = -4 / 3 * a_S * cos_eps * sin_eps + values["bc"] * cos_mu
    return (a_D * e_D + a_Y * e_Y + a_B * e_B) * (ASTRONOMICAL_UNIT / norm(sun - r)) ** 2


def visible_share_of_sun(to_sun: Floats, to_body: Floats, body_radius: float) -> float:
    """Sun and body count as flat discs of angular radii a and b, whose centres are γ apart."""
    a = asin(SUN_RADIUS / norm(to_sun))
    b = asin(body_radius / norm(to_body))
    gamma = acos(np.clip(unit(to_sun) @ unit(to_body), -1, 1))
    if gamma >= a + b:
        return 1.0
    if gamma <= abs(b - a):
        return max(1 - b**2 / a**2, 0.0)
    q = (gamma**2 + a**2 - b**2) / (2 * gamma)
    w = sqrt(a**2 - q**2)
    overlap = a**2 * atan2(w, q) + b**2 * atan2(w, gamma - q) - gamma * w
    return 1 - overlap / (pi * a**2)


# The Earth's rotation, Sun and Moon. T is TT in Julian centuries since J2000.


class EarthRotation(NamedTuple):
    U: Floats  # turns vectors of the mean equator and equinox of J2000 into Earth-fixed ones
    omega: Floats  # the steady spin about the pole of date, inertial, rad/s


def earth_rotation(values: Numbers, t: float) -> EarthRotation:
    """Eq. 5: IAU 1976 precession, IAU 1980 nutation, sidereal time and polar motion."""
    T = centuries(values, t)
    eps = polynomial(OBLIQUITY, T) * ARCSECOND
    delta_psi = series("nutation", "psi", T) * ARCSECOND
    delta_eps = series("nutation", "eps", T) * ARCSECOND
    to_true_of_date = R1(-eps - delta_eps) @ R3(-delta_psi) @ R1(eps) @ precession(T)
    _, _, pole = to_true_of_date

    zonal_tides = series("zonal_tides", "ut1", T) / 1000  # from ms
    ut1_minus_gps = values["ut1r"] + values["ut1r_dot"] * t + zonal_tides
    T_u = T + (ut1_minus_gps - _TT_MINUS_GPS) / _CENTURY
    time_of_day = (values["time_of_week"] + t) % _DAY + ut1_minus_gps
    GMST = (polynomial(SIDEREAL_TIME, T_u) + time_of_day) % _DAY * tau / _DAY
    theta = GMST + delta_psi * cos(eps)

    def ocean_tides(quantity: str) -> float:
        """Diurnal and semidiurnal, in s or in arcseconds. The tables have thousandths of those."""
        diurnal = series("ocean_tides", f"{quantity}_1", T, theta)
        semidiurnal = series("ocean_tides", f"{quantity}_2", T, 2 * theta)
        return (diurnal + semidiurnal) / 1000

    x_p = values["xp"] + values["xp_dot"] * t + ocean_tides("xp") * ARCSECOND
    y_p = values["yp"] + values["yp_dot"] * t + ocean_tides("yp") * ARCSECOND
    polar_motion = np.array([[1, 0, x_p], [0, 1, -y_p], [-x_p, y_p, 1]])  # R2(−xp)·R1(−yp), linear
    U = polar_motion @ R3(theta + SPIN_RATE * ocean_tides("ut1")) @ to_true_of_date
    return EarthRotation(U, SPIN_RATE * pole)


def precession(T: float) -> Floats:
    zeta = polynomial(PRECESSION_ZETA, T) * ARCSECOND
    theta = polynomial(PRECESSION_THETA, T) * ARCSECOND
    z = polynomial(PRECESSION_Z, T) * ARCSECOND
    return R3(-z) @ R2(theta) @ R3(-zeta)


def sun_and_moon(T: float) -> tuple[Floats, Floats]:
    """Geocentric and inertial, in m. The series refer to the ecliptic and equinox of date."""
    _, _, F, D, Omega, *_ = mean_arguments(T)
    ecliptic_to_inertial = precession(T).T @ R1(-polynomial(OBLIQUITY, T) * ARCSECOND)

    def position(body: str, mean_longitude: float) -> Floats:
        L = mean_longitude + series(body, "longitude", T) * ARCSECOND
        B = series(body, "latitude", T) * ARCSECOND
        distance = series(body, "distance", T) * 1000  # from km
        direction = np.array([cos(B) * cos(L), cos(B) * sin(L), sin(B)])
        return ecliptic_to_inertial @ direction * distance

    return position("sun", F + Omega - D), position("moon", F + Omega)


def series(table: str, quantity: str, T: float, added_phase: float = 0.0) -> float:
    """Σ Tⁿ·(S·sin Φ + C·cos Φ) over a table's rows, where Φ = Σ k·α sums the mean arguments."""
    *k, n, S, C = load_series(table)[quantity].T
    Phi = added_phase + sum(k_j * alpha for k_j, alpha in zip(k, mean_arguments(T), strict=True))
    return float(np.sum(T**n * (S * np.sin(Phi) + C * np.cos(Phi))))


def mean_arguments(T: float) -> list[float]:
    """Delaunay's l, l', F, D and Ω, then the longitudes of Venus, Mars and Jupiter, in radians."""
    return [polynomial(argument, T) * ARCSECOND for argument in ARGUMENTS.tolist()]


def polynomial(coefficients: Sequence[float], T: float) -> float:
    return sum(coefficient * T**power for power, coefficient in enumerate(coefficients))


def centuries(values: Numbers, t: float) -> float:
    gps_seconds = values["week"] * _WEEK + values["time_of_week"] + t
    return (gps_seconds + _TT_MINUS_GPS - _J2000) / _CENTURY


TRACED = state
