"""Truth orbits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.atmosphere import VACUUM, SolarActivity, density_table
from navmsg.dynamics.force_model import LOW_ORBIT
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.errors import NavmsgError
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, LOVE_K2, SOLAR_PRESSURE
from navmsg.geo.frames import orbital_axes, spin_velocity
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND, Duration, as_time, as_times, format_time, parse_duration

_REFLECTIVITY, _DRAG_COEFFICIENT = 1.3, 2.2
_STEPS_A_RADIAN = 90  # keeps the integration error to millimetres a day
_MIN_PERIGEE = 80e3  # m


class Elements(NamedTuple):
    """Osculating, in metres and radians. The node is a longitude."""

    altitude: float  # the semi-major axis less the equatorial radius
    inclination: float
    eccentricity: float = 0.001
    node: float = 0.0
    perigee: float = 0.0
    anomaly: float = 0.0  # the true one

    def state(self) -> Floats:
        """Position and velocity in non-rotating axes that are the Earth-fixed ones at
        that instant.
        """
        axis, e = EARTH_RADIUS + self.altitude, self.eccentricity
        if not (0 <= e < 1 and axis * (1 - e) >= EARTH_RADIUS + _MIN_PERIGEE):
            raise NavmsgError(
                f"altitude {self.altitude / 1e3:g} km and eccentricity {e:g} put the perigee below"
                f" {_MIN_PERIGEE / 1e3:g} km"
            )
        cos, sin, tilt = math.cos(self.node), math.sin(self.node), math.cos(self.inclination)
        plane = np.array([[cos, sin, 0], [-sin * tilt, cos * tilt, math.sin(self.inclination)]])
        latitude, width = self.perigee + self.anomaly, axis * (1 - e * e)
        position = (
            np.array([math.cos(latitude), math.sin(latitude)])
            * width
            / (1 + e * math.cos(self.anomaly))
        )
        velocity = [
            -math.sin(latitude) - e * math.sin(self.perigee),
            math.cos(latitude) + e * math.cos(self.perigee),
        ]
        return np.r_[position @ plane, math.sqrt(EARTH_GM / width) * (velocity @ plane)]


class Burn(NamedTuple):
    time: int
    change: tuple[float, ...]  # m/s: radial, along, cross


@dataclass(frozen=True)
class Physics:
    degree: int = 70
    area_to_mass: float = 0.003  # m²/kg, for drag, and for radiation if there is no box-wing
    box_wing: tuple[float, float, float] | None = None
    empirical: tuple[float, float, float] = (0.0, 0.0, 0.0)
    activity: SolarActivity = SolarActivity()  # noqa: RUF009 (it is frozen)
    gravity_only: bool = False

    def forces(self) -> Forces:
        if self.gravity_only:
            return Forces(bodies=False)
        sphere = (0.0, 0.0, SOLAR_PRESSURE * _REFLECTIVITY * self.area_to_mass)
        ballistic = _DRAG_COEFFICIENT * self.area_to_mass
        return Forces(LOVE_K2, self.box_wing or sphere, self.empirical, True, ballistic)


def integrate(
    elements: Elements, times: Any, physics: Physics, burns: Sequence[Burn] = ()
) -> Track:
    """From the elements at the earliest time. The track has each time once, in rising order."""
    times = np.unique(as_times(times))
    burns = [Burn(as_time(time), tuple(change)) for time, change in burns]
    epoch, state = int(times[0]), elements.state()
    elapsed = (times - epoch) / SECOND
    sky = precise_sky(epoch, 0, elapsed[-1], read_orientation().at)
    state[3:] -= spin_velocity(state[:3])
    perigee = (EARTH_RADIUS + elements.altitude) * (1 - elements.eccentricity)
    low = perigee - EARTH_RADIUS < LOW_ORBIT
    air = density_table(epoch, physics.activity) if low and not physics.gravity_only else VACUUM
    step = math.sqrt(perigee**3 / EARTH_GM) / _STEPS_A_RADIAN
    integrator = Integrator(
        sky, gravity_field(physics.degree), physics.forces(), step, not low, air
    )
    now, state, parts = 0.0, to_inertial(sky, elapsed[:1], state[None])[0], []
    for burn in sorted(burn for burn in burns if epoch <= burn.time < times[-1]):
        then = (burn.time - epoch) / SECOND
        states = integrator.states(
            now, state, np.r_[elapsed[(elapsed >= now) & (elapsed < then)], then]
        )
        now, state = then, states[-1]
        state[3:] += burn.change @ orbital_axes(state[:3], state[3:], 0.0)
        parts.append(states[:-1])
    states = to_fixed(
        sky, elapsed, np.vstack([*parts, integrator.states(now, state, elapsed[elapsed >= now])])
    )
    fallen = ~(np.linalg.norm(states[:, :3], axis=1) > EARTH_RADIUS + _MIN_PERIGEE / 2)
    if fallen.any():
        raise NavmsgError(f"the satellite re-enters at {format_time(times[fallen.argmax()])}")
    return Track.of(times, states[:, :3], states[:, 3:])


def simulate_orbit(
    altitude: float,
    inclination: float,
    *,
    eccentricity: float = 0.001,
    node: float = 0.0,
    perigee: float = 0.0,
    start: Any = "2025-01-01",
    span: Duration = "1d",
    step: Duration = "10s",
    degree: int = 70,
    area_to_mass: float = 0.003,
    satellite: str = "L01",
) -> Orbits:
    """One satellite in the EGM2008 field, with Sun, Moon, solid tides, radiation and drag.

    Args:
        altitude: The osculating semi-major axis less the equatorial radius, in metres.
        inclination: In radians.
        eccentricity: Osculating. The satellite starts at perigee.
        node: The longitude of the ascending node at the start, in radians.
        perigee: The argument of perigee, in radians.
        start: One GPS time: nanoseconds, ISO 8601 text, a datetime or a datetime64.
        span: The length of the track, as text such as "1d" or in seconds.
        step: The time between samples, likewise.
        degree: Of the gravity field, up to 120.
        area_to_mass: For drag and radiation, in m²/kg.
        satellite: Its name.

    Example:
        orbits = simulate_orbit(800e3, math.radians(98), start="2025-03-01", span="4h")
    """
    times = as_time(start) + np.arange(0, parse_duration(span) + 1, parse_duration(step))
    elements = Elements(altitude, inclination, eccentricity, node, perigee)
    track = integrate(elements, times, Physics(degree, area_to_mass))
    return Orbits({satellite_name(satellite): track}, "simulated orbit")
