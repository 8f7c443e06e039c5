"""A state that is integrated in a gravity field, with polynomial corrections."""

import math

from . import gravity
from .document import Document
from .state_vector import sent_state
from .vectors import State, Values, Vector, combine, cross, legendre_sum, power_series, unit

SPIN = [0.0, 0.0, 7.2921151467e-05]


def apparent_force(r: Vector, v: Vector) -> Vector:
    return combine((-2, cross(SPIN, v)), (-1, cross(SPIN, cross(SPIN, r))))


def axes(r: Vector, v: Vector) -> dict[str, Vector]:
    radial, normal = unit(r), unit(cross(r, combine((1, v), (1, cross(SPIN, r)))))
    return {"radial": radial, "along": cross(normal, radial), "cross": normal}


def dynamic(document: Document, p: Values, t: float, steps: int, degree: int, order: int) -> State:
    def derivative(y: Vector) -> Vector:
        r, v = y[:3], y[3:]
        field = gravity.harmonic_gravity(document, r, degree, order, True)
        return v + combine(
            (-gravity.GM / math.hypot(*r) ** 3, r), (1, field), (1, apparent_force(r, v))
        )

    dormand_prince = (
        (1 / 5,),
        (3 / 40, 9 / 40),
        (44 / 45, -56 / 15, 32 / 9),
        (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
        (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
        (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
    )
    half = p["validity"] / 2
    h = math.copysign(half / steps, t)
    whole = min(int(t / h), steps - 1)
    first = end = sent_state(p)
    k = [derivative(end)]
    for _ in range(whole + 1):
        start, k = end, k[-1:]
        for row in dormand_prince:
            end = combine((1, start), (h, combine(*zip(row, k, strict=True))))
            k.append(derivative(end))
    position, velocity = quintic(start[:3], k[0], end[:3], k[-1], t / h - whole, h)
    for name, axis in axes(first[:3], first[3:]).items():
        offset, slope = legendre_sum(p, name, t / half)
        position, velocity = (
            combine((1, position), (offset, axis)),
            combine((1, velocity), (slope / half, axis)),
        )
    return position, velocity


def quintic(
    r0: Vector, rates0: Vector, r1: Vector, rates1: Vector, share: float, h: float
) -> State:
    """The path at a share of the step h, from position, velocity and acceleration at both ends."""
    linear, square = combine((h, rates0[:3])), combine((h * h / 2, rates0[3:]))
    gap = combine((1, r1), (-1, r0), (-1, linear), (-1, square))
    speed_gap = combine((h, rates1[:3]), (-1, linear), (-2, square))
    pull_gap = combine((h * h, rates1[3:]), (-2, square))
    weights = ((10, -4, 0.5), (-15, 7, -1), (6, -3, 0.5))
    higher = [combine((a, gap), (b, speed_gap), (c, pull_gap)) for a, b, c in weights]
    return power_series([r0, linear, square, *higher], share, h)


def dynamic_full(document: Document, p: Values, t: float) -> State:
    return dynamic(document, p, t, 10, 60, 60)


def dynamic_lite(document: Document, p: Values, t: float) -> State:
    return dynamic(document, p, t, 5, 2, 0)
