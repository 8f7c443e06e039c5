"""The Kepler algorithm compiled for large batches. Equation numbers are those of Xie (2018).

Times are taken in blocks of one set each. A loop over a block has no early exit and no call of the
C library, so the compiler gives it vector instructions. As in ellipse.py, the anomalies are
replaced by longitudes that count from the ascending node.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.compiled import compiled, kernel
from navmsg.models.base import Values

_BLOCK = 256  # times, so that the work stays in the cache
_LONGEST_STEP = 1.0  # rad: at high eccentricity, Newton's first steps overshoot
# Taylor coefficients, lowest power first. They reach a double's precision within ±45°.
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(9))

_Pair = tuple[float, float]
_Triple = tuple[float, float, float]
_Coefficients = tuple[float, float, float, float, float, float]


class _Table(NamedTuple):
    """The unknowns, with a row for each set."""

    ex: Floats
    ey: Floats
    lambda0: Floats
    # (sets, 3): the value at the reference time, and the first and second rate
    a: Floats
    a_of_mean_motion: Floats
    delta_n: Floats
    i: Floats
    node: Floats
    # (sets, 6): the coefficients of cos ū, sin ū, cos 2ū, sin 2ū, cos 3ū and sin 3ū
    cr: Floats
    cu: Floats
    ci: Floats


class _Work(NamedTuple):
    """Room for one block."""

    mean_longitude: Floats
    mean_longitude_rate: Floats
    e_sin_E: Floats  # the eccentric less the mean longitude
    states: Floats  # (6, times)


def batch_states(
    unknowns: Values,
    mean_motion_terms: Values,
    constants: Mapping[str, float],
    sets: Ints,
    elapsed: Floats,
) -> tuple[Floats, Floats]:
    """As `Model.states`. Eq. 4 takes a, Δn and their rates from `mean_motion_terms`."""
    not_carried = np.zeros_like(unknowns["a"])

    def columns(source: Values, *names: str) -> Floats:
        return np.column_stack([source.get(name, not_carried) for name in names])

    table = _Table(
        ex=unknowns["ex"],
        ey=unknowns["ey"],
        lambda0=unknowns["lambda0"],
        a=columns(unknowns, "a", "a_dot", "a_ddot"),
        a_of_mean_motion=columns(mean_motion_terms, "a", "a_dot", "a_ddot"),
        delta_n=columns(mean_motion_terms, "delta_n", "n_dot", "n_ddot"),
        i=columns(unknowns, "i0", "i_dot", "i_ddot"),
        node=columns(unknowns, "node0", "node_dot", "node_ddot"),
        cr=columns(unknowns, "crc1", "crs1", "crc", "crs", "crc3", "crs3"),
        cu=columns(unknowns, "cuc1", "cus1", "cuc", "cus", "cuc3", "cus3"),
        ci=columns(unknowns, "cic1", "cis1", "cic", "cis", "cic3", "cis3"),
    )
    sets, elapsed = np.ascontiguousarray(sets, np.int64), np.ascontiguousarray(elapsed, float)
    return _states(table, sets, elapsed, constants["gm"], constants["earth_rate"])


@compiled
def _states(
    table: _Table, sets: Ints, elapsed: Floats, gm: float, earth_rate: float
) -> tuple[Floats, Floats]:
    positions, velocities = np.empty((len(sets), 3)), np.empty((len(sets), 3))
    work = _Work(np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK), np.empty((6, _BLOCK)))
    start = 0
    while start < len(sets):
        row = sets[start]
        stop = start + 1
        while stop < min(start + _BLOCK, len(sets)) and sets[stop] == row:
            stop += 1
        times = elapsed[start:stop]
        _mean_longitudes(table, row, times, gm, work)
        _solve_kepler(table.ex[row], table.ey[row], len(times), work)
        _block_states(table, row, times, earth_rate, work)
        for k in range(len(times)):
            for axis in range(3):
                positions[start + k, axis] = work.states[axis, k]
                velocities[start + k, axis] = work.states[3 + axis, k]
        start = stop
    return positions, velocities


@kernel
def _mean_longitudes(table: _Table, row: int, times: Floats, gm: float, work: _Work) -> None:
    """Eq. 4 and 5."""
    lambda0 = table.lambda0[row]
    a_terms = _triple(table.a_of_mean_motion, row)
    delta_n_terms = _triple(table.delta_n, row)
    for k in range(len(times)):
        t = times[k]
        a, a_dot = _quadratic(a_terms, t)
        delta_n, delta_n_dot = _quadratic(delta_n_terms, t)
        n0 = np.sqrt(gm / (a * a * a))
        n = n0 + delta_n
        n_dot = delta_n_dot - 1.5 * n0 / a * a_dot
        work.mean_longitude[k] = lambda0 + n * t
        work.mean_longitude_rate[k] = n + n_dot * t


@kernel
def _solve_kepler(ex: float, ey: float, count: int, work: _Work) -> None:
    """Eq. 6 by Newton's method, in as many steps as the eccentricity needs at worst."""
    e = math.sqrt(ex * ex + ey * ey)
    if e < 0.01:
        iterations = 2
    elif e < 0.2:
        iterations = 3
    else:
        iterations = 12
    for k in range(count):
        work.e_sin_E[k] = 0.0
    for _ in range(iterations):
        for k in range(count):
            e_sin_E = work.e_sin_E[k]
            sin, cos = _sincos(work.mean_longitude[k] + e_sin_E)
            step = (ex * sin - ey * cos - e_sin_E) / (1 - ex * cos - ey * sin)
            work.e_sin_E[k] = e_sin_E + min(max(step, -_LONGEST_STEP), _LONGEST_STEP)


