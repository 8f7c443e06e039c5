"""All tides beyond the nominal solid one, as a small gravity field for every quarter of an hour."""

import math
from functools import lru_cache

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.doodson import doodson_arguments
from navmsg.dynamics.gravity import gravity, prepared_field
from navmsg.dynamics.ocean_tides import OceanTides
from navmsg.dynamics.rotation import to_fixed
from navmsg.dynamics.solid_tides import (
    SOLID_DEGREE,
    beyond_nominal_tide,
    frequency_dependence,
    pole_tides,
)
from navmsg.dynamics.vectors import Vector, add_scaled, scaled
from navmsg.geo.constants import MOON_GM, SUN_GM
from navmsg.geo.interpolation import interpolate
from navmsg.geo.series import ARCSECOND, centuries
from navmsg.geo.sky import ANGLE, MOON, SPIN_RATE, SUN, XP, YP, Sky
from navmsg.geo.time import SECOND

NO_TIDES = np.empty((0, 0, 0, 0))
_NODE_STEP = 900.0  # s: a line between nodes errs by 0.2% of a semidiurnal wave
_SHORT_SKY = 14  # rows
_SPARE_ROWS = 2  # at each end of a sky
_CUBIC = 4  # nodes under the polynomial that interpolates the sky
_GMST_LESS_ERA = 4612.16 * ARCSECOND  # a century: Petit and Luzum (2010), Eq. 5.32


def tidal_coefficients(ocean: OceanTides, sky: Sky, elapsed: Floats, degree: int) -> Floats:
    """ΔC and ΔS (times, 2, degree + 1, degree + 1), at seconds from a precise sky's epoch."""
    times = sky.epoch + np.round(elapsed * SECOND).astype(np.int64)
    t = centuries(times)
    rows, _ = interpolate(sky.times, sky.table, times, _CUBIC)
    arguments = doodson_arguments(t, rows[:, ANGLE] + SPIN_RATE * elapsed + _GMST_LESS_ERA * t)

    def earth_fixed(column: int) -> Floats:
        positions = rows[:, column : column + 3]
        return to_fixed(sky, elapsed, np.hstack([positions, np.zeros_like(positions)]))[:, :3]

    solid = beyond_nominal_tide(earth_fixed(SUN), SUN_GM)
    solid += beyond_nominal_tide(earth_fixed(MOON), MOON_GM)
    solid[:, 2, :3] += frequency_dependence(arguments)
    solid[:, 2, 1] += pole_tides(100 * t, rows[:, XP], rows[:, YP])

    size = max(degree, SOLID_DEGREE) + 1
    changes = np.zeros((len(times), 2, size, size))
    changes[..., : SOLID_DEGREE + 1, : SOLID_DEGREE + 1] = np.stack([solid.real, -solid.imag], 1)
    ocean_degree = min(degree, ocean.degree)
    changes[..., : ocean_degree + 1, : ocean_degree + 1] += ocean.changes(arguments, ocean_degree)
    changes[:, 1, :, 0] = 0  # zonal harmonics have no S
    return changes[..., : degree + 1, : degree + 1]


def tide_table(
    ocean: OceanTides, degree: int, sky: Sky, span: tuple[float, float]
) -> tuple[float, Floats]:
    """The time of the first node, and the prepared field of each, to cover a span of seconds."""
    if len(sky.table) <= _SHORT_SKY:  # one table then serves a fit and its prediction
        first_needed, last_needed = sky.elapsed[[_SPARE_ROWS, -1 - _SPARE_ROWS]]
        span = min(*span, first_needed - _NODE_STEP), max(*span, last_needed)  # a step overshoots
    first, last = math.floor(min(span) / _NODE_STEP), math.floor(max(span) / _NODE_STEP) + 1
    return first * _NODE_STEP, _prepared_nodes(ocean, degree, sky, first, last)


@lru_cache(maxsize=5)  # the legs of a 30-hour arc, over which a fit goes many times
def _prepared_nodes(ocean: OceanTides, degree: int, sky: Sky, first: int, last: int) -> Floats:
    elapsed = np.arange(first, last + 1, dtype=np.float64) * _NODE_STEP
    changes = tidal_coefficients(ocean, sky, elapsed, degree)
    cosine, sine = changes.swapaxes(0, 1)
    return prepared_field(cosine, sine, degree, degree)


@kernel
def tidal_acceleration(table: Floats, since_first: float, x: float, y: float, z: float) -> Vector:
    """In m/s² at an Earth-fixed position, some seconds after the table's first node."""
    node_index = since_first / _NODE_STEP
    before = min(max(int(node_index), 0), len(table) - 2)
    fraction = node_index - before
    earlier = scaled(1 - fraction, gravity(table[before], x, y, z))
    return add_scaled(earlier, fraction, gravity(table[before + 1], x, y, z))
