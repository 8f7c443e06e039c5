"""A J2 path with the deviation that the rest of gravity and a few accelerations cause: on arrays.

plain.py has the same algorithm as the interface document writes it.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import orbital_axes
from navmsg.models.base import STATE, Values
from navmsg.models.encke import state
from navmsg.models.encke.fields import FIELD_COUNT, truncations
from navmsg.models.short_arc import Curvature, Linearisation, ShortArcModel


class Term(NamedTuple):
    axis: int  # index of AXES
    degree: int  # of the Legendre polynomial


AXES = ("radial", "along", "cross")
MAX_DEGREE = 4
TERMS = {
    f"{name}_a{degree}": Term(axis, degree)
    for degree in range(MAX_DEGREE + 1)
    for axis, name in enumerate(AXES)
}
"""The accelerations, such as "along_a1"."""

_SELECTORS = ("gravity_field", "scale")
_PAST_THE_POLE = 1e-4  # rad of latitude: room for the quantiser to choose either side


class _Paths(NamedTuple):
    """What the sets' states and gravity fields decide. Each array runs over the sets first."""

    halves: Floats  # s: half the length of the window
    oblateness: Floats  # m⁵/s²; zero for a point mass
    series: Floats  # (sets, 3, terms) m
    nodes: Floats  # (sets, nodes, 6): the states on the path
    gravity: Floats  # (sets, nodes, 3) m/s²: what the path leaves out


def _selectors(values: Values) -> dict[str, Floats]:
    """One that the spec does not carry is zero."""
    zeros = np.zeros(len(next(iter(values.values()))))
    return {name: values.get(name, zeros) for name in _SELECTORS}


