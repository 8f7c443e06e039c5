"""Motion under all forces, integrated in the inertial frame."""

import dataclasses
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel
from navmsg.dynamics.atmosphere import VACUUM, drag
from navmsg.dynamics.attraction import schwarzschild, third_body
from navmsg.dynamics.empirical import ecom, orbital_acceleration
from navmsg.dynamics.gravity import gravity
from navmsg.dynamics.ocean_tides import OceanTides
from navmsg.dynamics.radiation import radiation_pressure, sunlight
from navmsg.dynamics.rotation import fixed_axes, sky_at
from navmsg.dynamics.runge_kutta import NODES, STAGES, dense_state, stage_state
from navmsg.dynamics.tide_table import NO_TIDES, tidal_acceleration, tide_table
from navmsg.dynamics.vectors import (
    POSITION,
    STATE_SIZE,
    VELOCITY,
    Matrix,
    Vector,
    add,
    add_scaled,
    matrix_times,
    transposed_times,
    vector_at,
)
from navmsg.geo.constants import MOON_GM, SUN_GM
from navmsg.geo.sky import COLUMNS, MOON, POLE_OF_DATE, SUN, Sky

_NO_TERMS = ((0.0, 0.0, 0.0),) * 3
_BOUNDARY_HALVINGS = 14  # of a step: about 10 ms
_STEPS_A_LEG = 2000  # Python sees Ctrl-C only between calls of compiled code
_UMBRA, _PENUMBRA, _FULL_LIGHT = range(3)


class Forces(NamedTuple):
    """Beside the Earth's static field. Accelerations are in m/s²."""

    love: float = 0.0  # k2 of the solid tide
    box_wing: Vector = (0.0, 0.0, 0.0)  # cube, stretch and panel, at 1 AU
    empirical: Vector = (0.0, 0.0, 0.0)  # D0, Y0 and Bc, at 1 AU
    relativity: bool = False
    ballistic: float = 0.0  # Cd · A/m in m²/kg
    bodies: bool = True  # Sun and Moon, with their tides and radiation
    estimated: bool = False  # whether the terms below apply
    ecom: Matrix = _NO_TERMS  # constant, cosine and sine of the Sun's lead, each along D, Y and B
    cyclic: Matrix = _NO_TERMS  # the same of the argument of latitude, each radial, along and cross
    knot_times: tuple[float, float] = (0.0, 1.0)  # s: the first, and the spacing
    bodies_attract: bool = True  # if not, of the Sun only its light is left


class _Environment(NamedTuple):
    """An `Integrator` in the form that compiled code takes."""

    sky_table: Floats
    sky_start: float
    sky_row: Floats  # holds the table's row for the time being worked on
    field: Floats
    tides: Floats
    tides_start: float
    air: Floats
    knots: Floats
    forces: Forces


@kernel
def _derivative(
    environment: _Environment, axes: Matrix, time: float, state: Floats, out: Floats
) -> None:
    """Write the velocity and the acceleration. `axes` are the Earth-fixed ones at that time."""
    row, forces = environment.sky_row, environment.forces
    position, velocity = vector_at(state, POSITION), vector_at(state, VELOCITY)
    sun, moon = vector_at(row, SUN), vector_at(row, MOON)
    x, y, z = matrix_times(axes, position)
    acceleration = transposed_times(axes, gravity(environment.field, x, y, z))
    if len(environment.tides):
        tidal = tidal_acceleration(environment.tides, time - environment.tides_start, x, y, z)
        acceleration = add(acceleration, transposed_times(axes, tidal))
    if forces.bodies and forces.bodies_attract:
        acceleration = add(acceleration, third_body(position, sun, SUN_GM, forces.love))
        acceleration = add(acceleration, third_body(position, moon, MOON_GM, forces.love))
    if forces.bodies:
        radiation = radiation_pressure(position, velocity, sun, forces.box_wing, forces.empirical)
        if forces.estimated:
            radiation = add(radiation, ecom(position, velocity, sun, forces.ecom))
            first_knot, knot_spacing = forces.knot_times
            knot_index = (time - first_knot) / knot_spacing
            empirical = orbital_acceleration(
                position, velocity, forces.cyclic, environment.knots, knot_index
            )
            acceleration = add(acceleration, empirical)
        acceleration = add_scaled(acceleration, sunlight(position, sun, moon), radiation)
    if forces.relativity:
        acceleration = add(acceleration, schwarzschild(position, velocity))
    if len(environment.air):
        unit_drag = drag(environment.air, position, velocity, vector_at(row, POLE_OF_DATE), sun)
        acceleration = add_scaled(acceleration, forces.ballistic, unit_drag)
    for axis in range(3):
        out[POSITION + axis] = velocity[axis]
        out[VELOCITY + axis] = acceleration[axis]


@kernel
def _step(
    environment: _Environment,
    time: float,
    step: float,
    state: Floats,
    derivatives: Floats,
    out: Floats,
    first_stage: int,
) -> None:
    """Write the state after one step. The derivatives before `first_stage` are known already."""
    for stage in range(first_stage, STAGES):
        stage_time = time + NODES[stage] * step
        if stage < STAGES - 1:  # the last two stages share their time
            sky_at(environment.sky_table, environment.sky_start, stage_time, environment.sky_row)
            axes = fixed_axes(environment.sky_row, stage_time)
        stage_state(state, derivatives, stage, step, out)
        _derivative(environment, axes, stage_time, out, derivatives[stage])


