"""Accelerations that are estimated rather than modelled."""

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.vectors import (
    Matrix,
    Vector,
    cross,
    direction,
    dot,
    plus,
    turned_back,
    vector_at,
)


@kernel
def ecom(position: Vector, velocity: Vector, sun: Vector, terms: Matrix) -> Vector:
    """Radiation pressure in full light: Beutler et al. (1994).

    The angle is the Sun's lead over the satellite in the orbit's plane. It does not count from the
    node, which an equatorial orbit lacks.
    """
    up, d_axis = direction(position), direction(plus(sun, -1.0, position))
    y_axis, ahead = direction(cross(d_axis, up)), direction(plus(velocity, -dot(velocity, up), up))
    cos, sin, _ = direction((dot(sun, up), dot(sun, ahead), 0.0))
    return turned_back((d_axis, y_axis, cross(d_axis, y_axis)), turned_back(terms, (1.0, cos, sin)))


@kernel
def orbital_push(
    position: Vector, velocity: Vector, terms: Matrix, knots: Floats, place: float
) -> Vector:
    """Radial, along and cross: constant, once a revolution, and linear between knots."""
    up, normal = direction(position), direction(cross(position, velocity))
    ahead = cross(normal, up)
    cos, sin, _ = direction((ahead[2], up[2], 0.0))
    size = turned_back(terms, (1.0, cos, sin))
    if len(knots) > 1:
        knot = min(max(int(place), 0), len(knots) - 2)
        size = plus(size, 1 - (place - knot), vector_at(knots[knot], 0))
        size = plus(size, place - knot, vector_at(knots[knot + 1], 0))
    return turned_back((up, ahead, normal), size)
