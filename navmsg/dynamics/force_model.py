"""The forces on a satellite of unknown build, with parameters to be estimated."""

from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.atmosphere import SolarActivity, density_table
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.geo.constants import EARTH_RADIUS, LOVE_K2
from navmsg.geo.sky import Sky

LOW_ORBIT = 2500e3  # m of altitude
_USUAL_BALLISTIC, _USUAL_PUSH = 0.02, 5e-8  # m²/kg, m/s²


def _rows(values: Floats) -> tuple[tuple[float, float, float], ...]:
    return tuple((a, b, c) for a, b, c in values.reshape(-1, 3).tolist())


@dataclass(frozen=True)
class ForceModel:
    """For a high orbit, the nine ECOM terms. For a low one, drag, radiation and empirical terms.

    Those are constant and once a revolution in radial, along and cross; and if `spacing` is given,
    a further acceleration at knots that many seconds apart, with lines in between.
    """

    sky: Sky
    altitude: float
    span: tuple[float, float]
    spacing: float | None = None

    @property
    def is_low(self) -> bool:
        return self.altitude < LOW_ORBIT

    @property
    def sigmas(self) -> Floats:
        """How large each parameter is expected to be."""
        if not self.is_low:
            return np.array([1e-6, *[3e-8] * 8])
        rough = 1 + 4 * np.clip(
            (900e3 - self.altitude) / 450e3, 0, 2
        )  # what the models miss grows downwards
        knots = int(np.ptp(self.span) // self.spacing) + 2 if self.spacing else 0
        return np.r_[
            _USUAL_BALLISTIC, _USUAL_PUSH, [2e-8 * rough] * 9, [1e-8 * rough] * (3 * knots)
        ]

    def integrator(self, parameters: Floats) -> Integrator:
        if not self.is_low:
            forces = Forces(LOVE_K2, relativity=True, estimated=True, ecom=_rows(parameters))  # type: ignore[arg-type]
            step = 300.0 if self.altitude > 3e7 else 60.0
            return Integrator(self.sky, gravity_field(12), forces, step, boundaries=True)
        forces = Forces(
            LOVE_K2,
            box_wing=(0.0, 0.0, _USUAL_PUSH + parameters[1]),
            relativity=True,
            ballistic=_USUAL_BALLISTIC + parameters[0],
            estimated=True,
            cyclic=_rows(parameters[2:11]),  # type: ignore[arg-type]
            knot_times=(float(self.span[0]), float(self.spacing or 1)),
        )
        return Integrator(
            self.sky,
            gravity_field(120 if self.altitude < 1000e3 else 70),
            forces,
            15.0,
            air=density_table(self.sky.epoch, SolarActivity()),
            knots=parameters[11:].reshape(-1, 3).copy(),
        )

    def rough(self, parameters: Floats) -> Integrator:
        """Good enough for partials."""
        fine = self.integrator(parameters)
        return replace(fine, field=gravity_field(4), step=max(fine.step, 60.0))


def mean_altitude(positions: Floats) -> float:
    return float(np.linalg.norm(positions, axis=1).mean() - EARTH_RADIUS)
