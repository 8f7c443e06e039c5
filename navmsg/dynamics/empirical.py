"""Accelerations that are estimated rather than modelled."""

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.vectors import (
    Matrix,
    Vector,
    add_scaled,
    cross,
    direction,
    dot,
    subtract,
    transposed_times,
    vector_at,
)


@kernel
def ecom(position: Vector, velocity: Vector, sun: Vector, terms: Matrix) -> Vector:
    """Radiation pressure in full light, by the nine terms of Beutler et al. (1994).

    D points to the Sun, Y = D × radial and B = D × Y. The rows of `terms` are the constant, cosine
    and sine parts along those axes. Their angle is the Sun's lead over the satellite in the orbit's
    plane. It does not count from the node, which an equatorial orbit lacks.
    """
    radial = direction(position)
    along_track = direction(add_scaled(velocity, -dot(velocity, radial), radial))
    d_axis = direction(subtract(sun, position))
    y_axis = direction(cross(d_axis, radial))
    b_axis = cross(d_axis, y_axis)
    cos_lead, sin_lead, _ = direction((dot(sun, radial), dot(sun, along_track), 0.0))
    components = transposed_times(terms, (1.0, cos_lead, sin_lead))
    return transposed_times((d_axis, y_axis, b_axis), components)


@kernel
def orbital_acceleration(
    position: Vector, velocity: Vector, terms: Matrix, knots: Floats, knot_index: float
) -> Vector:
    """Radial, along and cross: a₀ + a_c·cos u + a_s·sin u, and a piecewise linear part.

    u is the argument of latitude, and the rows of `terms` are a₀, a_c and a_s. `knot_index` is the
    time in intervals since the first of the `knots` (n, 3).
    """
    radial = direction(position)
    cross_track = direction(cross(position, velocity))
    along_track = cross(cross_track, radial)
    _, _, radial_z = radial  # sin i · sin u
    _, _, along_track_z = along_track  # sin i · cos u
    cos_u, sin_u, _ = direction((along_track_z, radial_z, 0.0))
    components = transposed_times(terms, (1.0, cos_u, sin_u))
    if len(knots) > 1:
        before = min(max(int(knot_index), 0), len(knots) - 2)
        fraction = knot_index - before
        components = add_scaled(components, 1 - fraction, vector_at(knots[before], 0))
        components = add_scaled(components, fraction, vector_at(knots[before + 1], 0))
    return transposed_times((radial, along_track, cross_track), components)
