"""Motion under all forces, integrated in the inertial frame."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel
from navmsg.dynamics.atmosphere import VACUUM, drag
from navmsg.dynamics.attraction import schwarzschild, third_body
from navmsg.dynamics.empirical import ecom, orbital_push
from navmsg.dynamics.gravity import gravity
from navmsg.dynamics.radiation import radiation_pressure, sunlight
from navmsg.dynamics.rotation import fixed_axes, sky_at
from navmsg.dynamics.runge_kutta import NODES, STAGES, dense_state, stage_state
from navmsg.dynamics.vectors import Matrix, Vector, plus, turned, turned_back, vector_at
from navmsg.geo.constants import MOON_GM, SUN_GM
from navmsg.geo.sky import COLUMNS, MOON, SUN, TO_DATE, Sky

_NONE = ((0.0, 0.0, 0.0),) * 3
_BOUNDARY_HALVINGS = 14  # of a step: about 10 ms
_STEPS_A_LEG = 2000  # Python sees Ctrl-C only between calls of compiled code


class Forces(NamedTuple):
    """Beside the Earth's static field. Accelerations are in m/s² at 1 AU."""

    love: float = 0.0  # k2 of the solid tide
    box_wing: Vector = (0.0, 0.0, 0.0)  # cube, stretch, panel
    empirical: Vector = (0.0, 0.0, 0.0)  # D0, Y0, Bc
    relativity: bool = False
    ballistic: float = 0.0  # Cd · A/m in m²/kg
    bodies: bool = True  # Sun and Moon, with their tides and radiation
    estimated: bool = False  # whether the rest applies
    ecom: Matrix = _NONE  # constant, cosine and sine of the Sun's lead, each along D, Y and B
    cyclic: Matrix = _NONE  # the same of the argument of latitude, each radial, along and cross
    knot_times: tuple[float, float] = (0.0, 1.0)  # the first and the spacing


class _World(NamedTuple):
    table: Floats
    start: float
    row: Floats
    field: Floats
    air: Floats
    knots: Floats
    forces: Forces


@kernel
def _slope(world: _World, axes: Matrix, time: float, state: Floats, out: Floats) -> None:
    row, forces = world.row, world.forces
    position, velocity = vector_at(state, 0), vector_at(state, 3)
    sun, moon = vector_at(row, SUN), vector_at(row, MOON)
    x, y, z = turned(axes, position)
    total = turned_back(axes, gravity(world.field, x, y, z))
    if forces.bodies:
        total = plus(total, 1.0, third_body(position, sun, SUN_GM, forces.love))
        total = plus(total, 1.0, third_body(position, moon, MOON_GM, forces.love))
        push = radiation_pressure(position, velocity, sun, forces.box_wing, forces.empirical)
        if forces.estimated:
            push = plus(push, 1.0, ecom(position, velocity, sun, forces.ecom))
            place = (time - forces.knot_times[0]) / forces.knot_times[1]
            total = plus(
                total, 1.0, orbital_push(position, velocity, forces.cyclic, world.knots, place)
            )
        total = plus(total, sunlight(position, sun, moon), push)
    if forces.relativity:
        total = plus(total, 1.0, schwarzschild(position, velocity))
    if len(world.air):
        pole = vector_at(row, TO_DATE + 6)
        total = plus(total, forces.ballistic, drag(world.air, position, velocity, pole, sun))
    for axis in range(3):
        out[axis], out[3 + axis] = velocity[axis], total[axis]


@kernel
def _step(
    world: _World, time: float, step: float, state: Floats, slopes: Floats, out: Floats, first: int
) -> None:
    """Take the stages from `first` on. The slope at the start is usually known already."""
    for stage in range(first, STAGES):
        if stage < STAGES - 1:  # the last two stages share their time
            sky_at(world.table, world.start, time + NODES[stage] * step, world.row)
            axes = fixed_axes(world.row, time + NODES[stage] * step)
        stage_state(state, slopes, stage, step, out)
        _slope(world, axes, time + NODES[stage] * step, out, slopes[stage])


