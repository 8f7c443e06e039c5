"""The orbit of `leo-pnt`: a path under J2 as a power series, and an integrated deviation."""

import functools
import math

from . import gravity
from .document import Document
from .dynamic import SPIN, apparent_force, axes
from .gravity import GM, RADIUS
from .vectors import (
    State,
    Values,
    Vector,
    combine,
    cross,
    dot,
    legendre_sum,
    power_series,
    runge_kutta,
    unit,
)

STEPS = 12


def first_state(p: Values) -> State:
    sin_lat, cos_lat = math.sin(p["latitude"]), math.cos(p["latitude"])
    sin_lon, cos_lon = math.sin(p["longitude"]), math.cos(p["longitude"])
    up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
    east = [-sin_lon, cos_lon, 0.0]
    north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
    r = combine((p["radius"], up))
    ahead = combine((math.cos(p["heading"]), north), (math.sin(p["heading"]), east))
    speed = math.sqrt(GM / p["radius"]) + p["speed_excess"]
    return r, combine((p["radial_rate"], up), (speed, ahead), (-1, cross(SPIN, r)))


def path_terms(p: Values, half: float, oblateness: float) -> list[Vector]:
    def product(a: Vector, b: Vector) -> float:
        return sum(a[j] * b[k - j] for j in range(k + 1))

    omega = SPIN[2]
    x, y, z = ([r, half * v] for r, v in zip(*first_state(p), strict=True))
    zz: Vector = []
    rr: Vector = []
    f: Vector = []
    g: Vector = []
    powers: dict[int, Vector] = {n: [p["radius"] ** -n] for n in (3, 5, 7)}
    for k in range(19):
        zz.append(product(z, z))
        rr.append(product(x, x) + product(y, y) + zz[k])
        if k:
            for n, pn in powers.items():
                pn.append(
                    -sum((n * j / 2 + k - j) * rr[j] * pn[k - j] for j in range(1, k + 1))
                    / (k * rr[0])
                )
        f.append(-GM * powers[3][k] + oblateness * (5 * product(zz, powers[7]) - powers[5][k]))
        g.append(f[k] - 2 * oblateness * powers[5][k])
        scale, coriolis = half**2 / ((k + 1) * (k + 2)), 2 * omega * (k + 1) / half
        x.append(scale * (product(f, x) + omega**2 * x[k] + coriolis * y[k + 1]))
        y.append(scale * (product(f, y) + omega**2 * y[k] - coriolis * x[k + 1]))
        z.append(scale * product(g, z))
    return [list(term) for term in zip(x, y, z, strict=True)]


def deviation(document: Document, p: Values, t: float) -> State:
    degree = (60, 2, 0, 20, 4, 4, 8, 10, 12, 30, 40, 2, 3, 6, 5, 6)[int(p["gravity_field"])]
    order = (60, 0, 0, 20, 0, 4, 8, 10, 12, 30, 40, 2, 0, 0, 5, 6)[int(p["gravity_field"])]
    c20, _ = document.gravity[2, 0]
    oblateness = -1.5 * math.sqrt(5) * c20 * GM * RADIUS**2 if degree >= 2 else 0.0
    half = p["validity"] / 2
    terms = path_terms(p, half, oblateness)

    @functools.cache
    def on_path(time: float) -> tuple[Vector, Vector]:
        r, v = power_series(terms, time / half, half)
        sent = combine(
            *(
                (legendre_sum(p, f"{name}_a", time / half)[0], axis)
                for name, axis in axes(r, v).items()
            )
        )
        return r, combine(
            (1, gravity.harmonic_gravity(document, r, degree, order, False)),
            (2 ** p["scale"], sent),
        )

    def derivative(time: float, y: Vector) -> Vector:
        (position, force), d, w = on_path(time), y[:3], y[3:]
        r, e = math.hypot(*position), unit(position)
        u, d_r, d_z = e[2], dot(d, e), d[2]
        central = combine((3 * d_r, e), (-1, d))
        flattened = combine(
            (5 * u**2 - 1, d),
            ((5 - 35 * u**2) * d_r + 10 * u * d_z, e),
            (10 * u * d_r - 2 * d_z, [0.0, 0.0, 1.0]),
        )
        return w + combine(
            (1, force),
            (1, apparent_force(d, w)),
            (GM / r**3, central),
            (oblateness / r**5, flattened),
        )

    h = math.copysign(half / STEPS, t)
    whole = min(int(t / h), STEPS - 1)
    end = [0.0] * 6
    for step in range(whole + 1):
        start, end = end, runge_kutta(derivative, step * h, end, h)
    d0, w0, d1, w1 = start[:3], start[3:], end[:3], end[3:]
    square = combine((3, d1), (-3, d0), (-2 * h, w0), (-h, w1))
    cube = combine((2, d0), (-2, d1), (h, w0), (h, w1))
    d, w = power_series([d0, combine((h, w0)), square, cube], t / h - whole, h)
    r, v = power_series(terms, t / half, half)
    return combine((1, r), (1, d)), combine((1, v), (1, w))
