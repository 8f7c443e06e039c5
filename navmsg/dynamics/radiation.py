"""Solar radiation pressure and shadows."""

import math

from navmsg.compiled import kernel
from navmsg.dynamics.vectors import Vector, cross, direction, dot, norm, plus, scaled
from navmsg.geo.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS, MOON_RADIUS, SUN_RADIUS


@kernel
def _unhidden(to_sun: Vector, to_body: Vector, body_radius: float) -> float:
    """The share of the Sun's disc that a body leaves free: Montenbruck and Gill (2000), 3.4.2."""
    along, sun_squared, squared = dot(to_sun, to_body), dot(to_sun, to_sun), dot(to_body, to_body)
    clearance = 2 * (body_radius**2 * sun_squared + SUN_RADIUS**2 * squared)
    if along <= 0 or squared * sun_squared - along * along > clearance:  # most of the time
        return 1.0
    sun_distance, distance = norm(to_sun), norm(to_body)
    sin_sun, sin_body = SUN_RADIUS / sun_distance, min(body_radius / distance, 1.0)
    cos_apart = along / (sun_distance * distance)
    if cos_apart <= math.sqrt((1 - sin_sun**2) * (1 - sin_body**2)) - sin_sun * sin_body:
        return 1.0
    sun, body, apart = math.asin(sin_sun), math.asin(sin_body), math.acos(min(cos_apart, 1.0))
    if apart <= abs(body - sun):
        return max(1 - (body / sun) ** 2, 0.0)
    chord = (apart**2 + sun**2 - body**2) / (2 * apart)
    half = math.sqrt(max(sun**2 - chord**2, 0.0))
    hidden = sun**2 * math.atan2(half, chord) + body**2 * math.atan2(half, apart - chord)
    return 1 - (hidden - apart * half) / (math.pi * sun**2)


@kernel
def sunlight(position: Vector, sun: Vector, moon: Vector) -> float:
    """From 0 in the umbra of Earth or Moon to 1 in full light."""
    to_sun = plus(sun, -1.0, position)
    past_earth = _unhidden(to_sun, scaled(-1.0, position), EARTH_RADIUS)
    return past_earth * _unhidden(to_sun, plus(moon, -1.0, position), MOON_RADIUS)


@kernel
def radiation_pressure(
    position: Vector, velocity: Vector, sun: Vector, box_wing: Vector, empirical: Vector
) -> Vector:
    """In full light: Montenbruck et al. (2021), Eq. 6, scaled from 1 AU by the inverse square."""
    to_sun, up = plus(sun, -1.0, position), direction(position)
    d_axis = direction(to_sun)
    sideways = cross(d_axis, up)
    cos, sin = -dot(d_axis, up), norm(sideways)  # of the Sun-spacecraft-Earth angle
    y_axis = direction(sideways)
    # The orbit angle counts from midnight, the point of the orbit that is furthest from the Sun.
    midnight = -dot(sun, up)
    ahead = plus(velocity, -dot(velocity, up), up)
    cos_orbit = midnight / math.sqrt(midnight**2 + dot(sun, ahead) ** 2 / dot(ahead, ahead))
    cube, stretch, panel = box_wing
    along_d = empirical[0] - panel - cube * (abs(cos) + sin + 2 / 3)
    along_d -= stretch * (abs(cos) - sin - 4 / 3 * sin * sin + 2 / 3)
    along_b = empirical[2] * cos_orbit - 4 / 3 * stretch * cos * sin
    push = plus(plus(scaled(along_d, d_axis), empirical[1], y_axis), along_b, cross(d_axis, y_axis))
    return scaled(ASTRONOMICAL_UNIT**2 / dot(to_sun, to_sun), push)
