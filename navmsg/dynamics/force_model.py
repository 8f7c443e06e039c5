"""The forces on a satellite of unknown build, with parameters to be estimated."""

from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.dynamics.atmosphere import density_table
from navmsg.dynamics.earth_field import earth_field
from navmsg.dynamics.force_files import BUILT_IN, ForceFiles
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.ocean_tides import TIDE_DEGREE
from navmsg.dynamics.vectors import Matrix
from navmsg.geo.constants import EARTH_RADIUS, LOVE_K2
from navmsg.geo.sky import Sky

LOW_ORBIT = 2500e3  # m of altitude
_FULL_FIELD_BELOW = 1000e3  # m of altitude
_ROUGH_DEGREE = 4
_LONG_STEPS_ABOVE = 30_000e3  # m of altitude

# A low orbit's drag and radiation parameters are corrections to these, which are also their sigmas.
_NOMINAL_BALLISTIC = 0.02  # Cd·A/m, m²/kg
_NOMINAL_RADIATION = 5e-8  # m/s²

# Sigmas of the other priors, in m/s².
_ECOM_D0_SIGMA = 1e-6
_ECOM_SIGMA = 3e-8
_CYCLIC_SIGMA = 2e-8
_KNOT_SIGMA = 1e-8
_THRUST_SIGMA = 2e-6  # so wide that the fit follows a hundred times as much

_PHYSICAL_TERMS = 2  # drag and radiation
_TERMS = 9  # constant, cosine and sine along three axes
_CONSTANT_TERMS = slice(_PHYSICAL_TERMS, _PHYSICAL_TERMS + 3)
_LEAST_THRUST = 5  # times the sigma that a constant term has without thrust


def _sigma_factor(altitude: float) -> float:
    """What the models leave out grows downwards: 1 from 900 km up, 5 at 450 km, at most 9."""
    return float(1 + 4 * np.clip((900e3 - altitude) / 450e3, 0, 2))


def tide_degree(altitude: float) -> int:
    """The degree to which ocean tides matter, at an altitude in metres."""
    if altitude >= LOW_ORBIT:
        return 8
    return TIDE_DEGREE if altitude < _FULL_FIELD_BELOW else 30


def _as_matrix(terms: Floats) -> Matrix:
    """As tuples, which compiled code takes."""
    return cast(Matrix, tuple(map(tuple, terms.reshape(3, 3).tolist())))


class Simplification(NamedTuple):
    """The forces of a simulated low orbit: a field that is cut short, and no ocean tides."""

    degree: int
    order: int
    sun_and_moon: bool
    steady_spin: bool = False  # the Earth turns about z, with no polar motion or precession

    def __str__(self) -> str:
        bodies = "with" if self.sun_and_moon else "without"
        spin = ", on an Earth without polar motion" if self.steady_spin else ""
        return f"a gravity field of {self.degree}×{self.order}, {bodies} Sun and Moon{spin}"


