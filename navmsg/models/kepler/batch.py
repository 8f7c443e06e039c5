"""The Kepler algorithm compiled for large batches.

Its loops have no branches and no calls of the C library, so they use vector instructions.
"""

import math
from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.compiled import compiled, kernel
from navmsg.models.base import Values

_POLYNOMIALS = (("a", "a"), ("delta_n", "n"), ("i0", "i"), ("node0", "node"))
_A, _N, _I, _NODE, _EX, _EY, _LAMBDA, _WAVES = 0, 3, 6, 9, 12, 13, 14, 15
_BLOCK = 256
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(9))


@kernel
def _sincos(angle: float) -> tuple[float, float]:
    """Taylor series within an eighth of a turn."""
    quarters = np.floor(angle * (2 / math.pi) + 0.5)
    x = angle - quarters * (math.pi / 2)
    q, s, c = x * x, _SINE, _COSINE
    sin = x * (
        s[0]
        + q * (s[1] + q * (s[2] + q * (s[3] + q * (s[4] + q * (s[5] + q * (s[6] + q * s[7]))))))
    )
    cos = c[4] + q * (c[5] + q * (c[6] + q * (c[7] + q * c[8])))
    cos = c[0] + q * (c[1] + q * (c[2] + q * (c[3] + q * cos)))
    quarters -= 4 * np.floor(quarters / 4)
    along = (quarters == 0) * 1.0 - (quarters == 2) * 1.0
    across = (quarters == 1) * 1.0 - (quarters == 3) * 1.0
    return along * sin + across * cos, along * cos - across * sin


@kernel
def _polynomial(p: Floats, first: int, t: float) -> tuple[float, float]:
    return p[first] + t * (p[first + 1] + t * p[first + 2] / 2), p[first + 1] + t * p[first + 2]


@kernel
def _waves(p: Floats, direction: int, cos: float, sin: float) -> tuple[float, float]:
    """A correction, and its slope by the argument of latitude."""
    k = _WAVES + 6 * direction
    cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
    cos3, sin3 = cos2 * cos - sin2 * sin, sin2 * cos + cos2 * sin
    shift = (
        p[k] * cos
        + p[k + 1] * sin
        + p[k + 2] * cos2
        + p[k + 3] * sin2
        + p[k + 4] * cos3
        + p[k + 5] * sin3
    )
    slope = p[k + 1] * cos - p[k] * sin + 2 * (p[k + 3] * cos2 - p[k + 2] * sin2)
    return shift, slope + 3 * (p[k + 5] * cos3 - p[k + 4] * sin3)


@compiled
def _states(
    table: Floats, sets: Ints, elapsed: Floats, gm: float, spin: float, cnav: bool
) -> tuple[Floats, Floats]:
    positions, velocities = np.empty((len(sets), 3)), np.empty((len(sets), 3))
    means, rates, leads = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    p, out, start = np.empty(table.shape[1]), np.empty((6, _BLOCK)), 0
    share, follows = (0.5, 0.0) if cnav else (1.0, 1.0)
    while start < len(sets):
        size = 1
        while size < min(_BLOCK, len(sets) - start) and sets[start + size] == sets[start]:
            size += 1
        for k in range(len(p)):
            p[k] = table[sets[start], k]
        ex, ey, times = p[_EX], p[_EY], elapsed[start : start + size]
        for k in range(size):
            t = times[k]
            axis, growth = _polynomial(p, _A, t)
            extra, change = _polynomial(p, _N, t)
            axis = p[_A] + follows * (axis - p[_A])
            kepler = np.sqrt(gm / (axis * axis * axis))
            motion = kepler + p[_N] + share * (extra - p[_N])
            means[k], leads[k] = p[_LAMBDA] + motion * t, 0.0
            rates[k] = motion + (share * change - follows * 1.5 * kepler / axis * growth) * t
        squared = ex * ex + ey * ey
        for _ in range(2 if squared < 1e-4 else 3 if squared < 0.04 else 12):
            for k in range(size):
                sin, cos = _sincos(means[k] + leads[k])
                step = (ex * sin - ey * cos - leads[k]) / (1 - ex * cos - ey * sin)
                leads[k] += 0.5 * (abs(step + 1) - abs(step - 1))  # held within ±1
        root = np.sqrt(1 - squared)
        for k in range(size):
            t, lead = times[k], leads[k]
            sin, cos = _sincos(means[k] + lead)
            near = 1 - ex * cos - ey * sin
            cos, sin = (
                (cos - ex + ey * lead / (1 + root)) / near,
                (sin - ey - ex * lead / (1 + root)) / near,
            )
            turning = rates[k] * root / (near * near)
            axis, growth = _polynomial(p, _A, t)
            (dr, by_r), (du, by_u), (di, by_i) = (
                _waves(p, 0, cos, sin),
                _waves(p, 1, cos, sin),
                _waves(p, 2, cos, sin),
            )
            radius = axis * near + dr
            rising = growth * near + axis * (ex * sin - ey * cos) / root * rates[k] + by_r * turning
            tilt, tilting = _polynomial(p, _I, t)
            node, drift = _polynomial(p, _NODE, t)
            (sin_u, cos_u), (sin_i, cos_i), (sin_n, cos_n) = (
                _sincos(du),
                _sincos(tilt + di),
                _sincos(node - spin * t),
            )
            cos, sin, onward = (
                cos * cos_u - sin * sin_u,
                sin * cos_u + cos * sin_u,
                turning * (1 + by_u),
            )
            x, y, tilting = radius * cos, radius * sin, tilting + by_i * turning
            vx, vy = rising * cos - y * onward, rising * sin + x * onward
            level, levelling = y * cos_i, vy * cos_i - y * sin_i * tilting
            east, north = x * cos_n - level * sin_n, x * sin_n + level * cos_n
            out[0, k], out[1, k], out[2, k] = east, north, y * sin_i
            out[3, k] = vx * cos_n - levelling * sin_n - north * (drift - spin)
            out[4, k] = vx * sin_n + levelling * cos_n + east * (drift - spin)
            out[5, k] = vy * sin_i + level * tilting
        for k in range(size):
            for j in range(3):
                positions[start + k, j], velocities[start + k, j] = out[j, k], out[3 + j, k]
        start += size
    return positions, velocities


def batch_states(
    unknowns: Values, sets: Ints, elapsed: Floats, constants: Mapping[str, float], cnav: bool
) -> tuple[Floats, Floats]:
    names = [
        name for start, stem in _POLYNOMIALS for name in (start, f"{stem}_dot", f"{stem}_ddot")
    ]
    names += ["ex", "ey", "lambda0"]
    names += [
        f"c{axis}{trig}{multiple}" for axis in "rui" for multiple in ("1", "", "3") for trig in "cs"
    ]
    table = np.column_stack([unknowns.get(name, np.zeros_like(unknowns["a"])) for name in names])
    rows, times = np.ascontiguousarray(sets, np.int64), np.ascontiguousarray(elapsed, float)
    return _states(table, rows, times, constants["gm"], constants["earth_rate"], cnav)
