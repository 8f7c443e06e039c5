"""Three-vectors as tuples, which compiled code keeps in registers."""

import math

from navmsg.arrays import Floats
from navmsg.compiled import kernel

Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]  # by rows

POSITION, VELOCITY = 0, 3  # where they begin in a state
STATE_SIZE = 6

_TINY = 1e-300  # lost in any length but zero


@kernel
def vector_at(array: Floats, first: int) -> Vector:
    """The three numbers from index `first` on."""
    return array[first], array[first + 1], array[first + 2]


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def scaled(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@kernel
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def add_scaled(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor · b"""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@kernel
def direction(a: Vector) -> Vector:
    """The unit vector, or zero for zero."""
    return scaled(1 / (norm(a) + _TINY), a)


@kernel
def matrix_times(rows: Matrix, a: Vector) -> Vector:
    """M·a: the components of a along the axes that are the rows."""
    return dot(rows[0], a), dot(rows[1], a), dot(rows[2], a)


@kernel
def transposed_times(rows: Matrix, a: Vector) -> Vector:
    """Mᵀ·a: the vector that has the components a along the axes that are the rows."""
    return add_scaled(add_scaled(scaled(a[0], rows[0]), a[1], rows[1]), a[2], rows[2])
