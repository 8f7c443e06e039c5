"""A state as radius, latitude, longitude, heading and two small speeds: on arrays.

Over a pole, longitude and heading are one rotation. That is harmless: every state still has its
six numbers, and the fit works on the Cartesian state, which has no such place.
"""

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_GM
from navmsg.models.base import Values

UNITS = {
    "radius": "m",
    "latitude": "rad",  # geocentric
    "longitude": "rad",
    "heading": "rad",  # of the inertial velocity, from north towards east
    "radial_rate": "m/s",
    "speed_excess": "m/s",  # of the horizontal inertial speed over that of a circular orbit
}


def _local_axes(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats, Floats]:
    """Up, east and north, each (3, sets)."""
    sin_lat, cos_lat = np.sin(latitude), np.cos(latitude)
    sin_lon, cos_lon = np.sin(longitude), np.cos(longitude)
    up = np.array([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])
    east = np.array([-sin_lon, cos_lon, np.zeros_like(longitude)])
    north = np.array([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat])
    return up, east, north


def _about_z(vector: Floats) -> Floats:
    """ẑ × vector, both (3, sets)."""
    x, y, z = vector
    return np.array([-y, x, np.zeros_like(z)])


@np.errstate(all="ignore")  # a radius that is not positive gives NaN
def to_cartesian(values: Values, earth_rate: float) -> Floats:
    """The Earth-fixed x, y, z, vx, vy and vz (6, sets)."""
    up, east, north = _local_axes(values["latitude"], values["longitude"])
    ahead = np.cos(values["heading"]) * north + np.sin(values["heading"]) * east
    speed = np.sqrt(EARTH_GM / values["radius"]) + values["speed_excess"]
    position = values["radius"] * up
    velocity = values["radial_rate"] * up + speed * ahead - earth_rate * _about_z(position)
    return np.concatenate([position, velocity])


@np.errstate(all="ignore")
def from_cartesian(state: Floats, earth_rate: float) -> dict[str, Floats]:
    """The six parameters of Earth-fixed states (6, sets)."""
    position, velocity = np.split(state, 2)
    x, y, z = position
    radius = np.linalg.norm(position, axis=0)
    latitude, longitude = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
    inertial = velocity + earth_rate * _about_z(position)
    up, east, north = (np.sum(axis * inertial, axis=0) for axis in _local_axes(latitude, longitude))
    return {
        "radius": radius,
        "latitude": latitude,
        "longitude": longitude,
        "heading": np.arctan2(east, north),
        "radial_rate": up,
        "speed_excess": np.hypot(east, north) - np.sqrt(EARTH_GM / radius),
    }


def cartesian_partials(values: Values, earth_rate: float) -> dict[str, Floats]:
    """The derivatives (6, sets) of `to_cartesian` by each parameter."""
    up, east, north = _local_axes(values["latitude"], values["longitude"])
    radius, rate = values["radius"], values["radial_rate"]
    sin_heading, cos_heading = np.sin(values["heading"]), np.cos(values["heading"])
    ahead = cos_heading * north + sin_heading * east
    circular = np.sqrt(EARTH_GM / radius)
    speed = circular + values["speed_excess"]
    unmoved = np.zeros_like(up)
    of_position_and_inertial_velocity = {
        "radius": (up, -circular / (2 * radius) * ahead),
        "latitude": (radius * north, rate * north - speed * cos_heading * up),
        "longitude": (_about_z(radius * up), _about_z(rate * up + speed * ahead)),
        "heading": (unmoved, speed * (cos_heading * east - sin_heading * north)),
        "radial_rate": (unmoved, up),
        "speed_excess": (unmoved, ahead),
    }
    return {
        name: np.concatenate([position, inertial - earth_rate * _about_z(position)])
        for name, (position, inertial) in of_position_and_inertial_velocity.items()
    }
