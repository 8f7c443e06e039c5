"""A mid-window state that the receiver integrates, with Legendre corrections."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial import legendre

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import orbital_axes
from navmsg.models.base import STATE, STATE_UNITS, Values
from navmsg.models.short_arc import Linearisation, ShortArcModel

AXES = ("radial", "along", "cross")
MAX_DEGREE = 10
TERMS = {
    f"{a}{degree}": (k, degree) for degree in range(2, MAX_DEGREE + 1) for k, a in enumerate(AXES)
}
"""The axis and the Legendre degree of each correction."""

_COMMON_FIELDS = [(2, 0), (4, 0), *((n, n) for n in (0, 2, 3, 4, 6, 8, 12, 16, 20, 30))]  # n, m
_STATE_STEPS = np.array([1.0] * 3 + [1e-3] * 3)  # m, m/s: of the finite differences


class Dynamic(ShortArcModel):
    units: ClassVar[Mapping[str, str]] = {**STATE_UNITS, **dict.fromkeys(TERMS, "m")}
    required = tuple((name,) for name in STATE)
    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "gravity_degree": (0, 120),
        "gravity_order": (0, 120),
        "earth_rate": (7.2e-5, 7.4e-5),
        "steps": (1, 200),
    }
    elements = STATE
    curved = False
    basic_spec = "leo-dynamic"

    def simpler_constants(self) -> list[dict[str, float]]:
        return [
            {"gravity_degree": degree, "gravity_order": order}
            for degree, order in _COMMON_FIELDS
            if degree < self.constants["gravity_degree"]
        ]

    def osculating(self, positions: Floats, velocities: Floats) -> dict[str, Floats]:
        return dict(zip(STATE, np.hstack([positions, velocities]).T, strict=True))

    def _path(
        self, start: Floats, half: Floats, sets: Ints, elapsed: Floats, most: int = 120
    ) -> Floats:
        from navmsg.dynamics.earth_fixed import window_states
        from navmsg.dynamics.gravity import gravity_field

        degree = min(int(self.constants["gravity_degree"]), most)
        field = gravity_field(degree, min(int(self.constants["gravity_order"]), degree))
        rate, steps = self.constants["earth_rate"], int(self.constants["steps"])
        arrays: list[Any] = [np.ascontiguousarray(array) for array in (start, half, sets, elapsed)]
        return window_states(field, rate, steps, *arrays)

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        start, half = np.column_stack([values[name] for name in STATE]), values["validity"] / 2
        order = np.argsort(sets, kind="stable")
        states = np.empty((len(sets), 6))
        states[order] = self._path(start, half, sets[order], elapsed[order])
        # The axes are those of mid-window, so the corrections are one polynomial in fixed axes.
        axes = orbital_axes(start[:, :3], start[:, 3:], self.constants["earth_rate"])
        degree = max((TERMS[name][1] for name in self.corrections), default=1)
        series = np.zeros((degree + 1, len(start), 3))
        for name in self.corrections:
            series[TERMS[name][1]] += values[name][:, None] * axes[:, TERMS[name][0]]
        x = (elapsed / half[sets])[:, None]
        shift = legendre.legval(x, series[:, sets], tensor=False)
        drift = legendre.legval(x, legendre.legder(series)[:, sets], tensor=False)
        return states[:, :3] + shift, states[:, 3:] + drift / half[sets, None]

    def positions(self, unknowns: Values, t: Floats) -> Floats:
        sets = np.repeat(np.arange(len(t)), t.shape[1])
        return self.states(unknowns, sets, t.ravel())[0].T.reshape(3, *t.shape)

    def linearise(self, unknowns: Values, t: Floats) -> Linearisation:
        """The partials by the state come from the field up to degree 2, which is near enough."""
        start, half = np.column_stack([unknowns[name] for name in STATE]), unknowns["validity"] / 2
        sets = np.repeat(np.arange(len(t)), t.shape[1])
        middle, *moved = (
            self._path(start + change, half, sets, t.ravel(), 2)[:, :3].T.reshape(3, *t.shape)
            for change in (0 * _STATE_STEPS, *np.diag(_STATE_STEPS))
        )
        vectors = {n: (m - middle) / d for n, m, d in zip(STATE, moved, _STATE_STEPS, strict=True)}
        axes = orbital_axes(start[:, :3], start[:, 3:], self.constants["earth_rate"])
        vectors |= {
            n: np.broadcast_to(axes[:, k].T[..., None], middle.shape) for k, n in enumerate(AXES)
        }
        shapes: Any = legendre.legvander(t / half[:, None], MAX_DEGREE)
        columns: dict[str, tuple[str, Floats | float]] = {name: (name, 1.0) for name in STATE}
        columns |= {n: (AXES[TERMS[n][0]], shapes[..., TERMS[n][1]]) for n in self.corrections}
        return Linearisation(self.positions(unknowns, t), vectors, columns)


MODEL = Dynamic
