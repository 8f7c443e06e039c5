"""Truth orbits."""

import math

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.earth_fixed import propagate
from navmsg.dynamics.gravity import gravity_field
from navmsg.errors import NavmsgError
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, EARTH_RATE
from navmsg.geo.frames import spin_velocity
from navmsg.geo.orbits import Orbits, Track, satellite_name
from navmsg.geo.time import SECOND, Duration, as_times, parse_duration

_MAX_STEP = 10 * SECOND  # keeps a LEO's integration error near a centimetre a day
_MIN_PERIGEE = 80e3  # m


def state_at_perigee(
    axis: float, eccentricity: float, inclination: float, node: float, perigee: float
) -> Floats:
    """Earth-fixed position and velocity; `node` is the longitude of the ascending node."""
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    tilt = math.cos(inclination)
    ahead = np.array([-math.sin(node) * tilt, math.cos(node) * tilt, math.sin(inclination)])
    radius = axis * (1 - eccentricity)
    speed = math.sqrt(EARTH_GM * (1 + eccentricity) / radius)
    position = radius * (math.cos(perigee) * to_node + math.sin(perigee) * ahead)
    velocity = speed * (math.cos(perigee) * ahead - math.sin(perigee) * to_node)
    return np.concatenate([position, velocity - spin_velocity(position)])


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
    satellite: str = "L01",
) -> Orbits:
    """One satellite in the EGM2008 field, with no other force. It starts at perigee.

    `altitude` is the osculating semi-major axis less the equatorial radius, in metres. Angles are
    in radians.
    """
    axis = EARTH_RADIUS + altitude
    if not (0 <= eccentricity < 1 and axis * (1 - eccentricity) >= EARTH_RADIUS + _MIN_PERIGEE):
        raise NavmsgError(
            f"altitude {altitude:g} m and eccentricity {eccentricity:g} put the perigee below"
            f" {_MIN_PERIGEE / 1e3:g} km"
        )
    interval = parse_duration(step)
    samples, substeps = parse_duration(span) // interval, math.ceil(interval / _MAX_STEP)
    states = propagate(
        gravity_field(degree),
        EARTH_RATE,
        state_at_perigee(axis, eccentricity, inclination, node, perigee),
        interval / substeps / SECOND,
        samples * substeps,
    )[::substeps]
    times = as_times(start)[0] + interval * np.arange(samples + 1)
    track = Track.of(times, states[:, :3], states[:, 3:])
    return Orbits({satellite_name(satellite): track}, "simulated orbit")
