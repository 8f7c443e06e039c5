"""Solar radiation pressure and shadows."""

import math

from navmsg.compiled import kernel
from navmsg.dynamics.vectors import (
    Vector,
    add_scaled,
    cross,
    direction,
    dot,
    norm,
    scaled,
    subtract,
)
from navmsg.geo.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS, MOON_RADIUS, SUN_RADIUS


@kernel
def _shadow_function(to_sun: Vector, to_body: Vector, body_radius: float) -> float:
    """The fraction ν of the Sun's disc that a body leaves free.

    Montenbruck and Gill (2000), section 3.4.2: a and b are the apparent radii of the Sun and the
    body, and c the angle between their centres.
    """
    # Most of the time the discs are far apart: sin²c > 2·(sin²a + sin²b) shows it without a root.
    product = dot(to_sun, to_body)
    sun_squared = dot(to_sun, to_sun)
    body_squared = dot(to_body, to_body)
    clearance = 2 * (body_radius**2 * sun_squared + SUN_RADIUS**2 * body_squared)
    if product <= 0 or body_squared * sun_squared - product * product > clearance:
        return 1.0

    sun_distance, body_distance = norm(to_sun), norm(to_body)
    sin_a = SUN_RADIUS / sun_distance
    sin_b = min(body_radius / body_distance, 1.0)
    cos_c = product / (sun_distance * body_distance)
    if cos_c <= math.sqrt((1 - sin_a**2) * (1 - sin_b**2)) - sin_a * sin_b:  # c ≥ a + b
        return 1.0
    a = math.asin(sin_a)
    b = math.asin(sin_b)
    c = math.acos(min(cos_c, 1.0))
    if c <= abs(b - a):  # total or annular
        return max(1 - (b / a) ** 2, 0.0)

    # Eq. 3.92 to 3.94: the discs' common chord is x from the Sun's centre, and 2·y long.
    x = (c**2 + a**2 - b**2) / (2 * c)
    y = math.sqrt(max(a**2 - x**2, 0.0))
    occulted_area = a**2 * math.atan2(y, x) + b**2 * math.atan2(y, c - x) - c * y
    return 1 - occulted_area / (math.pi * a**2)


@kernel
def sunlight(position: Vector, sun: Vector, moon: Vector) -> float:
    """From 0 in the umbra of Earth or Moon to 1 in full light."""
    to_sun = subtract(sun, position)
    past_earth = _shadow_function(to_sun, scaled(-1.0, position), EARTH_RADIUS)
    past_moon = _shadow_function(to_sun, subtract(moon, position), MOON_RADIUS)
    return past_earth * past_moon


@kernel
def radiation_pressure(
    position: Vector, velocity: Vector, sun: Vector, box_wing: Vector, empirical: Vector
) -> Vector:
    """In full light: Montenbruck et al. (2021), Eq. 6, scaled from 1 AU by the inverse square.

    `box_wing` is (a_C, a_S, a_sp) and `empirical` is (D₀, Y₀, B_C), all in m/s². ε is the
    Sun-spacecraft-Earth angle, and μ the orbit angle since local midnight.
    """
    a_cube, a_stretch, a_panel = box_wing
    d0, y0, bc = empirical
    to_sun = subtract(sun, position)
    radial = direction(position)
    d_axis = direction(to_sun)
    d_cross_radial = cross(d_axis, radial)
    y_axis = direction(d_cross_radial)
    b_axis = cross(d_axis, y_axis)
    cos_eps = -dot(d_axis, radial)
    sin_eps = norm(d_cross_radial)

    # Midnight is the point of the orbit that is furthest from the Sun.
    transverse = add_scaled(velocity, -dot(velocity, radial), radial)
    sun_radial = dot(sun, radial)
    sun_along_squared = dot(sun, transverse) ** 2 / dot(transverse, transverse)
    cos_mu = -sun_radial / math.sqrt(sun_radial**2 + sun_along_squared)

    a_d = d0 - a_panel - a_cube * (abs(cos_eps) + sin_eps + 2 / 3)
    a_d -= a_stretch * (abs(cos_eps) - sin_eps - 4 / 3 * sin_eps * sin_eps + 2 / 3)
    a_b = bc * cos_mu - 4 / 3 * a_stretch * cos_eps * sin_eps
    at_1_au = add_scaled(add_scaled(scaled(a_d, d_axis), y0, y_axis), a_b, b_axis)
    return scaled(ASTRONOMICAL_UNIT**2 / dot(to_sun, to_sun), at_1_au)
