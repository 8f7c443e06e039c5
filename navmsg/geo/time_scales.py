"""The time scales whose offset from GPS time varies: TDB, TCB, TCG and UT1."""

from collections.abc import Callable

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.series import centuries
from navmsg.geo.sky import Orientation, zonal_tides
from navmsg.geo.time import SECOND, parse_time

VARYING_SCALES = {"TDB": "TT", "TCB": "TT", "TCG": "TT", "UT1": "GPS"}
"""With the uniform scale in which a date is first read, for `to_gps` to correct."""

# IERS Conventions (2010), section 10.1.
_L_G = 6.969290134e-10  # 1 − d(TT)/d(TCG)
_L_B = 1.550519768e-8  # 1 − d(TDB)/d(TCB)
_TDB0 = -6.55e-5  # s
_COMMON_EPOCH = "1977-01-01T00:00:32.184"  # the reading of TT, TCG and TCB alike


def _nanoseconds(seconds: Floats) -> Ints:
    return np.round(seconds * SECOND).astype(np.int64)


def _tdb_minus_tt(times: Ints) -> Floats:
    """In seconds, at the geocentre."""
    import erfa

    return np.asarray(erfa.dtdb(erfa.DJ00, centuries(times) * erfa.DJC, 0.0, 0.0, 0.0, 0.0))


def to_gps(readings: Ints, scale: str, orientation: Callable[[Ints], Orientation]) -> Ints:
    """GPS times of dates in `scale` that were read as `VARYING_SCALES` says."""
    if scale == "UT1":
        times = readings
        for _ in range(2):  # the offset belongs to the GPS time, which is 18 s away
            times = readings - _nanoseconds(orientation(times).ut1r + zonal_tides(times))
        return times
    elapsed = (readings - parse_time(_COMMON_EPOCH, "TT")) / SECOND
    if scale == "TCG":
        return readings - _nanoseconds(_L_G * elapsed)
    if scale == "TCB":
        readings = readings - _nanoseconds(_L_B * elapsed - _TDB0)
    return readings - _nanoseconds(_tdb_minus_tt(readings))
