"""Truth orbits."""

import math

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.atmosphere import SolarActivity, density_table
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.errors import NavmsgError
from navmsg.formats.eop import read_orientation
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, LOVE_K2, SOLAR_PRESSURE
from navmsg.geo.frames import spin_velocity
from navmsg.geo.orbits import Orbits, Track, satellite_name
from navmsg.geo.sky import make_sky
from navmsg.geo.time import SECOND, Duration, as_times, format_time, parse_duration

_REFLECTIVITY, _DRAG_COEFFICIENT = 1.3, 2.2
_STEP = 10.0  # s: keeps a LEO's integration error near a centimetre a day
_MIN_PERIGEE = 80e3  # m


def state_at_perigee(
    axis: float, eccentricity: float, inclination: float, node: float, perigee: float
) -> Floats:
    """Position and velocity in non-rotating axes, from whose x axis the node is counted."""
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    tilt = math.cos(inclination)
    ahead = np.array([-math.sin(node) * tilt, math.cos(node) * tilt, math.sin(inclination)])
    radius = axis * (1 - eccentricity)
    speed = math.sqrt(EARTH_GM * (1 + eccentricity) / radius)
    position = radius * (math.cos(perigee) * to_node + math.sin(perigee) * ahead)
    velocity = speed * (math.cos(perigee) * ahead - math.sin(perigee) * to_node)
    return np.concatenate([position, velocity])


def simulate_orbit(
    altitude: float,
    inclination: float,
    *,
    eccentricity: float = 0.001,
    node: float = 0.0,
    perigee: float = 0.0,
    start: str | int = "2025-01-01",
    span: Duration = "1d",
    step: Duration = "10s",
    degree: int = 70,
    area_to_mass: float = 0.003,
    satellite: str = "L01",
) -> Orbits:
    """One satellite in the EGM2008 field, with Sun, Moon, solid tides, radiation and drag.

    It starts at perigee, and `node` is a longitude. `area_to_mass` is in m²/kg.
    `altitude` is the osculating semi-major axis less the equatorial radius, in metres. Angles are
    in radians.
    """
    axis = EARTH_RADIUS + altitude
    if not (0 <= eccentricity < 1 and axis * (1 - eccentricity) >= EARTH_RADIUS + _MIN_PERIGEE):
        raise NavmsgError(
            f"altitude {altitude:g} m and eccentricity {eccentricity:g} put the perigee below"
            f" {_MIN_PERIGEE / 1e3:g} km"
        )
    epoch, length = int(as_times(start)[0]), parse_duration(span)
    times = epoch + np.arange(0, length + 1, parse_duration(step))
    elapsed = (times - epoch) / SECOND
    sky = make_sky(epoch, 0, length / SECOND, read_orientation().at)
    state = state_at_perigee(axis, eccentricity, inclination, node, perigee)
    state[3:] -= spin_velocity(state[:3])
    forces = Forces(
        love=LOVE_K2,
        box_wing=(0.0, 0.0, SOLAR_PRESSURE * _REFLECTIVITY * area_to_mass),
        relativity=True,
        ballistic=_DRAG_COEFFICIENT * area_to_mass,
    )
    air = density_table(epoch, SolarActivity())
    integrator = Integrator(sky, gravity_field(degree), forces, _STEP, air=air)
    inertial = integrator.states(0, to_inertial(sky, elapsed[:1], state[None])[0], elapsed)
    states = to_fixed(sky, elapsed, inertial)
    fallen = ~(np.linalg.norm(states[:, :3], axis=1) > EARTH_RADIUS + _MIN_PERIGEE / 2)
    if fallen.any():
        raise NavmsgError(f"the satellite re-enters at {format_time(times[fallen.argmax()])}")
    track = Track.of(times, states[:, :3], states[:, 3:])
    return Orbits({satellite_name(satellite): track}, "simulated orbit")