@kernel
def _shadow_zone(environment: _Environment, time: float, state: Floats) -> int:
    row = environment.sky_row
    sky_at(environment.sky_table, environment.sky_start, time, row)
    light = sunlight(vector_at(state, POSITION), vector_at(row, SUN), vector_at(row, MOON))
    if light >= 1:
        return _FULL_LIGHT
    return _PENUMBRA if light > 0 else _UMBRA


@compiled
def _fraction_to_boundary(
    environment: _Environment,
    time: float,
    step: float,
    state: Floats,
    end: Floats,
    derivatives: Floats,
) -> float:
    """The fraction of a step that ends just beyond its first shadow boundary; 1 if it has none."""
    zone = _shadow_zone(environment, time, state)
    before, beyond = 0.0, 1.0
    if _shadow_zone(environment, time + step, end) != zone:
        between = np.empty(STATE_SIZE)
        for _ in range(_BOUNDARY_HALVINGS):
            middle = (before + beyond) / 2
            dense_state(state, end, derivatives, step, middle, between)
            if _shadow_zone(environment, time + middle * step, between) == zone:
                before = middle
            else:
                beyond = middle
    return beyond


class _Progress(NamedTuple):
    """Where an integration stands between two of its legs."""

    time: float
    node: float  # the next time of the even grid, which a shadow's edge does not move
    done: int  # results written
    first_stage: int  # 1 once the derivative at `time` is known


@compiled
def _integrate_leg(
    environment: _Environment,
    progress: _Progress,
    state: Floats,
    derivatives: Floats,
    step: float,
    boundaries: bool,
    times: Floats,
    states: Floats,
) -> tuple[float, float, int, int]:
    """Write the `states` at more of the `times`. After the last, `state` is its step's start.

    The new progress is a plain tuple: numba crashes if Ctrl-C comes while it builds a named one.
    """
    time, node, done, first_stage = progress
    end = np.empty(STATE_SIZE)
    for _ in range(_STEPS_A_LEG):
        end_time = node
        _step(environment, time, end_time - time, state, derivatives, end, first_stage)
        first_stage = 1
        if boundaries:
            fraction = _fraction_to_boundary(
                environment, time, node - time, state, end, derivatives
            )
            if fraction < 1:
                end_time = time + fraction * (node - time)
                _step(environment, time, end_time - time, state, derivatives, end, first_stage)
        # The times that this step has passed; a step backwards is negative.
        while done < len(times) and (times[done] - end_time) * step <= 0:
            fraction = (times[done] - time) / (end_time - time)
            dense_state(state, end, derivatives, end_time - time, fraction, states[done])
            done += 1
        if done == len(times):
            break
        time = end_time
        if end_time == node:
            node += step
        for k in range(STATE_SIZE):
            state[k] = end[k]
            derivatives[0, k] = derivatives[STAGES - 1, k]
    return time, node, done, first_stage


@dataclass(frozen=True)
class Integrator:
    """Dormand-Prince at a fixed step, forwards or backwards, in seconds from the sky's epoch."""

    sky: Sky
    field: Floats  # from `gravity_field`
    forces: Forces
    step: float  # s
    boundaries: bool = False
    """Whether steps also end at the edges of shadows, where the force has a kink."""
    air: Floats = dataclasses.field(default_factory=lambda: VACUUM)
    """From `density_table`."""
    knots: Floats = dataclasses.field(default_factory=lambda: np.empty((0, 3)))
    """Radial, along and cross accelerations at the forces' knot times."""
    tides: OceanTides | None = None
    """With them come the pole tides and the finer solid ones. They need a precise sky."""
    tide_degree: int = 30

    def advance(self, time: float, state: Floats, times: Floats) -> tuple[Floats, float, Floats]:
        """States (n, 6) at times that lead away from `time`, and a time and state to go on from."""
        latest = np.array(state, dtype=float)
        environment = _Environment(
            sky_table=self.sky.table,
            sky_start=self.sky.start,
            sky_row=np.empty(COLUMNS),
            field=self.field,
            tides=NO_TIDES,
            tides_start=0.0,
            air=self.air,
            knots=self.knots,
            forces=self.forces,
        )
        step = -self.step if len(times) and times[-1] < time else self.step
        ordered = np.ascontiguousarray(times, dtype=float)
        states = np.empty((len(times), STATE_SIZE))
        derivatives = np.zeros((STAGES, STATE_SIZE))
        progress = _Progress(float(time), float(time + step), done=0, first_stage=0)
        while progress.done < len(times):
            if self.tides:
                reach = min(abs(ordered[-1] - progress.time) + self.step, _STEPS_A_LEG * self.step)
                leg = progress.time, progress.time + math.copysign(reach, step)
                start, table = tide_table(self.tides, self.tide_degree, self.sky, leg)
                environment = environment._replace(tides=table, tides_start=start)
            reached = _integrate_leg(
                environment, progress, latest, derivatives, step, self.boundaries, ordered, states
            )
            progress = _Progress(*reached)
        return states, progress.time, latest

    def states(self, time: float, state: Floats, times: Floats) -> Floats:
        """States at times in any order, on both sides of `time`."""
        states = np.empty((len(times), STATE_SIZE))
        order = np.argsort(times, kind="stable")
        earlier, later = np.split(order, [np.searchsorted(times[order], time)])
        for rows in (earlier[::-1], later):
            if len(rows):
                states[rows], _, _ = self.advance(time, state, times[rows])
        return states
