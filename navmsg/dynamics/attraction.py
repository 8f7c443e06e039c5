"""What Sun, Moon and relativity add to the Earth's static field."""

from navmsg.compiled import kernel
from navmsg.dynamics.gravity import REFERENCE_RADIUS
from navmsg.dynamics.vectors import Vector, add_scaled, dot, norm, scaled, subtract
from navmsg.geo.constants import EARTH_GM, SPEED_OF_LIGHT


@kernel
def third_body(position: Vector, body: Vector, gm: float, love: float) -> Vector:
    """The acceleration by a body at s on a satellite at r, both geocentric, at an angle ψ.

    As a point mass, by Montenbruck and Gill (2000), Eq. 3.37:
        GM·((s − r)/|s − r|³ − s/|s|³)
    By the solid tide that it raises, with the Love number k₂, by Rizos and Stolz (1985):
        k₂·GM·R⁵/(2·|s|³·|r|⁴) · ((3 − 15·cos²ψ)·r/|r| + 6·cos ψ·s/|s|)
    """
    to_body = subtract(body, position)
    inverse_r = 1 / norm(position)
    inverse_s = 1 / norm(body)
    gm_over_s3 = gm * inverse_s**3
    acceleration = add_scaled(scaled(gm / norm(to_body) ** 3, to_body), -gm_over_s3, body)

    cos_psi = dot(position, body) * inverse_r * inverse_s
    tide = love * gm_over_s3 * REFERENCE_RADIUS**5 / 2 * inverse_r**4
    along_r = tide * (3 - 15 * cos_psi * cos_psi) * inverse_r
    along_s = tide * 6 * cos_psi * inverse_s
    return add_scaled(add_scaled(acceleration, along_r, position), along_s, body)


@kernel
def schwarzschild(position: Vector, velocity: Vector) -> Vector:
    """GM/(c²·r³) · ((4·GM/r − v²)·r + 4·(r·v)·v): Petit and Luzum (2010), Eq. 10.12, line 1."""
    radius = norm(position)
    along_r = 4 * EARTH_GM / radius - dot(velocity, velocity)
    along_v = 4 * dot(position, velocity)
    bracket = add_scaled(scaled(along_r, position), along_v, velocity)
    return scaled(EARTH_GM / (SPEED_OF_LIGHT**2 * radius**3), bracket)
