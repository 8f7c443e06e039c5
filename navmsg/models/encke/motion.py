"""The compiled parts of the `encke` model. Importing this loads numba.

A window has 2·steps + 1 *knots*, where a step begins or ends, and 4·steps + 1 *nodes*, which are
the knots and the middles between them.
"""

import math
from functools import cache

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.compiled import compiled, kernel
from navmsg.dynamics.gravity import REFERENCE_RADIUS, coefficients, gravity, prepared_field
from navmsg.dynamics.vectors import (
    POSITION,
    STATE_SIZE,
    VELOCITY,
    Vector,
    add,
    add_scaled,
    dot,
    scaled,
    vector_at,
)
from navmsg.geo.constants import EARTH_GM

_X, _Y, _Z = range(3)


def oblateness() -> float:
    """K = 3/2·J2·GM·Rₑ² of EGM2008, in m⁵/s²."""
    cosine, _ = coefficients()
    j2 = -math.sqrt(5) * float(cosine[2, 0])
    return 1.5 * j2 * EARTH_GM * REFERENCE_RADIUS**2


@cache
def remaining_field(degree: int, order: int) -> Floats:
    """EGM2008 without the central term and J2, prepared for `field_at`."""
    cosine, sine = coefficients()
    remaining = cosine.copy()
    remaining[0, 0] = remaining[2, 0] = 0.0
    return prepared_field(remaining, sine, degree, order)


@compiled
def field_at(field: Floats, positions: Floats) -> Floats:
    """The accelerations (n, 3) in m/s² at Earth-fixed positions (n, 3)."""
    accelerations = np.empty((len(positions), 3))
    for row in range(len(positions)):
        x, y, z = vector_at(positions[row], POSITION)
        acceleration = gravity(field, x, y, z)
        for axis in range(3):
            accelerations[row, axis] = acceleration[axis]
    return accelerations


@kernel
def _product_term(a: Floats, b: Floats, k: int) -> float:
    """Term k of the product of two power series."""
    total = 0.0
    for j in range(k + 1):
        total += a[j] * b[k - j]
    return total


@kernel
def _power_term(base: Floats, power: Floats, exponent: float, k: int) -> float:
    """Term k of the series `power` = `base` to the `exponent`, from its earlier terms."""
    if k == 0:
        return math.pow(base[0], exponent)
    total = 0.0
    for j in range(1, k + 1):
        total += (exponent * j - (k - j)) * base[j] * power[k - j]
    return total / (k * base[0])


@compiled
def path_series(starts: Floats, halves: Floats, K: Floats, rate: float, degree: int) -> Floats:
    """The Taylor series (sets, 3, degree + 1) in t/half of the motion under GM and J2.

    Args:
        starts: For each set, the Earth-fixed state at the middle of its window.
        halves: For each set, half the length of its window, in s.
        K: For each set, the `oblateness`, or zero.
        rate: Of the frame's rotation, in rad/s.
        degree: Of the series.
    """
    series = np.empty((len(starts), 3, degree + 1))
    work = np.empty((7, degree + 1))
    zz, rr, r3, r5, r7 = work[0], work[1], work[2], work[3], work[4]  # z², r², r⁻³, r⁻⁵ and r⁻⁷
    f, g = work[5], work[6]  # gravity is (f·x, f·y, g·z)
    for index in range(len(starts)):
        H = halves[index]
        x, y, z = series[index, _X], series[index, _Y], series[index, _Z]
        for axis in range(3):
            series[index, axis, 0] = starts[index, POSITION + axis]
            series[index, axis, 1] = starts[index, VELOCITY + axis] * H
        for k in range(degree - 1):
            zz[k] = _product_term(z, z, k)
            rr[k] = _product_term(x, x, k) + _product_term(y, y, k) + zz[k]
            r3[k] = _power_term(rr, r3, -1.5, k)
            r5[k] = _power_term(rr, r5, -2.5, k)
            r7[k] = _power_term(rr, r7, -3.5, k)
            f[k] = -EARTH_GM * r3[k] + K[index] * (5 * _product_term(zz, r7, k) - r5[k])
            g[k] = f[k] - 2 * K[index] * r5[k]
            vx, vy = (k + 1) * x[k + 1] / H, (k + 1) * y[k + 1] / H
            twice_integrated = H * H / ((k + 1) * (k + 2))
            x[k + 2] = twice_integrated * (_product_term(f, x, k) + rate * (rate * x[k] + 2 * vy))
            y[k + 2] = twice_integrated * (_product_term(f, y, k) + rate * (rate * y[k] - 2 * vx))
            z[k + 2] = twice_integrated * _product_term(g, z, k)
    return series


@compiled
def path_states(series: Floats, halves: Floats, sets: Ints, times: Floats) -> Floats:
    """States (n, 6) on the paths of `path_series`, by Horner's scheme."""
    states = np.empty((len(times), STATE_SIZE))
    for row in range(len(times)):
        index = sets[row]
        s = times[row] / halves[index]
        position = slope = (0.0, 0.0, 0.0)
        for k in range(series.shape[2] - 1, -1, -1):
            term = (series[index, _X, k], series[index, _Y, k], series[index, _Z, k])
            slope = add_scaled(position, s, slope)
            position = add_scaled(term, s, position)
        for axis in range(3):
            states[row, POSITION + axis] = position[axis]
            states[row, VELOCITY + axis] = slope[axis] / halves[index]
    return states


