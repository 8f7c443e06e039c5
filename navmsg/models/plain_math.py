"""The mathematics that the plain versions take for granted, as their papers do.

Each model's plain.py offers `state(values, constants, t)`: the Earth-fixed `State` of one set, `t`
seconds after its reference time. `values` and `constants` are numbers in SI, by the names of
`Model.states` and `Model.constants`. No fast version uses any of this; the tests compare the two.

It may also name a function `TRACED(values, constants, t, note)`. That passes its intermediate
values to `note`, under the symbols of the model's chapter, for the document's worked example.
"""

from collections.abc import Callable, Mapping
from math import cos, pi, sin, tau
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats

Numbers = Mapping[str, float]
Note = Callable[[Mapping[str, float | Floats]], None]

_KEPLER_ITERATIONS = 50  # far more than any ellipse needs
_DIFFERENCE_STEP = 1.0  # s


class State(NamedTuple):
    position: Floats  # m
    velocity: Floats  # m/s


def ignore(_intermediates: Mapping[str, float | Floats]) -> None:
    """The `Note` of a caller who wants only the result."""


def R1(angle: float) -> Floats:
    """Turns the axes, not the vector, about x."""
    c, s = cos(angle), sin(angle)
    return np.array([[1, 0, 0], [0, c, s], [0, -s, c]])


def R2(angle: float) -> Floats:
    """Turns the axes about y."""
    c, s = cos(angle), sin(angle)
    return np.array([[c, 0, -s], [0, 1, 0], [s, 0, c]])


def R3(angle: float) -> Floats:
    """Turns the axes about z."""
    c, s = cos(angle), sin(angle)
    return np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])


def norm(vector: Floats) -> float:
    return float(np.linalg.norm(vector))


def unit(vector: Floats) -> Floats:
    return vector / norm(vector)


def eccentric_anomaly(M: float, e: float) -> float:
    """The E of M = E − e·sin E, within one turn. Newton's method always converges from π."""
    M %= tau
    E = pi
    for _ in range(_KEPLER_ITERATIONS):
        E += (M - E + e * sin(E)) / (1 - e * cos(E))
    return E


def with_velocity(position: Callable[[float], Floats], t: float) -> State:
    """For an algorithm that defines only the position: its derivative, by a five-point difference.

    That is good to about 1e-7 m/s.
    """
    h = _DIFFERENCE_STEP
    over_two_steps = position(t + h) - position(t - h)
    over_four_steps = position(t + 2 * h) - position(t - 2 * h)
    return State(position(t), (8 * over_two_steps - over_four_steps) / (12 * h))
