"""A mid-window state that the receiver integrates, with Legendre corrections: on arrays.

plain.py has the same algorithm as the interface document writes it.
"""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import orbital_axes
from navmsg.models.base import STATE, STATE_UNITS, Values
from navmsg.models.short_arc import Linearisation, ShortArcModel


class Term(NamedTuple):
    axis: int  # index of AXES
    degree: int  # of the Legendre polynomial


AXES = ("radial", "along", "cross")
MAX_DEGREE = 10
TERMS = {
    f"{name}{degree}": Term(axis, degree)
    for degree in range(2, MAX_DEGREE + 1)  # the state itself covers degrees 0 and 1
    for axis, name in enumerate(AXES)
}
"""The corrections, such as "along3"."""

_ZONAL_FIELDS = [(2, 0), (4, 0)]  # degree and order of those that simulated orbits often have
_SQUARE_FIELDS = [(degree, degree) for degree in (0, 2, 3, 4, 6, 8, 12, 16, 20, 30)]
_PARTIALS_DEGREE = 2  # of the gravity field: the rest barely changes the partials by the state
_STATE_STEPS = np.array([1.0, 1.0, 1.0, 1e-3, 1e-3, 1e-3])  # m, m/s: of the finite differences


def _initial_states(values: Values) -> Floats:
    return np.column_stack([values[name] for name in STATE])


class Dynamic(ShortArcModel):
    units: ClassVar[Mapping[str, str]] = {**STATE_UNITS, **dict.fromkeys(TERMS, "m")}
    required = tuple((name,) for name in STATE)
    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "gravity_degree": (0, 120),
        "gravity_order": (0, 120),
        "earth_rate": (7.2e-5, 7.4e-5),  # rad/s
        "steps": (1, 200),  # from mid-window to either end
    }
    elements = STATE
    curved = False
    basic_spec = "leo-dynamic"

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        initial = _initial_states(values)
        half_window = values["validity"] / 2
        degree = int(self.constants["gravity_degree"])
        by_set = np.argsort(sets, kind="stable")  # so that each set is integrated once
        states = np.empty((len(sets), len(STATE)))
        states[by_set] = self._integrate(
            degree, initial, half_window, sets[by_set], elapsed[by_set]
        )
        positions, velocities = np.hsplit(states, 2)

        series = self._correction_series(values, initial)
        s = (elapsed / half_window[sets])[:, None]
        correction = legendre.legval(s, series[:, sets], tensor=False)
        correction_by_s = legendre.legval(s, legendre.legder(series)[:, sets], tensor=False)
        return positions + correction, velocities + correction_by_s / half_window[sets, None]

    def linearise(self, unknowns: Values, t: Floats) -> Linearisation:
        initial = _initial_states(unknowns)
        half_window = unknowns["validity"] / 2
        vectors = self._state_partials(initial, half_window, t)
        columns: dict[str, tuple[str, Floats | float]] = {name: (name, 1.0) for name in STATE}

        axes = self._axes(initial)
        for axis, name in enumerate(AXES):
            vectors[name] = np.broadcast_to(axes[:, axis].T[..., None], (3, *t.shape))
        polynomials: Any = legendre.legvander(t / half_window[:, None], MAX_DEGREE)
        for name in self.corrections:
            axis, degree = TERMS[name]
            columns[name] = (AXES[axis], polynomials[..., degree])
        return Linearisation(self.positions(unknowns, t), vectors, columns)

    def simpler_constants(self) -> list[dict[str, float]]:
        return [
            {"gravity_degree": degree, "gravity_order": order}
            for degree, order in _ZONAL_FIELDS + _SQUARE_FIELDS
            if degree < self.constants["gravity_degree"]
        ]

    def _integrate(
        self, degree: int, initial: Floats, half_window: Floats, sets: Ints, elapsed: Floats
    ) -> Floats:
        """States (n, 6) without corrections, in the gravity field up to `degree`."""
        from navmsg.dynamics.earth_fixed import window_states  # loads numba
        from navmsg.dynamics.gravity import gravity_field

        return window_states(
            gravity_field(degree, min(int(self.constants["gravity_order"]), degree)),
            self.constants["earth_rate"],
            int(self.constants["steps"]),
            np.ascontiguousarray(initial),
            np.ascontiguousarray(half_window),
            np.ascontiguousarray(sets),
            np.ascontiguousarray(elapsed),
        )

    def _axes(self, initial: Floats) -> Floats:
        """The radial, along-track and cross-track axes of mid-window (sets, axis, 3)."""
        positions, velocities = np.hsplit(initial, 2)
        return orbital_axes(positions, velocities, self.constants["earth_rate"])

    def _correction_series(self, values: Values, initial: Floats) -> Floats:
        """The axes stay fixed, so all corrections add up to one series (degree, sets, 3)."""
        axes = self._axes(initial)
        highest = max((TERMS[name].degree for name in self.corrections), default=1)
        series = np.zeros((highest + 1, len(initial), 3))
        for name in self.corrections:
            axis, degree = TERMS[name]
            series[degree] += values[name][:, None] * axes[:, axis]
        return series

    def _state_partials(self, initial: Floats, half_window: Floats, t: Floats) -> dict[str, Floats]:
        """Of the position by each component of the initial state, by forward differences."""
        degree = min(int(self.constants["gravity_degree"]), _PARTIALS_DEGREE)
        set_count, time_count = t.shape
        sets = np.repeat(np.arange(set_count), time_count)

        def positions_from(start: Floats) -> Floats:
            states = self._integrate(degree, start, half_window, sets, t.ravel())
            positions, _ = np.hsplit(states, 2)
            return positions.T.reshape(3, set_count, time_count)

        nominal = positions_from(initial)
        partials = {}
        for name, step, change in zip(STATE, _STATE_STEPS, np.diag(_STATE_STEPS), strict=True):
            partials[name] = (positions_from(initial + change) - nominal) / step
        return partials


MODEL = Dynamic