@dataclass(frozen=True)
class ForceModel:
    """For a high orbit, the nine ECOM terms. For a low one, drag, radiation and empirical terms.

    Those are constant and once a revolution in radial, along and cross; and if `spacing` is given,
    a further acceleration at knots that many seconds apart, with lines in between. With
    `thrust`, the constant ones are as good as free.
    """

    sky: Sky
    altitude: float  # m
    span: tuple[float, float]  # s from the sky's epoch
    spacing: float | None = None
    files: ForceFiles = BUILT_IN
    simplification: Simplification | None = None
    thrust: bool = False

    @property
    def is_low(self) -> bool:
        return self.altitude < LOW_ORBIT

    @property
    def degree(self) -> int:
        """To which the gravity field matters."""
        if not self.is_low:
            return 12
        return 120 if self.altitude < _FULL_FIELD_BELOW else 70

    def field(self, degree: int, order: int | None = None) -> Floats:
        """The Earth's, cut at a degree and order."""
        return earth_field(self.files, self.sky.epoch, degree, order)

    @property
    def is_empirical(self) -> Mask:
        """For each parameter of a low orbit, whether it is neither drag, radiation nor thrust."""
        first = _CONSTANT_TERMS.stop if self.thrust else _PHYSICAL_TERMS
        return np.arange(len(self.sigmas)) >= first

    def shows_thrust(self, parameters: Floats) -> bool:
        """Whether a low orbit's constant acceleration is more than the models may leave out."""
        least = _LEAST_THRUST * _CYCLIC_SIGMA * _sigma_factor(self.altitude)
        return bool(np.linalg.norm(parameters[_CONSTANT_TERMS]) > least)

    @property
    def sigmas(self) -> Floats:
        """Of each parameter's prior, whose mean is zero."""
        if not self.is_low:
            return np.array([_ECOM_D0_SIGMA] + [_ECOM_SIGMA] * (_TERMS - 1))
        factor = _sigma_factor(self.altitude)
        knots = int(np.ptp(self.span) // self.spacing) + 2 if self.spacing else 0
        sigmas = np.concatenate(
            [
                [_NOMINAL_BALLISTIC, _NOMINAL_RADIATION],
                np.full(_TERMS, _CYCLIC_SIGMA * factor),
                np.full(3 * knots, _KNOT_SIGMA * factor),
            ]
        )
        if self.thrust:
            sigmas[_CONSTANT_TERMS] = _THRUST_SIGMA
        return sigmas

    def integrator(self, parameters: Floats) -> Integrator:
        """With parameters in the order of `sigmas`."""
        return self._low_orbit(parameters) if self.is_low else self._high_orbit(parameters)

    def rough(self, parameters: Floats) -> Integrator:
        """A cheaper integrator, good enough for partials."""
        fine = self.integrator(parameters)
        degree, order, *_ = self.simplification or (_ROUGH_DEGREE, _ROUGH_DEGREE, True)
        field = gravity_field(min(degree, _ROUGH_DEGREE), min(order, _ROUGH_DEGREE))
        return replace(fine, field=field, step=max(fine.step, 60.0), tides=None)

    def _high_orbit(self, parameters: Floats) -> Integrator:
        forces = Forces(LOVE_K2, relativity=True, estimated=True, ecom=_as_matrix(parameters))
        step = 300.0 if self.altitude > _LONG_STEPS_ABOVE else 60.0
        return Integrator(
            self.sky,
            self.field(self.degree),
            forces,
            step,
            boundaries=True,
            tides=self.files.tides,
            tide_degree=tide_degree(self.altitude),
        )

    def _low_orbit(self, parameters: Floats) -> Integrator:
        (ballistic, radiation), cyclic, knots = np.split(
            parameters, [_PHYSICAL_TERMS, _PHYSICAL_TERMS + _TERMS]
        )
        first_knot, _ = self.span
        whole = Simplification(self.degree, self.degree, sun_and_moon=True)
        degree, order, sun_and_moon, _ = self.simplification or whole
        forces = Forces(
            LOVE_K2,
            box_wing=(0.0, 0.0, _NOMINAL_RADIATION + radiation),  # a panel that faces the Sun
            relativity=True,
            ballistic=_NOMINAL_BALLISTIC + ballistic,
            estimated=True,
            cyclic=_as_matrix(cyclic),
            knot_times=(float(first_knot), float(self.spacing or 1)),
            bodies_attract=sun_and_moon,
        )
        return Integrator(
            self.sky,
            self.field(degree, order),
            forces,
            step=15.0,
            air=density_table(self.sky.epoch, self.files.activity(self.sky.epoch)),
            knots=knots.reshape(-1, 3).copy(),
            tides=None if self.simplification else self.files.tides,
            tide_degree=tide_degree(self.altitude),
        )


def mean_altitude(positions: Floats) -> float:
    """In metres above the equatorial radius."""
    return float(np.linalg.norm(positions, axis=1).mean() - EARTH_RADIUS)
