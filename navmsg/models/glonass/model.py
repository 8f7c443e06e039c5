"""The state vector of GLONASS, which the receiver integrates with J2: on arrays.

plain.py has the same algorithm as the interface document writes it.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.models.base import STATE, STATE_UNITS, Values
from navmsg.models.short_arc import ShortArcModel

LUNISOLAR = ("ax", "ay", "az")


class Glonass(ShortArcModel):
    units: ClassVar[Mapping[str, str]] = {**STATE_UNITS, **dict.fromkeys(LUNISOLAR, "m/s^2")}
    required = tuple((name,) for name in STATE)
    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "gm": (3.9e14, 4.1e14),  # m³/s²
        "earth_radius": (6.3e6, 6.4e6),  # m
        "j2": (0, 2e-3),
        "earth_rate": (7.2e-5, 7.4e-5),  # rad/s
        "step_s": (1, 900),
    }
    clock_has_relativity = True
    curved = False
    turning_vectors = (*ShortArcModel.turning_vectors, LUNISOLAR)
    basic_spec = "glonass-fdma"

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        initial = np.array([values[name] for name in STATE], dtype=float)
        absent = np.zeros_like(initial[0])
        lunisolar = np.array([values.get(name, absent) for name in LUNISOLAR])
        step = self.constants["step_s"]
        whole_steps = np.trunc(elapsed / step)  # negative before the reference time

        # All rows of a set share its whole steps, and differ in the last, shorter one.
        nodes = initial[:, sets]
        for direction in (1, -1):
            steps_wanted = direction * whole_steps
            state = initial
            for done in range(1, int(steps_wanted.max(initial=0)) + 1):
                state = self._runge_kutta_step(state, lunisolar, direction * step)
                rows = steps_wanted == done
                nodes[:, rows] = state[:, sets[rows]]
        states = self._runge_kutta_step(nodes, lunisolar[:, sets], elapsed - whole_steps * step)
        positions, velocities = np.hsplit(states.T, 2)
        return positions, velocities

    def _runge_kutta_step(self, state: Floats, lunisolar: Floats, h: Floats | float) -> Floats:
        """The states (6, n) after h seconds."""
        k1 = self._derivative(state, lunisolar)
        k2 = self._derivative(state + h / 2 * k1, lunisolar)
        k3 = self._derivative(state + h / 2 * k2, lunisolar)
        k4 = self._derivative(state + h * k3, lunisolar)
        return state + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)

    def _derivative(self, state: Floats, lunisolar: Floats) -> Floats:
        x, y, z, vx, vy, vz = state
        ax, ay, az = lunisolar
        omega = self.constants["earth_rate"]
        r_squared = x * x + y * y + z * z
        central = self.constants["gm"] / (r_squared * np.sqrt(r_squared))
        oblate = 1.5 * self.constants["j2"] * self.constants["earth_radius"] ** 2 / r_squared
        gravity = -central * (1 + oblate * (1 - 5 * z * z / r_squared))  # per metre of x and y
        return np.array(
            [
                vx,
                vy,
                vz,
                (gravity + omega**2) * x + 2 * omega * vy + ax,
                (gravity + omega**2) * y - 2 * omega * vx + ay,
                (gravity - 2 * central * oblate) * z + az,
            ]
        )


MODEL = Glonass