class Encke(ShortArcModel):
    units: ClassVar[Mapping[str, str]] = {
        **state.UNITS,
        **dict.fromkeys(TERMS, "m/s^2"),
        **dict.fromkeys(_SELECTORS, "1"),
    }
    required = tuple((name,) for name in state.UNITS)
    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "gravity_degree": (0, 70),  # beyond it the recursion outgrows single precision
        "earth_rate": (7.2e-5, 7.4e-5),  # rad/s
        "path_degree": (8, 30),  # of the Taylor series
        "steps": (1, 100),  # from mid-window to either end
    }
    basic_spec = "leo-pnt"
    angles = frozenset({"longitude", "heading"})
    elements = STATE
    curved = False
    replaced: ClassVar[Mapping[str, str]] = dict(zip(state.UNITS, STATE, strict=True))
    turning_vectors = ()
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "latitude": (-math.pi / 2 - _PAST_THE_POLE, math.pi / 2 + _PAST_THE_POLE),
        "gravity_field": (0, FIELD_COUNT - 1),
    }
    variant_selector = "gravity_field"
    scale_selector = "scale"

    def __init__(self, parameters: Iterable[str], constants: Mapping[str, float]) -> None:
        super().__init__((name for name in parameters if name not in _SELECTORS), constants)
        self._earth_rate = constants["earth_rate"]
        self._node_times = np.linspace(-1, 1, 4 * int(constants["steps"]) + 1)  # in half windows

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        wanted, sets = np.unique(sets, return_inverse=True)
        unknowns = self.to_unknowns(values) | {"validity": values["validity"]}
        unknowns = {name: column[wanted] for name, column in unknowns.items()}
        positions, velocities = np.hsplit(self._states(unknowns, sets, elapsed), 2)
        return positions, velocities

    def positions(self, unknowns: Values, t: Floats) -> Floats:
        set_count, time_count = t.shape
        sets = np.repeat(np.arange(set_count), time_count)
        positions, _ = np.hsplit(self._states(unknowns, sets, t.ravel()), 2)
        return positions.T.reshape(3, set_count, time_count)

    @np.errstate(all="ignore")
    def linearise(self, unknowns: Values, t: Floats) -> Linearisation:
        """The equation of the deviation is the variational equation, so it gives the partials."""
        set_count, time_count = t.shape
        sets, elapsed = np.repeat(np.arange(set_count), time_count), t.ravel()
        paths = self._paths(unknowns)
        unit_forces = self._unit_forces(unknowns, paths)

        # The cases: the set itself, a unit of each component of the state, and of each term.
        whole = self._whole_force(unknowns, paths, unit_forces)
        forces = [whole, *[np.zeros_like(whole)] * len(STATE), *unit_forces.values()]
        starts = np.eye(len(forces), len(STATE), k=-1)
        deviations, _ = np.hsplit(self._deviations(paths, forces, starts, sets, elapsed), 2)
        deviation, *partials = deviations.reshape(len(forces), 3, set_count, time_count)

        on_path, _ = np.hsplit(self._on_paths(paths, sets, elapsed), 2)
        position = on_path.T.reshape(deviation.shape) + deviation
        vectors = dict(zip(self.unknowns, partials, strict=True))
        return Linearisation(position, vectors, {name: (name, 1.0) for name in vectors})

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        cartesian = dict(zip(STATE, state.to_cartesian(values, self._earth_rate), strict=True))
        terms = {name: values[name] for name in self.corrections}
        return cartesian | terms | _selectors(values)

    def from_unknowns(self, unknowns: Values, time_of_week: Floats) -> dict[str, Floats]:
        cartesian = np.array([unknowns[name] for name in STATE])
        terms = {name: unknowns[name] for name in self.corrections}
        return state.from_cartesian(cartesian, self._earth_rate) | terms | _selectors(unknowns)

    def unknown_partials(self, values: Values) -> dict[tuple[str, str], Floats | float]:
        return {
            (unknown, parameter): partial
            for parameter, partials in state.cartesian_partials(values, self._earth_rate).items()
            for unknown, partial in zip(STATE, partials, strict=True)
        }

    def curvature_radii(self, values: Values) -> dict[str, Curvature]:
        """Near a pole the heading undoes any change of longitude, but only small ones linearly."""
        return {"longitude": Curvature(values["radius"], values["radius"])}

    @np.errstate(all="ignore")  # what is no orbit gives NaN
    def _states(self, unknowns: Values, sets: Ints, elapsed: Floats) -> Floats:
        """Positions and velocities (n, 6)."""
        paths = self._paths(unknowns)
        force = self._whole_force(unknowns, paths, self._unit_forces(unknowns, paths))
        (deviation,) = self._deviations(paths, [force], np.zeros((1, len(STATE))), sets, elapsed)
        return np.asarray(self._on_paths(paths, sets, elapsed) + deviation.T)

    def _paths(self, unknowns: Values) -> _Paths:
        from navmsg.models.encke import motion  # loads numba

        halves = unknowns["validity"] / 2
        field_numbers = _selectors(unknowns)["gravity_field"]
        fields = [
            (field, field_numbers == number)
            for number, field in enumerate(truncations(self.constants))
            if number in field_numbers
        ]
        oblateness = np.full(len(halves), np.nan)  # stays so where the number names no field
        for field, chosen in fields:
            oblateness[chosen] = motion.oblateness() if field.degree >= 2 else 0.0

        starts = np.column_stack([unknowns[name] for name in STATE])
        degree = int(self.constants["path_degree"])
        series = motion.path_series(starts, halves, oblateness, self._earth_rate, degree)
        times = np.outer(halves, self._node_times)
        sets = np.repeat(np.arange(len(halves)), len(self._node_times))
        nodes = motion.path_states(series, halves, sets, times.ravel())
        nodes = nodes.reshape(*times.shape, len(STATE))

        positions, _ = np.dsplit(nodes, 2)
        gravity = np.zeros_like(positions)
        for field, chosen in fields:
            places = np.ascontiguousarray(positions[chosen].reshape(-1, 3))
            accelerations = motion.field_at(motion.remaining_field(*field), places)
            gravity[chosen] = accelerations.reshape(-1, len(self._node_times), 3)
        return _Paths(halves, oblateness, series, nodes, gravity)

    def _unit_forces(self, unknowns: Values, paths: _Paths) -> dict[str, Floats]:
        """The acceleration (sets, nodes, 3) for a unit of each term."""
        positions, velocities = np.hsplit(paths.nodes.reshape(-1, len(STATE)), 2)
        axes = orbital_axes(positions, velocities, self._earth_rate)
        axes = axes.reshape(len(paths.halves), len(self._node_times), len(AXES), 3)
        scaled_axes = axes * np.exp2(_selectors(unknowns)["scale"])[:, None, None, None]
        polynomials: Any = legendre.legvander(self._node_times, MAX_DEGREE)
        forces = {}
        for name in self.corrections:
            axis, degree = TERMS[name]
            forces[name] = scaled_axes[:, :, axis] * polynomials[:, degree, None]
        return forces

    def _whole_force(self, unknowns: Values, paths: _Paths, unit_forces: Values) -> Floats:
        terms = (unknowns[name][:, None, None] * force for name, force in unit_forces.items())
        return sum(terms, start=paths.gravity)

    def _on_paths(self, paths: _Paths, sets: Ints, elapsed: Floats) -> Floats:
        from navmsg.models.encke.motion import path_states  # loads numba

        return path_states(paths.series, paths.halves, sets, np.ascontiguousarray(elapsed))

    def _deviations(
        self, paths: _Paths, forces: list[Floats], starts: Floats, sets: Ints, elapsed: Floats
    ) -> Floats:
        """For each case of force and start, the deviations in position and velocity (6, n)."""
        from navmsg.models.encke.motion import between_knots, deviation_knots  # loads numba

        cases = np.ascontiguousarray(np.stack(forces, axis=1))
        knots = deviation_knots(
            paths.nodes, paths.halves, paths.oblateness, self._earth_rate, cases, starts
        )
        return between_knots(knots, paths.halves, sets, np.ascontiguousarray(elapsed))


MODEL = Encke
