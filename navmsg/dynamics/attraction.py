"""What Sun, Moon and relativity add to the Earth's static field."""

from navmsg.compiled import kernel
from navmsg.dynamics.gravity import REFERENCE_RADIUS
from navmsg.dynamics.vectors import Vector, dot, norm, plus, scaled
from navmsg.geo.constants import EARTH_GM, SPEED_OF_LIGHT


@kernel
def third_body(position: Vector, body: Vector, gm: float, love: float) -> Vector:
    """A body's pull, and that of its tide with Love number k2: Rizos and Stolz (1985)."""
    towards = plus(body, -1.0, position)
    per_radius, per_distance = 1 / norm(position), 1 / norm(body)
    tidal = gm * per_distance**3
    pull = plus(scaled(gm / norm(towards) ** 3, towards), -tidal, body)
    cos = dot(position, body) * per_radius * per_distance
    bulge = love * tidal * REFERENCE_RADIUS**5 / 2 * per_radius**4
    pull = plus(pull, bulge * (3 - 15 * cos * cos) * per_radius, position)
    return plus(pull, bulge * 6 * cos * per_distance, body)


@kernel
def schwarzschild(position: Vector, velocity: Vector) -> Vector:
    """Petit and Luzum (2010), Eq. 10.12, first line."""
    radius = norm(position)
    outward = scaled(4 * EARTH_GM / radius - dot(velocity, velocity), position)
    both = plus(outward, 4 * dot(position, velocity), velocity)
    return scaled(EARTH_GM / (SPEED_OF_LIGHT**2 * radius**3), both)
