"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

from typing import Any, NamedTuple

from navmsg.arrays import Floats
from navmsg.codec.spec_data import SpecData
from navmsg.geo.constants import (
    ASTRONOMICAL_UNIT,
    EARTH_RADIUS,
    MOON_GM,
    MOON_RADIUS,
    SUN_GM,
    SUN_RADIUS,
)
from navmsg.geo.series import ARGUMENTS, load_series
from navmsg.geo.sky import (
    OBLIQUITY,
    PRECESSION_THETA,
    PRECESSION_Z,
    PRECESSION_ZETA,
    SIDEREAL_TIME,
    SPIN_RATE,
)

PRECOMPUTES = True
ADVANCES = True
FLASH_LIMIT_BYTES = 48 * 1024
SAMPLE_LIMITS = {
    "d0": 5e-9,  # m/s²
    "y0": 1e-9,
    "bc": 3e-9,
    "xp": 1e-6,  # rad
    "yp": 2e-6,
    "xp_dot": 1e-13,  # rad/s
    "yp_dot": 1e-13,
    "ut1r_dot": 1e-8,  # s/s
}

_SERIES = ("nutation", "zonal_tides", "ocean_tides", "sun", "moon")


class Term(NamedTuple):
    """Tⁿ·(S·sin Φ + C·cos Φ), where Φ sums the multiples of the mean arguments."""

    multiples: list[int]
    power: int
    sine: float
    cosine: float


def _terms(rows: Floats) -> list[Term]:
    terms = []
    for *multiples, power, sine, cosine in rows:
        terms.append(Term([int(multiple) for multiple in multiples], int(power), sine, cosine))
    return terms


def typical_values(spec: SpecData) -> dict[str, float]:
    return {"ut1r": -18.0123}  # s: UT1R − GPS time in 2024


def template_context(spec: SpecData) -> dict[str, Any]:
    series = {}
    for name in _SERIES:
        series[name] = {quantity: _terms(rows) for quantity, rows in load_series(name).items()}
    return {
        "series": series,
        "arguments": ARGUMENTS,
        "precession": {"zeta": PRECESSION_ZETA, "theta": PRECESSION_THETA, "z": PRECESSION_Z},
        "obliquity": OBLIQUITY,
        "sidereal_time": SIDEREAL_TIME,
        "earth_rate": SPIN_RATE,
        "earth_radius": EARTH_RADIUS,
        "sun": {"gm": SUN_GM, "radius": SUN_RADIUS},
        "moon": {"gm": MOON_GM, "radius": MOON_RADIUS},
        "astronomical_unit": ASTRONOMICAL_UNIT,
    }