@kernel
def _block_states(table: _Table, row: int, times: Floats, earth_rate: float, work: _Work) -> None:
    """Eq. 7 to 12, each quantity with its rate."""
    ex, ey = table.ex[row], table.ey[row]
    eta = np.sqrt(1 - ex * ex - ey * ey)
    a_terms = _triple(table.a, row)
    i_terms = _triple(table.i, row)
    node_terms = _triple(table.node, row)
    cr, cu, ci = _six(table.cr, row), _six(table.cu, row), _six(table.ci, row)
    states = work.states
    for k in range(len(times)):
        t = times[k]
        # Eq. 7 and 8: the uncorrected argument of latitude ū, from the eccentric longitude F.
        e_sin_E = work.e_sin_E[k]
        sin_F, cos_F = _sincos(work.mean_longitude[k] + e_sin_E)
        r_over_a = 1 - ex * cos_F - ey * sin_F
        cos = (cos_F - ex + ey * e_sin_E / (1 + eta)) / r_over_a
        sin = (sin_F - ey - ex * e_sin_E / (1 + eta)) / r_over_a
        u_bar_dot = work.mean_longitude_rate[k] * eta / (r_over_a * r_over_a)
        r_over_a_dot = work.mean_longitude_rate[k] * (ex * sin - ey * cos) / eta

        dr, dr_dot = _correction(cr, cos, sin, u_bar_dot)  # Eq. 9
        du, du_dot = _correction(cu, cos, sin, u_bar_dot)
        di, di_dot = _correction(ci, cos, sin, u_bar_dot)

        a, a_dot = _quadratic(a_terms, t)  # Eq. 3
        r = a * r_over_a + dr  # Eq. 10
        r_dot = a_dot * r_over_a + a * r_over_a_dot + dr_dot
        sin_du, cos_du = _sincos(du)
        cos_u, sin_u = cos * cos_du - sin * sin_du, sin * cos_du + cos * sin_du
        u_dot = u_bar_dot + du_dot
        i, i_dot = _quadratic(i_terms, t)
        node, node_dot = _quadratic(node_terms, t)  # Eq. 11

        position, velocity = _earth_fixed(
            (r * cos_u, r * sin_u),
            (r_dot * cos_u - r * sin_u * u_dot, r_dot * sin_u + r * cos_u * u_dot),
            (i + di, i_dot + di_dot),
            (node - earth_rate * t, node_dot - earth_rate),
        )
        states[0, k], states[1, k], states[2, k] = position
        states[3, k], states[4, k], states[5, k] = velocity


