"""What the interface documents say of the GNSS signals beyond their bits, by the spec's name."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from navmsg.codec.gnss.full_specs import with_full_specs
from navmsg.geo.constants import EARTH_GM, EARTH_RATE

Limits = Mapping[str, tuple[float, float]]


class Signal(NamedTuple):
    frame_interval_s: int
    """From the start of one frame to that of the next."""
    limits: Limits
    """The lowest and highest plausible value of parameters, in SI."""
    first_week: int | None = None
    """That of the first launch, if the signal is younger than one cycle of its week number."""
    longest_toa_lead_s: int | None = None
    """If an almanac states no week: how far toa may lie ahead. Beyond that it is a week old."""


# No interface document bounds these. They leave room around the orbits that the systems fly.
_ANY_ORBIT = {
    "i0": (-0.2, 1.2),
    "node_dot": (-1e-7, 1e-8),
    **dict.fromkeys(("crc", "crs"), (-3000.0, 3000.0)),
    **dict.fromkeys(("cuc", "cus", "cic", "cis"), (-2e-4, 2e-4)),
}
_MEDIUM_ORBIT = {**_ANY_ORBIT, "sqrt_a": (5000.0, 5600.0)}
# The effective ranges of e and the node's rate: IS-GPS-200, Table 20-III.
_GPS = {**_MEDIUM_ORBIT, "e": (0.0, 0.03), "node_dot": (-6.33e-7 * math.pi, 0.0)}
_GALILEO = {**_MEDIUM_ORBIT, "e": (0.0, 0.2)}  # E14 and E18 have 0.17
_QZSS = {**_ANY_ORBIT, "sqrt_a": (6400.0, 6600.0), "e": (0.0, 0.1)}
# BeiDou has medium, inclined geosynchronous and geostationary orbits.
_BEIDOU = {**_ANY_ORBIT, "sqrt_a": (5200.0, 6600.0), "e": (0.0, 0.1), "node_dot": (-1e-7, 1e-7)}

_SIGNALS = {
    "gps-lnav": Signal(6, _GPS),
    "qzss-lnav": Signal(6, _QZSS, first_week=1600),
    "gps-cnav": Signal(6, _GPS),  # as on L5; L2C takes twice as long
    "qzss-cnav": Signal(6, _QZSS),
    "galileo-inav": Signal(2, _GALILEO),
    "galileo-fnav": Signal(10, _GALILEO),
    "beidou-d1": Signal(6, _BEIDOU, longest_toa_lead_s=86_400),
    "beidou-d2": Signal(3, _BEIDOU, longest_toa_lead_s=86_400),  # 3 s from page to page
    "beidou-cnav2": Signal(3, _BEIDOU),
    # Its offsets from UTC and GPS time are kept within a microsecond.
    "glonass-fdma": Signal(2, {"a0": (-1e-5, 1e-5)}),
}
SIGNALS = with_full_specs(_SIGNALS)

BEIDOU_GEO_NUMBERS = frozenset((*range(1, 6), *range(59, 64)))
STEEPEST_BEIDOU_GEO = math.radians(20)  # the other orbits have 55°
WITHOUT_ISSUE = ("beidou-d1", "beidou-d2", "glonass-fdma")

# GLONASS flies at 25,510 km with an eccentricity below 0.01. A coordinate of the next update is
# off by thousands of kilometres, or else its rate is by hundreds of metres a second.
_GLONASS_AXIS = (25_200e3, 25_800e3)  # m
_GLONASS_ECCENTRICITY = 0.02


def sends_instead(spec_name: str, satellite: str) -> str | None:
    """The other of D1 and D2, if it is the satellite's. Its number tells users the algorithm."""
    if spec_name not in ("beidou-d1", "beidou-d2") or not satellite[1:].isdigit():
        return None
    own = "beidou-d2" if int(satellite[1:]) in BEIDOU_GEO_NUMBERS else "beidou-d1"
    return None if own == spec_name else own


def wrong_algorithm(spec_name: str, values: Mapping[str, float]) -> str | None:
    """D2's elements are of a tilted frame, so the other's algorithm errs by thousands of km."""
    is_geostationary = abs(values.get("i0", 0)) < STEEPEST_BEIDOU_GEO
    if spec_name == "beidou-d1" and is_geostationary:
        return "a geostationary orbit is taken for one of D1"
    if spec_name == "beidou-d2" and not is_geostationary:
        return "an inclined orbit is taken for one of D2"
    return None


def _is_glonass_orbit(values: Mapping[str, float]) -> bool:
    x, y, z = values["x"], values["y"], values["z"]
    vx, vy, vz = values["vx"] - EARTH_RATE * y, values["vy"] + EARTH_RATE * x, values["vz"]
    radius = math.hypot(x, y, z)
    lowest, highest = _GLONASS_AXIS
    if radius == 0:
        return False
    inverse_a = 2 / radius - (vx**2 + vy**2 + vz**2) / EARTH_GM  # the vis-viva equation
    if not 1 / highest <= inverse_a <= 1 / lowest:
        return False
    e_cos_E = 1 - radius * inverse_a
    e_sin_E = (x * vx + y * vy + z * vz) * math.sqrt(inverse_a / EARTH_GM)
    return math.hypot(e_cos_E, e_sin_E) <= _GLONASS_ECCENTRICITY


def sign_of_splice(spec_name: str, values: Mapping[str, float]) -> str | None:
    """What shows that an ephemeris has parts of two updates, if anything does."""
    if spec_name in ("beidou-d1", "beidou-d2") and values["clock_time"] != values["time_of_week"]:
        return "toc differs from toe"
    if spec_name == "glonass-fdma" and not _is_glonass_orbit(values):
        return "its position and velocity are of no GLONASS orbit"
    return None
