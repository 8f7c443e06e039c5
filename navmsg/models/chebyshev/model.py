"""A Chebyshev series over the valid span in each Earth-fixed coordinate: on arrays.

plain.py has the same algorithm as the interface document writes it.
"""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from navmsg.arrays import Floats, Ints
from navmsg.models.base import Values
from navmsg.models.short_arc import Linearisation, ShortArcModel


class Term(NamedTuple):
    axis: int  # index of AXES
    degree: int  # of the Chebyshev polynomial


AXES = ("x", "y", "z")
MAX_DEGREE = 13  # a window may have only 21 samples, and a longer series would swing between them
TERMS = {
    f"{name}{degree}": Term(axis, degree)
    for degree in range(MAX_DEGREE + 1)
    for axis, name in enumerate(AXES)
}
"""The coefficients, such as "y3"."""


def highest_degree(parameters: Iterable[str]) -> int:
    return max(TERMS[name].degree for name in parameters)


class Chebyshev(ShortArcModel):
    units: ClassVar[Mapping[str, str]] = dict.fromkeys(TERMS, "m")
    required = tuple((name,) for name, term in TERMS.items() if term.degree <= 1)
    curved = False
    turning_vectors = tuple(
        tuple(f"{axis}{degree}" for axis in AXES) for degree in range(MAX_DEGREE + 1)
    )
    basic_spec = "leo-chebyshev"

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        series = self._series(values)
        half_window = values["validity"][sets, None] / 2
        s = elapsed[:, None] / half_window
        positions: Any = chebyshev.chebval(s, series[:, sets], tensor=False)
        positions_by_s = chebyshev.chebval(s, chebyshev.chebder(series)[:, sets], tensor=False)
        return positions, positions_by_s / half_window

    def linearise(self, unknowns: Values, t: Floats) -> Linearisation:
        s = t / (unknowns["validity"][:, None] / 2)
        polynomials: Any = chebyshev.chebvander(s, highest_degree(self.parameters))
        vectors = {
            name: np.broadcast_to(direction[:, None, None], (3, *t.shape))
            for name, direction in zip(AXES, np.eye(3), strict=True)
        }
        columns: dict[str, tuple[str, Floats | float]] = {}
        for name in self.parameters:
            axis, degree = TERMS[name]
            columns[name] = (AXES[axis], polynomials[..., degree])
        return Linearisation(self.positions(unknowns, t), vectors, columns)

    def _series(self, values: Values) -> Floats:
        """The coefficients (degree, sets, 3). One that the spec does not carry is zero."""
        series = np.zeros((highest_degree(self.parameters) + 1, len(values["validity"]), 3))
        for name in self.parameters:
            axis, degree = TERMS[name]
            series[degree, :, axis] = values[name]
        return series


MODEL = Chebyshev
