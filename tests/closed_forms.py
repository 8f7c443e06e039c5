"""Orbits and signals worked out from first principles, with none of navmsg's physics.

The non-rotating axes are the Earth-fixed ones at START, and the Earth turns evenly about z.
Times are seconds from START.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

import navmsg

C = 299_792_458.0  # m/s
GM = 3.986004415e14  # m³/s²
EARTH_RATE = 7.2921151467e-5  # rad/s
EQUATORIAL_RADIUS = 6_378_137.0  # m
AU = 149_597_870_700.0  # m

START_TEXT = "2024-03-01T00:00:00"
START_MJD = 60_370
START = (START_MJD - 44_244) * 86_400 * 10**9  # GPS nanoseconds


def gps_times(seconds):
    return START + np.round(np.asarray(seconds) * 1e9).astype(np.int64)


def length(vectors):
    return np.linalg.norm(vectors, axis=-1)


def unit(vectors):
    return vectors / length(vectors)[..., None]


def dot(first, second):
    return np.sum(first * second, axis=-1)


def non_rotating(earth_fixed, seconds):
    return Rotation.from_rotvec(np.outer(seconds, [0, 0, EARTH_RATE])).apply(np.array(earth_fixed))


def earth_fixed(vectors, seconds):
    return non_rotating(vectors, -np.asarray(seconds))


@dataclass(frozen=True)
class KeplerOrbit:
    """Two-body motion in metres and radians, and a clock of an offset in seconds and a drift."""

    axis: float  # semi-major
    eccentricity: float = 0.0
    inclination: float = 0.0
    node: float = 0.0
    perigee: float = 0.0
    mean_anomaly: float = 0.0
    clock_offset: float = 0.0
    clock_drift: float = 0.0

    def eccentric_anomaly(self, seconds):
        mean = self.mean_anomaly + np.sqrt(GM / self.axis**3) * np.asarray(seconds, dtype=float)
        anomaly = mean
        for _ in range(12):  # enough for an eccentricity of 0.05
            anomaly = mean + self.eccentricity * np.sin(anomaly)
        return anomaly

    def state(self, seconds):
        """Positions and velocities in the non-rotating axes."""
        e = self.eccentricity
        anomaly = self.eccentric_anomaly(seconds)
        cos, sin = np.cos(anomaly), np.sin(anomaly)
        axis_ratio = np.sqrt(1 - e * e)
        position = self.axis * np.column_stack([cos - e, axis_ratio * sin, np.zeros_like(cos)])
        speed = np.sqrt(GM / self.axis) / (1 - e * cos)
        velocity = speed[:, None] * np.column_stack([-sin, axis_ratio * cos, np.zeros_like(cos)])
        plane = Rotation.from_euler("ZXZ", [self.node, self.inclination, self.perigee])
        return plane.apply(position), plane.apply(velocity)

    def state_vector(self, second):
        """Position and velocity at one time, as six numbers."""
        return np.hstack(self.state([second])).ravel()

    def position(self, seconds):
        positions, _ = self.state(seconds)
        return positions

    def clock(self, seconds):
        return self.clock_offset + self.clock_drift * np.asarray(seconds)

    def relativity(self, seconds):
        """F·e·√A·sin E in seconds: IS-GPS-200, 20.3.3.3.3.1."""
        sine = np.sin(self.eccentric_anomaly(seconds))
        return -4.442807633e-10 * self.eccentricity * np.sqrt(self.axis) * sine

    def track(self, seconds):
        position, velocity = self.state(seconds)
        over_ground = velocity - np.cross([0, 0, EARTH_RATE], position)
        return navmsg.Track.of(
            gps_times(seconds),
            earth_fixed(position, seconds),
            earth_fixed(over_ground, seconds),
            self.clock(seconds),
        )


def gps_constellation():
    """24 satellites, with eccentricities and clocks large enough to show a wrong sign."""
    return {
        f"G{k + 1:02d}": KeplerOrbit(
            axis=26_560e3,
            eccentricity=0.02,
            inclination=0.96,
            node=k % 6 * np.pi / 3,
            perigee=0.7 * k,
            mean_anomaly=k // 6 * np.pi / 2 + k % 6 * 0.26 - 0.7 * k,
            clock_offset=(k - 11.5) * 4e-5,
            clock_drift=(k % 5 - 2) * 1e-11,
        )
        for k in range(24)
    }


def light_time(transmitter_at, receiver, seconds):
    """When the signal left that reaches non-rotating places at these times, and its path in m.

    Light runs straight in non-rotating axes, so the Sagnac effect needs no term of its own.
    """
    path = np.zeros(len(seconds))
    for _ in range(5):
        path = length(transmitter_at(seconds - path / C) - receiver)
    return seconds - path / C, path


def shapiro(transmitter, receiver):
    """In metres: 2GM/c² · ∫ ds/r along the straight path, by Gauss's quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    points = transmitter + (nodes[:, None, None] + 1) / 2 * (receiver - transmitter)
    return 2 * GM / C**2 * length(receiver - transmitter) * (weights / 2 @ (1 / length(points)))
