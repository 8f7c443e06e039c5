"""The user algorithm of the `encke` model, line by line.

Its definition is the interface document (`navmsg icd --spec leo-pnt`), whose five steps are
numbered here as there.
"""

from math import ceil, copysign, cos, nan, sin, sqrt

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from navmsg.arrays import Floats
from navmsg.dynamics.gravity import REFERENCE_RADIUS, coefficients
from navmsg.geo.constants import EARTH_GM as GM
from navmsg.models.encke.fields import truncations
from navmsg.models.plain_math import R2, R3, Note, Numbers, State, ignore, norm, unit
from navmsg.models.plain_motion import gravity

_TERM_DEGREES = range(5)
_Z_AXIS = np.array([0.0, 0.0, 1.0])


def state(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> State:
    """Earth-fixed, `t` seconds after the reference time, which is the middle of the window."""
    omega = constants["earth_rate"] * _Z_AXIS
    H = values["validity"] / 2
    steps = int(constants["steps"])
    fields = dict(enumerate(truncations(constants)))
    if values.get("gravity_field", 0) not in fields:
        return State(np.full(3, nan), np.full(3, nan))
    degree, order = fields[int(values.get("gravity_field", 0))]
    C, _ = coefficients()
    J2 = -sqrt(5) * C[2, 0] if degree >= 2 else 0.0
    K = 3 / 2 * J2 * GM * REFERENCE_RADIUS**2

    # 1. The state at t = 0.
    up, east, north = R2(-values["latitude"]) @ R3(values["longitude"])
    ahead = cos(values["heading"]) * north + sin(values["heading"]) * east
    speed = sqrt(GM / values["radius"]) + values["speed_excess"]
    r0 = values["radius"] * up
    v0 = values["radial_rate"] * up + speed * ahead - np.cross(omega, r0)

    # 2. The path.
    series = path_series(r0, v0, H, K, constants["earth_rate"], int(constants["path_degree"]))

    def path(t: float) -> State:
        r = [Polynomial(coordinate)(t / H) for coordinate in series]
        v = [Polynomial(coordinate).deriv()(t / H) / H for coordinate in series]
        return State(np.array(r), np.array(v))

    # 3. What the path leaves out.
    def force(t: float) -> Floats:
        r, v = path(t)
        F = gravity(r, degree, order) - gravity(r, min(degree, 2), 0)
        radial = unit(r)
        cross = unit(np.cross(r, v + np.cross(omega, r)))
        along = np.cross(cross, radial)
        for name, axis in (("radial", radial), ("along", along), ("cross", cross)):
            for n in _TERM_DEGREES:  # a term that the spec does not carry is zero
                amplitude = values.get(f"{name}_a{n}", 0.0) * 2 ** values.get("scale", 0)
                F = F + amplitude * axis * Legendre.basis(n)(t / H)
        return F

    # 4. The deviation d and its velocity w, in steps towards t, but not beyond the valid span.
    def derivative(t: float, F: Floats, y: Floats) -> Floats:
        d, w = y
        frame = -2 * np.cross(omega, w) - np.cross(omega, np.cross(omega, d))
        return np.array([w, F + change_of_gravity(path(t).position, d, K) + frame])

    h = copysign(H / steps, t)
    steps_taken = min(max(ceil(t / h), 1), steps)
    before = y = np.zeros((2, 3))
    F_end = force(0)
    note({"K (m⁵/s²)": K, "r₀ (m)": r0, "v₀ (m/s)": v0})
    note({f"p[{k}] (m)": term for k, term in enumerate(np.transpose(series)) if k in (2, 3)})
    note({"F at t = 0 (m/s²)": F_end, "h (s)": h})
    for step in range(steps_taken):
        start, middle, end = step * h, (step + 0.5) * h, (step + 1) * h
        F_start, F_middle, F_end = F_end, force(middle), force(end)
        k1 = derivative(start, F_start, y)
        k2 = derivative(middle, F_middle, y + h / 2 * k1)
        k3 = derivative(middle, F_middle, y + h / 2 * k2)
        k4 = derivative(end, F_end, y + h * k3)
        before, y = y, y + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)

    # 5. The sum.
    d, w = cubic(State(*before), State(*y), h, t - (steps_taken - 1) * h)
    r, v = path(t)
    note({"d_a (m)": before[0], "w_a (m/s)": before[1], "d_b (m)": y[0], "w_b (m/s)": y[1]})
    note({"d (m)": d, "w (m/s)": w, "r of the path (m)": r, "v of the path (m/s)": v})
    return State(r + d, v + w)


def path_series(
    r0: Floats, v0: Floats, H: float, K: float, omega: float, degree: int
) -> list[list[float]]:
    """The Taylor series of x, y and z in s = t/H."""
    x, y, z = ([r, H * v] for r, v in zip(r0, v0, strict=True))
    zz, rr, r3, r5, r7, f, g = ([0.0] * (degree - 1) for _ in range(7))

    def product(a: list[float], b: list[float], k: int) -> float:
        return sum(a[j] * b[k - j] for j in range(k + 1))

    def power_of_rr(p: list[float], alpha: float, k: int) -> float:
        if k == 0:
            return float(rr[0] ** alpha)
        return sum((alpha * j - (k - j)) * rr[j] * p[k - j] for j in range(1, k + 1)) / (k * rr[0])

    for k in range(degree - 1):
        zz[k] = product(z, z, k)
        rr[k] = product(x, x, k) + product(y, y, k) + zz[k]
        r3[k] = power_of_rr(r3, -3 / 2, k)
        r5[k] = power_of_rr(r5, -5 / 2, k)
        r7[k] = power_of_rr(r7, -7 / 2, k)
        f[k] = -GM * r3[k] + K * (5 * product(zz, r7, k) - r5[k])
        g[k] = f[k] - 2 * K * r5[k]
        ax = product(f, x, k) + omega**2 * x[k] + 2 * omega * (k + 1) * y[k + 1] / H
        ay = product(f, y, k) + omega**2 * y[k] - 2 * omega * (k + 1) * x[k + 1] / H
        az = product(g, z, k)
        for coordinate, a in ((x, ax), (y, ay), (z, az)):
            coordinate.append(H**2 * a / ((k + 1) * (k + 2)))
    return [x, y, z]


def change_of_gravity(r: Floats, d: Floats, K: float) -> Floats:
    """What a small step d from the position r adds to the acceleration by GM and J2."""
    e = unit(r)
    u, d_z, d_r = e @ _Z_AXIS, d @ _Z_AXIS, d @ e
    central = 3 * d_r * e - d
    oblate = (5 * u**2 - 1) * d + ((5 - 35 * u**2) * d_r + 10 * u * d_z) * e
    oblate += (10 * u * d_r - 2 * d_z) * _Z_AXIS
    return np.asarray(GM / norm(r) ** 3 * central + K / norm(r) ** 5 * oblate)


def cubic(before: State, after: State, h: float, tau: float) -> State:
    """The cubic that has both knots' positions and velocities, `tau` seconds after the first."""
    conditions = [
        [1, 0, 0, 0],  # the value at x = tau/h = 0
        [0, 1, 0, 0],  # the derivative by x
        [1, 1, 1, 1],  # the value at x = 1
        [0, 1, 2, 3],  # the derivative by x
    ]
    known = [before.position, h * before.velocity, after.position, h * after.velocity]
    c0, c1, c2, c3 = np.linalg.solve(conditions, known)
    x = tau / h
    return State(c0 + c1 * x + c2 * x**2 + c3 * x**3, (c1 + 2 * c2 * x + 3 * c3 * x**2) / h)


TRACED = state