@kernel
def _shade(world: _World, time: float, state: Floats) -> int:
    """0 in the umbra, 1 in the penumbra, 2 in full light."""
    sky_at(world.table, world.start, time, world.row)
    light = sunlight(vector_at(state, 0), vector_at(world.row, SUN), vector_at(world.row, MOON))
    return int(light > 0) + int(light >= 1)


@compiled
def _smooth_share(
    world: _World, time: float, step: float, state: Floats, end: Floats, slopes: Floats
) -> float:
    """How much of a step lies before its first shadow boundary, ending just beyond that."""
    shade, before, beyond = _shade(world, time, state), 0.0, 1.0
    if _shade(world, time + step, end) != shade:
        between = np.empty(6)
        for _ in range(_BOUNDARY_HALVINGS):
            middle = (before + beyond) / 2
            dense_state(state, end, slopes, step, middle, between)
            if _shade(world, time + middle * step, between) == shade:
                before = middle
            else:
                beyond = middle
    return beyond


class _Progress(NamedTuple):
    """Where an integration stands between two of its legs."""

    time: float
    node: float  # the next time of the even grid, which a shadow's edge does not move
    done: int  # results written
    first_stage: int  # 1 once the slope at `time` is known


@compiled
def _integrate_leg(
    world: _World,
    progress: _Progress,
    state: Floats,
    slopes: Floats,
    step: float,
    boundaries: bool,
    times: Floats,
    states: Floats,
) -> tuple[float, float, int, int]:
    """Write the `states` at more of the `times`. After the last, `state` is its step's start.

    The new progress is a plain tuple: numba crashes if Ctrl-C comes while it builds a named one.
    """
    time, node, done, first = progress
    end = np.empty(6)
    for _ in range(_STEPS_A_LEG):
        reach = node
        _step(world, time, reach - time, state, slopes, end, first)
        first = 1
        if boundaries:
            share = _smooth_share(world, time, reach - time, state, end, slopes)
            if share < 1:
                reach = time + share * (node - time)
                _step(world, time, reach - time, state, slopes, end, first)
        while done < len(times) and (times[done] - reach) * step <= 0:
            share = (times[done] - time) / (reach - time)
            dense_state(state, end, slopes, reach - time, share, states[done])
            done += 1
        if done == len(times):
            break
        time = reach
        if reach == node:
            node += step
        for axis in range(6):
            state[axis], slopes[0, axis] = end[axis], slopes[STAGES - 1, axis]
    return time, node, done, first


@dataclass(frozen=True)
class Integrator:
    """Dormand-Prince at a fixed step, forwards or backwards, in seconds from the sky's epoch."""

    sky: Sky
    field: Floats
    forces: Forces
    step: float
    boundaries: bool = False
    """Whether steps also end at the edges of shadows, where the force has a kink."""
    air: Floats = dataclasses.field(default_factory=lambda: VACUUM)
    knots: Floats = dataclasses.field(default_factory=lambda: np.empty((0, 3)))
    """Radial, along and cross accelerations at the forces' knot times."""

    def advance(self, time: float, state: Floats, times: Floats) -> tuple[Floats, float, Floats]:
        """States (n, 6) at times that lead away from `time`, and a time and state to go on from."""
        latest = np.array(state, dtype=float)
        world = _World(
            self.sky.table,
            self.sky.start,
            np.empty(COLUMNS),
            self.field,
            self.air,
            self.knots,
            self.forces,
        )
        step = -self.step if len(times) and times[-1] < time else self.step
        ordered = np.ascontiguousarray(times, dtype=float)
        states, slopes = np.empty((len(times), 6)), np.zeros((STAGES, 6))
        progress = _Progress(float(time), float(time + step), done=0, first_stage=0)
        while progress.done < len(times):
            reached = _integrate_leg(
                world, progress, latest, slopes, step, self.boundaries, ordered, states
            )
            progress = _Progress(*reached)
        return states, progress.time, latest

    def states(self, time: float, state: Floats, times: Floats) -> Floats:
        """States at times in any order, on both sides of `time`."""
        out, order = np.empty((len(times), 6)), np.argsort(times, kind="stable")
        split = np.searchsorted(times[order], time)
        for rows in (order[:split][::-1], order[split:]):
            if len(rows):
                out[rows] = self.advance(time, state, times[rows])[0]
        return out