@kernel
def _fill_gradient(position: Floats, K: float, rate: float, gradient: Floats) -> None:
    """The derivatives (3, 3) by the position of GM's, J2's and the centrifugal acceleration."""
    r = vector_at(position, POSITION)
    rr = dot(r, r)
    e = scaled(1 / math.sqrt(rr), r)
    u = e[_Z]
    central = EARTH_GM / (rr * math.sqrt(rr))
    oblate = K / (rr * rr * math.sqrt(rr))
    for i in range(3):
        for j in range(3):
            gradient[i, j] = (3 * central + oblate * (5 - 35 * u * u)) * e[i] * e[j]
    for i in range(3):
        gradient[i, i] += oblate * (5 * u * u - 1) - central
        gradient[i, _Z] += 10 * oblate * u * e[i]
        gradient[_Z, i] += 10 * oblate * u * e[i]
    gradient[_X, _X] += rate * rate
    gradient[_Y, _Y] += rate * rate
    gradient[_Z, _Z] -= 2 * oblate


@kernel
def _acceleration(gradient: Floats, force: Floats, rate: float, d: Vector, w: Vector) -> Vector:
    """Of a deviation d whose velocity is w."""
    return (
        force[_X] + dot(vector_at(gradient[_X], 0), d) + 2 * rate * w[_Y],
        force[_Y] + dot(vector_at(gradient[_Y], 0), d) - 2 * rate * w[_X],
        force[_Z] + dot(vector_at(gradient[_Z], 0), d),
    )


@kernel
def _fill_knots(gradients: Floats, forces: Floats, rate: float, step: float, knots: Floats) -> None:
    """From the middle knot to both ends, by the classical Runge-Kutta method."""
    steps = len(knots) // 2
    for sign in range(-1, 2, 2):
        h = sign * step
        d, w = vector_at(knots[steps], POSITION), vector_at(knots[steps], VELOCITY)
        for done in range(steps):
            knot = steps + sign * done
            start, middle, end = 2 * knot, 2 * knot + sign, 2 * (knot + sign)
            a1 = _acceleration(gradients[start], forces[start], rate, d, w)
            w2 = add_scaled(w, h / 2, a1)
            a2 = _acceleration(gradients[middle], forces[middle], rate, add_scaled(d, h / 2, w), w2)
            w3 = add_scaled(w, h / 2, a2)
            d3 = add_scaled(d, h / 2, w2)
            a3 = _acceleration(gradients[middle], forces[middle], rate, d3, w3)
            w4 = add_scaled(w, h, a3)
            a4 = _acceleration(gradients[end], forces[end], rate, add_scaled(d, h, w3), w4)
            d = add_scaled(d, h / 6, add_scaled(add(w, w4), 2.0, add(w2, w3)))
            w = add_scaled(w, h / 6, add_scaled(add(a1, a4), 2.0, add(a2, a3)))
            for axis in range(3):
                knots[knot + sign, POSITION + axis] = d[axis]
                knots[knot + sign, VELOCITY + axis] = w[axis]


@compiled
def deviation_knots(
    nodes: Floats, halves: Floats, K: Floats, rate: float, forces: Floats, starts: Floats
) -> Floats:
    """Solutions (sets, cases, knots, 6) of the equation of the deviation from each set's path.

    Args:
        nodes: The states (sets, nodes, 6) of the paths.
        halves, K, rate: As for `path_series`.
        forces: The accelerations (sets, cases, nodes, 3) that the paths leave out, in m/s².
        starts: The deviations (cases, 6) at the middle of the window.
    """
    set_count, case_count, node_count, _ = forces.shape
    steps = node_count // 4
    knots = np.empty((set_count, case_count, 2 * steps + 1, STATE_SIZE))
    gradients = np.empty((node_count, 3, 3))
    for index in range(set_count):
        for node in range(node_count):
            _fill_gradient(nodes[index, node], K[index], rate, gradients[node])
        step = halves[index] / steps
        for case in range(case_count):
            for component in range(STATE_SIZE):
                knots[index, case, steps, component] = starts[case, component]
            _fill_knots(gradients, forces[index, case], rate, step, knots[index, case])
    return knots


@compiled
def between_knots(knots: Floats, halves: Floats, sets: Ints, times: Floats) -> Floats:
    """The deviations (cases, 6, n) at any times, by Hermite's cubic through two knots."""
    _, case_count, knot_count, _ = knots.shape
    steps = knot_count // 2
    states = np.empty((case_count, STATE_SIZE, len(times)))
    for row in range(len(times)):
        index = sets[row]
        h = halves[index] / steps
        steps_from_start = times[row] / h + steps
        knot = int(min(steps_from_start, 2 * steps - 1)) if steps_from_start > 0 else 0
        x = steps_from_start - knot
        for case in range(case_count):
            for axis in range(3):
                c0 = knots[index, case, knot, POSITION + axis]
                c1 = h * knots[index, case, knot, VELOCITY + axis]
                # What that line lacks at the next knot, in value and in slope
                d0 = knots[index, case, knot + 1, POSITION + axis] - c0 - c1
                d1 = h * knots[index, case, knot + 1, VELOCITY + axis] - c1
                c2, c3 = 3 * d0 - d1, d1 - 2 * d0
                states[case, POSITION + axis, row] = c0 + x * (c1 + x * (c2 + x * c3))
                states[case, VELOCITY + axis, row] = (c1 + x * (2 * c2 + x * 3 * c3)) / h
    return states
