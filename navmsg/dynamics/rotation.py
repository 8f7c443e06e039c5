"""From the hourly sky table to the Earth's rotation at an instant, in compiled code.

`geo.precise_sky.earth_fixed` does the same in numpy, so that reading a file never loads numba. Only
that one rotates by the pole's angles exactly; here they count as small, as in the generated C.
"""

import math

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel
from navmsg.dynamics.vectors import (
    POSITION,
    VELOCITY,
    Matrix,
    add_scaled,
    cross,
    matrix_times,
    scaled,
    transposed_times,
    vector_at,
)
from navmsg.geo.sky import (
    ANGLE,
    COLUMNS,
    NODE_STEP,
    OCEAN_ANGLE,
    OCEAN_XP,
    OCEAN_YP,
    POLE_OF_DATE,
    SPIN_RATE,
    X_OF_DATE,
    XP,
    Y_OF_DATE,
    YP,
    Sky,
)


@kernel
def sky_at(table: Floats, start: float, time: float, out: Floats) -> None:
    """Write the row for a time, by the cubic through the two nodes before and the two after."""
    node_index = (time - start) / NODE_STEP
    node = min(max(int(node_index), 1), len(table) - 3)
    x = node_index - node
    # Lagrange's weights for the nodes at x = −1, 0, 1 and 2.
    a = -x * (x - 1) * (x - 2) / 6
    b = (x + 1) * (x - 1) * (x - 2) / 2
    c = -(x + 1) * x * (x - 2) / 2
    d = (x + 1) * x * (x - 1) / 6
    for k in range(COLUMNS):
        earlier = a * table[node - 1, k] + b * table[node, k]
        out[k] = earlier + c * table[node + 1, k] + d * table[node + 2, k]


@kernel
def fixed_axes(row: Floats, time: float) -> Matrix:
    """The Earth-fixed axes in the inertial frame: U of Montenbruck et al. (2021), Eq. 5."""
    theta = row[ANGLE] + SPIN_RATE * time
    sin, cos = math.sin(theta), math.cos(theta)

    harmonics = (sin, cos, 2 * sin * cos, cos * cos - sin * sin)  # of θ and 2θ
    tidal_angle = 0.0
    xp, yp = row[XP], row[YP]
    for k in range(len(harmonics)):
        tidal_angle += row[OCEAN_ANGLE + k] * harmonics[k]
        xp += row[OCEAN_XP + k] * harmonics[k]
        yp += row[OCEAN_YP + k] * harmonics[k]
    sin, cos = sin + tidal_angle * cos, cos - tidal_angle * sin  # of their sum, to first order

    # About the pole by the Earth's rotation, and then polar motion.
    x_of_date, y_of_date = vector_at(row, X_OF_DATE), vector_at(row, Y_OF_DATE)
    pole = vector_at(row, POLE_OF_DATE)
    x = add_scaled(scaled(cos, x_of_date), sin, y_of_date)
    y = add_scaled(scaled(cos, y_of_date), -sin, x_of_date)
    z_axis = add_scaled(add_scaled(pole, -xp, x), yp, y)
    return add_scaled(x, xp, pole), add_scaled(y, -yp, pole), z_axis


@compiled
def _convert(table: Floats, start: float, times: Floats, states: Floats, to_earth: bool) -> Floats:
    out = np.empty_like(states)
    row = np.empty(COLUMNS)
    for k in range(len(times)):
        sky_at(table, start, times[k], row)
        axes = fixed_axes(row, times[k])
        pole = vector_at(row, POLE_OF_DATE)
        position, velocity = vector_at(states[k], POSITION), vector_at(states[k], VELOCITY)
        if to_earth:
            velocity = matrix_times(axes, add_scaled(velocity, -SPIN_RATE, cross(pole, position)))
            position = matrix_times(axes, position)
        else:
            position = transposed_times(axes, position)
            velocity = transposed_times(axes, velocity)
            velocity = add_scaled(velocity, SPIN_RATE, cross(pole, position))
        for axis in range(3):
            out[k, POSITION + axis] = position[axis]
            out[k, VELOCITY + axis] = velocity[axis]
    return out


def to_fixed(sky: Sky, times: Floats, states: Floats) -> Floats:
    """Inertial states (n, 6) as Earth-fixed ones, at seconds from the sky's epoch.

    The velocity takes in only the steady spin about the pole of date, by definition.
    """
    return _convert(sky.table, sky.start, times, np.ascontiguousarray(states), to_earth=True)


def to_inertial(sky: Sky, times: Floats, states: Floats) -> Floats:
    """The inverse of `to_fixed`."""
    return _convert(sky.table, sky.start, times, np.ascontiguousarray(states), to_earth=False)
