"""BeiDou's algorithm for geostationary satellites: `kepler`, in a frame that is tilted by 5°.

The tilt keeps the elements away from the singularity at an inclination of zero. The frame is
inertial, and its x axis is the Earth-fixed one of the reference time. plain.py has the algorithm as
the B1I interface document writes it.
"""

import math
from dataclasses import replace

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import spin_velocity
from navmsg.models.base import Values
from navmsg.models.elements import ElementModel, Motion
from navmsg.models.kepler.model import Kepler

GEO_TILT = math.radians(5)


def _turned(vector: Floats, axis: Floats, angle: Floats) -> Floats:
    """About a unit axis, by Rodrigues's formula. The components come first."""
    along_axis = axis * np.sum(axis * vector, axis=0)
    sideways = np.cross(axis, vector, axis=0)
    return along_axis + (vector - along_axis) * np.cos(angle) + sideways * np.sin(angle)


class BeidouGeo(Kepler):
    basic_spec = None

    def tilts(self, unknowns: Values) -> Floats:
        """Of each set's frame, in rad."""
        return np.full_like(unknowns["i0"], GEO_TILT)

    def linearise(self, unknowns: Values, t: Floats) -> Motion:
        motion = super().linearise(unknowns, t)
        # `kepler` has turned the Earth already, so the axis of the tilt has moved west by as much.
        rotation = self.constants["earth_rate"] * t
        axis = np.array([np.cos(rotation), -np.sin(rotation), np.zeros_like(rotation)])
        tilt = self.tilts(unknowns)[:, None]
        return replace(
            motion,
            position=_turned(motion.position, axis, tilt),
            vectors={name: _turned(vector, axis, tilt) for name, vector in motion.vectors.items()},
        )

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        """Always in numpy: the compiled version of `kepler` knows no tilt."""
        return ElementModel.states(self, values, sets, elapsed)

    def osculating(self, positions: Floats, velocities: Floats) -> dict[str, Floats]:
        tilt = self.tilts(super().osculating(positions, velocities))
        earth_rate = self.constants["earth_rate"]
        x_axis = np.array([[1.0], [0.0], [0.0]])
        inertial_velocities = velocities + spin_velocity(positions, earth_rate)
        positions = _turned(positions.T, x_axis, -tilt).T
        inertial_velocities = _turned(inertial_velocities.T, x_axis, -tilt).T
        velocities = inertial_velocities - spin_velocity(positions, earth_rate)
        return super().osculating(positions, velocities)


MODEL = BeidouGeo
