"""Accelerations at START from peers and from first principles, and a way to measure our own."""

from dataclasses import replace

import brahe
import erfa
import numpy as np
import pymsis

from navmsg.dynamics.gravity import gravity_field
from navmsg.geo.sky import Orientation
from tests.closed_forms import AU, START_MJD, START_TEXT, length, unit

TT = (erfa.DJM0 + START_MJD, 51.184 / 86_400)  # START as a Julian date in two parts
NO_FIELD = 0 * gravity_field(0)
"""Without the Earth's attraction, a small force is not lost in the rounding of a large one."""


def steady_earth(times):
    """No polar motion, and UT1 within a millisecond of GPS time."""
    return Orientation(*np.zeros((3, len(times))))


def acceleration(integrator, state, time=0.0, step=0.5):
    """The central difference of the velocity, over `step` seconds to each side of a time."""
    stepper = replace(integrator, step=step)
    before, after = stepper.states(time, state, time + np.array([-step, step]))
    return (after[3:] - before[3:]) / (2 * step)


def sun_and_moon():
    earth, _ = erfa.epv00(*TT)
    return -AU * earth["p"], AU * erfa.moon98(*TT)["p"]


def tide(position, love):
    """The gradient of k₂ · GM/s³ · R⁵/r³ · P₂(cos ψ), for a body at s and an angle ψ from r."""

    def potential(place):
        total = 0.0
        for body, gm in zip(sun_and_moon(), (brahe.GM_SUN, brahe.GM_MOON), strict=True):
            legendre = 1.5 * (unit(place) @ unit(body)) ** 2 - 0.5
            total += love * gm * brahe.R_EARTH**5 / (length(body) * length(place)) ** 3 * legendre
        return total

    return np.array([potential(position + h) - potential(position - h) for h in np.eye(3)]) / 2


def box_wing(position, sun, cube, stretch, panel):
    """A yaw-steering box whose faces take in light and send it out again diffusely, and a panel.

    A face with the normal n, at θ from the Sun's direction e, feels −a · cos θ · (e + ⅔ n). For the
    ±z faces a is cube + stretch, and for the ±x faces cube − stretch: Montenbruck et al. (2015).
    """
    to_sun, z = unit(sun - position), -unit(position)
    x = unit(to_sun - (to_sun @ z) * z)
    total = -panel * to_sun
    for normal, size in ((z, cube + stretch), (-z, cube + stretch), (x, cube - stretch)):
        total -= size * max(normal @ to_sun, 0) * (to_sun + 2 / 3 * normal)
    return total * (AU / length(sun - position)) ** 2


def msis_drag(state, ballistic):
    """For Cd · A/m in m²/kg, with F10.7 at 150 and Ap at 12."""
    to_fixed = erfa.c2t06a(*TT, TT[0], 0, 0, 0)
    longitude, latitude, height = erfa.gc2gd(1, to_fixed @ state[:3])
    place = np.degrees(longitude), np.degrees(latitude), height / 1e3
    density = pymsis.calculate(np.datetime64(START_TEXT), *place, [150], [150], [[12] * 7])[0, 0]
    return brahe.accel_drag(state, float(density), 1.0, ballistic, 1.0, to_fixed)


def conservative_forces(state):
    """Sun, Moon, their solid tides with k₂ = 0.3, and relativity."""
    sun, moon = sun_and_moon()
    total = brahe.accel_point_mass_gravity(state[:3], sun, brahe.GM_SUN)
    total += brahe.accel_point_mass_gravity(state[:3], moon, brahe.GM_MOON)
    return total + tide(state[:3], 0.3) + brahe.accel_relativity(state)
