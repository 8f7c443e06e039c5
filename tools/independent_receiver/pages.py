"""What the other sets of `leo-pnt` give: clock, accuracy, UTC, ionosphere and almanac."""

import math

from .document import Document
from .fields import RejectError
from .kepler import GM, OMEGA, ellipse
from .timing import DAY, WEEK, clock_polynomial, nearest, since_rolling_week
from .vectors import State, Values, turn_x, turn_z

LIGHT = 299792458


def paged_clock(p: Values, t: float) -> float | None:
    if p["has_clock"] and not p["health"] and 0 <= t <= p["validity"]:
        return clock_polynomial(p, t)
    return None


def accuracy(document: Document, index: float) -> float | None:
    return document.accuracies[int(index)] if index < len(document.accuracies) else None


def accuracy_at(document: Document, p: Values, t: float) -> float | None:
    first, final = (
        accuracy(document, p["accuracy_index"]),
        accuracy(document, p["final_accuracy_index"]),
    )
    if first is None or final is None:
        return None
    return first + (final - first) * t / p["validity"] if t else first


def utc(p: Values, week: int, seconds: float) -> tuple[float, int]:
    fraction = p["a0"] + p["a1"] * since_rolling_week(p, week, seconds)
    s = (
        (week - nearest(p["leap_week"], 8192, week)) * WEEK
        + seconds
        - p["leap_day"] * DAY
        - fraction
    )
    before, after = p["leap_seconds"], p["leap_seconds_after"]
    return (after if s >= after else before) + fraction, int(before <= s < after)


def klobuchar(
    p: Values, seconds: float, latitude: float, longitude: float, azimuth: float, elevation: float
) -> float:
    if elevation < 0:
        raise RejectError
    elevation /= math.pi
    psi = 0.0137 / (elevation + 0.11) - 0.022
    pierce_latitude = max(-0.416, min(0.416, latitude / math.pi + psi * math.cos(azimuth)))
    pierce_longitude = longitude / math.pi + psi * math.sin(azimuth) / math.cos(
        pierce_latitude * math.pi
    )
    magnetic = math.pi * (pierce_latitude + 0.064 * math.cos((pierce_longitude - 1.617) * math.pi))
    local_time = (43200 * pierce_longitude + seconds) % DAY
    amplitude = max(0, sum(p[f"alpha{n}"] * magnetic**n for n in range(4)))
    period = max(72000, sum(p[f"beta{n}"] * magnetic**n for n in range(4)))
    x = 2 * math.pi * (local_time - 50400) / period
    daytime = amplitude * (1 - x**2 / 2 + x**4 / 24) if abs(x) < 1.57 else 0
    return LIGHT * (1 + 16 * (0.53 - elevation) ** 3) * (5e-9 + daytime)


def almanac(p: Values, t: float) -> State:
    if abs(t) > WEEK or p["health"]:
        raise RejectError
    e, perigee = math.hypot(p["ex"], p["ey"]), math.atan2(p["ey"], p["ex"])
    semi_latus, c, s = p["a"] * (1 - e**2), math.cos(p["i0"]), math.sin(p["i0"])
    k = 0.00108262668 * (6378137.0 / semi_latus) ** 2
    q = 0.75 * k * math.sqrt(1 - e**2) * (3 * c**2 - 1)
    n = math.sqrt(GM / p["a"] ** 3)
    motion = n * (1 + q) + p["delta_n"]
    mean = p["u0"] - perigee + motion * t + p["n_dot"] * t**2 / 2, motion + p["n_dot"] * t
    (r, r_rate), (true, true_rate) = ellipse((p["a"] * (1 - q), 0.0), e, mean)
    drift, node_rate = 0.75 * k * n * (5 * c**2 - 1), -(1.5 * k * n * c + OMEGA)
    w, w_rate = true + perigee + drift * t, true_rate + drift
    cos_2w, sin_2w = math.cos(2 * w), math.sin(2 * w)
    cos_rate, sin_rate = -2 * w_rate * sin_2w, 2 * w_rate * cos_2w
    dr, du, di, dnode = (
        k * semi_latus * s**2 / 4,
        -k * (7 * c**2 - 1) / 8,
        0.75 * k * c * s,
        0.75 * k * c,
    )
    state = [r + dr * cos_2w, 0.0, 0.0], [r_rate + dr * cos_rate, 0.0, 0.0]
    state = turn_z(state, w + du * sin_2w, w_rate + du * sin_rate)
    state = turn_x(state, p["i0"] + di * cos_2w, di * cos_rate)
    return turn_z(state, p["node0"] + node_rate * t + dnode * sin_2w, node_rate + dnode * sin_rate)