@kernel
def _earth_fixed(
    in_plane: _Pair, in_plane_velocity: _Pair, i_and_rate: _Pair, node_and_rate: _Pair
) -> tuple[_Triple, _Triple]:
    """Eq. 12: position and velocity, from those in the orbital plane."""
    xp, yp = in_plane
    xp_dot, yp_dot = in_plane_velocity
    i, i_dot = i_and_rate
    node, node_dot = node_and_rate
    sin_i, cos_i = _sincos(i)
    sin_node, cos_node = _sincos(node)
    # About the line of nodes by the inclination, and then about the pole by the node.
    y_equator, z = yp * cos_i, yp * sin_i
    y_equator_dot = yp_dot * cos_i - z * i_dot
    z_dot = yp_dot * sin_i + y_equator * i_dot
    x = xp * cos_node - y_equator * sin_node
    y = xp * sin_node + y_equator * cos_node
    x_dot = xp_dot * cos_node - y_equator_dot * sin_node - y * node_dot
    y_dot = xp_dot * sin_node + y_equator_dot * cos_node + x * node_dot
    return (x, y, z), (x_dot, y_dot, z_dot)


@kernel
def _correction(coefficients: _Coefficients, cos: float, sin: float, u_bar_dot: float) -> _Pair:
    """One line of Eq. 9 and its rate, from cos ū and sin ū."""
    c1, s1, c2, s2, c3, s3 = coefficients
    cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
    cos3, sin3 = cos2 * cos - sin2 * sin, sin2 * cos + cos2 * sin
    value = c1 * cos + s1 * sin + c2 * cos2 + s2 * sin2 + c3 * cos3 + s3 * sin3
    by_u_bar = s1 * cos - c1 * sin + 2 * (s2 * cos2 - c2 * sin2) + 3 * (s3 * cos3 - c3 * sin3)
    return value, by_u_bar * u_bar_dot


@kernel
def _quadratic(terms: _Triple, t: float) -> _Pair:
    """x₀ + ẋ·t + ½ẍ·t², and its rate."""
    start, dot, ddot = terms
    return start + t * (dot + t * ddot / 2), dot + t * ddot


@kernel
def _sincos(angle: float) -> _Pair:
    """Sine and cosine by Taylor series about the nearest quarter turn."""
    quarters = np.floor(angle * (2 / math.pi) + 0.5)
    x = angle - quarters * (math.pi / 2)
    # Horner's rule is written out, as a loop here would keep the callers' loops from vectorising.
    s1, s3, s5, s7, s9, s11, s13, s15 = _SINE_SERIES
    c0, c2, c4, c6, c8, c10, c12, c14, c16 = _COSINE_SERIES
    x2 = x * x
    sin = s9 + x2 * (s11 + x2 * (s13 + x2 * s15))
    sin = x * (s1 + x2 * (s3 + x2 * (s5 + x2 * (s7 + x2 * sin))))
    cos = c8 + x2 * (c10 + x2 * (c12 + x2 * (c14 + x2 * c16)))
    cos = c0 + x2 * (c2 + x2 * (c4 + x2 * (c6 + x2 * cos)))

    quarters -= 4 * np.floor(quarters / 4)
    if quarters >= 2:
        sin, cos = -sin, -cos
        quarters -= 2
    if quarters == 1:
        sin, cos = cos, -sin
    return sin, cos


# A row is copied into a tuple, which the compiler can keep in registers throughout a loop.


@kernel
def _triple(rows: Floats, row: int) -> _Triple:
    return rows[row, 0], rows[row, 1], rows[row, 2]


@kernel
def _six(rows: Floats, row: int) -> _Coefficients:
    return rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4], rows[row, 5]
