"""From the hourly sky table to the Earth's rotation at an instant."""

import math

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel
from navmsg.dynamics.vectors import Matrix, cross, plus, scaled, turned, turned_back, vector_at
from navmsg.geo.sky import ANGLE, COLUMNS, NODE_STEP, OCEAN, SPIN_RATE, TO_DATE, XP, YP, Sky


@kernel
def sky_at(table: Floats, start: float, time: float, out: Floats) -> None:
    """Write the row for a time, by the cubic through the two nodes before and the two after."""
    place = (time - start) / NODE_STEP
    node = min(max(int(place), 1), len(table) - 3)
    x = place - node
    a, b = -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2
    c, d = -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6
    for k in range(COLUMNS):
        earlier = a * table[node - 1, k] + b * table[node, k]
        out[k] = earlier + c * table[node + 1, k] + d * table[node + 2, k]


@kernel
def fixed_axes(row: Floats, time: float) -> Matrix:
    """The Earth-fixed axes in the inertial frame. The pole's angles count as small."""
    angle = row[ANGLE] + SPIN_RATE * time
    sin, cos = math.sin(angle), math.cos(angle)
    waves = (sin, cos, 2 * sin * cos, cos * cos - sin * sin)
    lead, xp, yp = 0.0, row[XP], row[YP]
    for k in range(4):
        lead += row[OCEAN + k] * waves[k]
        xp += row[OCEAN + 4 + k] * waves[k]
        yp += row[OCEAN + 8 + k] * waves[k]
    sin, cos = sin + lead * cos, cos - lead * sin
    equinox, ahead = vector_at(row, TO_DATE), vector_at(row, TO_DATE + 3)
    pole = vector_at(row, TO_DATE + 6)
    x, y = plus(scaled(cos, equinox), sin, ahead), plus(scaled(cos, ahead), -sin, equinox)
    return plus(x, xp, pole), plus(y, -yp, pole), plus(plus(pole, -xp, x), yp, y)


@compiled
def _convert(table: Floats, start: float, times: Floats, states: Floats, fixed: bool) -> Floats:
    out, row = np.empty_like(states), np.empty(COLUMNS)
    for k in range(len(times)):
        sky_at(table, start, times[k], row)
        axes, pole = fixed_axes(row, times[k]), vector_at(row, TO_DATE + 6)
        position, velocity = vector_at(states[k], 0), vector_at(states[k], 3)
        if fixed:
            velocity = turned(axes, plus(velocity, -SPIN_RATE, cross(pole, position)))
            position = turned(axes, position)
        else:
            position = turned_back(axes, position)
            velocity = plus(turned_back(axes, velocity), SPIN_RATE, cross(pole, position))
        for axis in range(3):
            out[k, axis], out[k, 3 + axis] = position[axis], velocity[axis]
    return out


def to_fixed(sky: Sky, times: Floats, states: Floats) -> Floats:
    """Inertial states (n, 6) as Earth-fixed ones.

    The velocity takes in only the steady spin about the pole of date, by definition.
    """
    return _convert(sky.table, sky.start, times, np.ascontiguousarray(states), True)


def to_inertial(sky: Sky, times: Floats, states: Floats) -> Floats:
    return _convert(sky.table, sky.start, times, np.ascontiguousarray(states), False)
