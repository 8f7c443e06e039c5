"""Vectors, turns and polynomials that several models share."""

import math
from collections.abc import Callable

Vector = list[float]
State = tuple[Vector, Vector]  # position and velocity


class Values(dict[str, float]):
    """A set's values in SI, by what they carry. By the documents, a term not sent is zero."""

    def __missing__(self, name: str) -> float:
        return 0.0


def dot(a: Vector, b: Vector) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def cross(a: Vector, b: Vector) -> Vector:
    (ax, ay, az), (bx, by, bz) = a, b
    return [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]


def unit(a: Vector) -> Vector:
    length = math.hypot(*a)
    return [x / length for x in a]


def combine(*terms: tuple[float, Vector]) -> Vector:
    """The sum of each factor times its vector."""
    factors, vectors = zip(*terms, strict=True)
    return [dot(list(factors), list(column)) for column in zip(*vectors, strict=True)]


def turn_z(state: State, angle: float, rate: float) -> State:
    """The state turned about z, by an angle that grows at the rate."""
    (x, y, z), (vx, vy, vz) = state
    c, s = math.cos(angle), math.sin(angle)
    x, y = c * x - s * y, s * x + c * y
    return [x, y, z], [c * vx - s * vy - rate * y, s * vx + c * vy + rate * x, vz]


def turn_x(state: State, angle: float, rate: float) -> State:
    (x, y, z), (vx, vy, vz) = state
    (y, z, x), (vy, vz, vx) = turn_z(([y, z, x], [vy, vz, vx]), angle, rate)
    return [x, y, z], [vx, vy, vz]


def legendre_sum(p: Values, prefix: str, s: float) -> tuple[float, float]:
    """The sum of prefix0·P0(s), prefix1·P1(s) and so on, and its derivative by s."""
    values, slopes = [1.0, s], [0.0, 1.0]
    for k in range(2, 11):
        values.append(((2 * k - 1) * s * values[k - 1] - (k - 1) * values[k - 2]) / k)
        slopes.append(k * values[k - 1] + s * slopes[k - 1])
    coefficients = [p[f"{prefix}{k}"] for k in range(len(values))]
    return dot(coefficients, values), dot(coefficients, slopes)


def power_series(terms: list[Vector], s: float, scale: float) -> State:
    """The sum of terms[k]·sᵏ, and its derivative by t = s·scale."""
    value = combine(*((s**k, term) for k, term in enumerate(terms)))
    return value, combine(*((k * s ** (k - 1) / scale, term) for k, term in enumerate(terms) if k))


def runge_kutta(
    derivative: Callable[[float, Vector], Vector], t: float, y: Vector, h: float
) -> Vector:
    k1 = derivative(t, y)
    k2 = derivative(t + h / 2, combine((1, y), (h / 2, k1)))
    k3 = derivative(t + h / 2, combine((1, y), (h / 2, k2)))
    k4 = derivative(t + h, combine((1, y), (h, k3)))
    return combine((1, y), (h / 6, k1), (h / 3, k2), (h / 3, k3), (h / 6, k4))
