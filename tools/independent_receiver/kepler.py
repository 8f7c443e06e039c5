"""The models that start from Kepler's ellipse. Each quantity comes with its rate."""

import math

from .document import Document
from .vectors import State, Values, combine, cross, legendre_sum, turn_x, turn_z

Rated = tuple[float, float]
GM = 398600500000000.0
OMEGA = 7.2921151467e-05


def quadratic(value: float, rate: float, second_rate: float, t: float) -> Rated:
    return value + rate * t + second_rate * t**2 / 2, rate + second_rate * t


def eccentric_anomaly(mean: float, e: float) -> float:
    anomaly = mean + e * math.sin(mean)
    for _ in range(30):
        step = (anomaly - e * math.sin(anomaly) - mean) / (1 - e * math.cos(anomaly))
        anomaly -= step
        if abs(step) < 1e-13:
            break
    return anomaly


def ellipse(axis: Rated, e: float, mean: Rated) -> tuple[Rated, Rated]:
    """The radius and the true anomaly."""
    (a, a_rate), (m, m_rate) = axis, mean
    anomaly = eccentric_anomaly(m, e)
    ratio = 1 - e * math.cos(anomaly)
    rate = m_rate / ratio
    root = math.sqrt(1 - e**2)
    true = math.atan2(root * math.sin(anomaly), math.cos(anomaly) - e)
    return (a * ratio, a_rate * ratio + a * e * math.sin(anomaly) * rate), (
        true,
        root * rate / ratio,
    )


def mean_anomaly(p: Values, m0: float, axis: Rated, t: float, gm: float) -> Rated:
    a, a_rate = axis
    n0 = math.sqrt(gm / a**3)
    extra, extra_rate = quadratic(p["delta_n"], p["n_dot"], p["n_ddot"], t)
    return m0 + (n0 + extra) * t, n0 + extra + (extra_rate - 1.5 * n0 * a_rate / a) * t


def harmonics(p: Values, letter: str, f: float, f_rate: float) -> Rated:
    value = slope = 0.0
    for k, suffix in ((1, "1"), (2, ""), (3, "3")):
        c, s = p[f"c{letter}c{suffix}"], p[f"c{letter}s{suffix}"]
        value += c * math.cos(k * f) + s * math.sin(k * f)
        slope += k * (s * math.cos(k * f) - c * math.sin(k * f))
    return value, slope * f_rate


def to_earth(p: Values, in_plane: State, tilt: Rated, t: float) -> State:
    """From the orbit's plane, whose inclination is corrected by the tilt."""
    di, di_rate = tilt
    i, i_rate = quadratic(p["i0"], p["i_dot"], p["i_ddot"], t)
    node = p["node0"] + p["node_dot"] * t - OMEGA * (t + p["time_of_week"])
    return turn_z(turn_x(in_plane, i + di, i_rate + di_rate), node, p["node_dot"] - OMEGA)


def corrected_ellipse(p: Values, axis: Rated, mean: Rated, t: float) -> State:
    (r, r_rate), (true, f_rate) = ellipse(axis, p["e"], mean)
    f = p["perigee"] + true
    (dr, dr_rate), (du, du_rate) = harmonics(p, "r", f, f_rate), harmonics(p, "u", f, f_rate)
    in_plane = turn_z(([r + dr, 0.0, 0.0], [r_rate + dr_rate, 0.0, 0.0]), f + du, f_rate + du_rate)
    return to_earth(p, in_plane, harmonics(p, "i", f, f_rate), t)


def kepler_with(gm: float, p: Values, t: float) -> State:
    axis = quadratic(p["sqrt_a"] ** 2, p["a_dot"], p["a_ddot"], t)
    return corrected_ellipse(p, axis, mean_anomaly(p, p["m0"], axis, t, gm), t)


def kepler(document: Document, p: Values, t: float) -> State:
    return kepler_with(GM, p, t)


def galileo(document: Document, p: Values, t: float) -> State:
    return kepler_with(398600441800000.0, p, t)


def cnav(document: Document, p: Values, t: float) -> State:
    mean = quadratic(p["m0"], math.sqrt(GM / p["a"] ** 3) + p["delta_n"], p["n_dot"], t)
    return corrected_ellipse(p, (p["a"] + p["a_dot"] * t, p["a_dot"]), mean, t)


def kepler_rac(document: Document, p: Values, t: float) -> State:
    axis = p["sqrt_a"] ** 2 + p["a_dot"] * t, p["a_dot"]
    (r, r_rate), (true, u_rate) = ellipse(axis, p["e"], mean_anomaly(p, p["m0"], axis, t, GM))
    half = p["validity"] / 2
    offsets, slopes = zip(
        *(legendre_sum(p, name, t / half) for name in ("radial", "along", "cross")), strict=True
    )
    position = combine((r, [1.0, 0.0, 0.0]), (1, list(offsets)))
    velocity = combine((r_rate, [1.0, 0.0, 0.0]), (1 / half, list(slopes)))
    return to_earth(p, turn_z((position, velocity), p["perigee"] + true, u_rate), (0.0, 0.0), t)


def equinoctial(document: Document, p: Values, t: float) -> State:
    axis = p["a"], 0.0
    e, perigee = math.hypot(p["ex"], p["ey"]), math.atan2(p["ey"], p["ex"])
    (r, r_rate), (true, f_rate) = ellipse(
        axis, e, mean_anomaly(p, p["lambda0"] - perigee, axis, t, GM)
    )
    f = perigee + true
    (dr, dr_rate), (du, du_rate), (dn, dn_rate) = (
        harmonics(p, letter, f, f_rate) for letter in "rln"
    )
    in_plane = turn_z(
        ([r + dr, 0.0, dn], [r_rate + dr_rate, 0.0, dn_rate]), f + du, f_rate + du_rate
    )
    x_rate, y_rate = p["ix_dot"], p["iy_dot"]
    x, y = p["ix0"] + x_rate * t, p["iy0"] + y_rate * t
    w = math.sqrt(1 - x**2 - y**2)
    w_rate = -(x * x_rate + y * y_rate) / w
    columns = (
        [1 - 2 * y**2, 2 * x * y, -2 * y * w],
        [2 * x * y, 1 - 2 * x**2, 2 * x * w],
        [2 * y * w, -2 * x * w, 2 * w**2 - 1],
    )
    position, velocity = (combine(*zip(vector, columns, strict=True)) for vector in in_plane)
    # (w, x, y, 0) is a quaternion, and this is half the angular velocity of its turn.
    spin = [w * x_rate - x * w_rate, w * y_rate - y * w_rate, x * y_rate - y * x_rate]
    return turn_z(
        (position, combine((1, velocity), (2, cross(spin, position)))), -OMEGA * t, -OMEGA
    )
