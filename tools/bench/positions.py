"""Positions from 16-parameter Kepler sets, beside RTKLIB in a loop and gnss-lib-py."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyrtklib as rtk
from gnss_lib_py.navdata.navdata import NavData
from gnss_lib_py.utils.sv_models import find_sv_states

import navmsg
from navmsg.geo.time import SECOND, WEEK
from simulator import simulate_orbit
from tools.bench import Ratio, best_time

_POSITIONS = 200_000
_NAMES = {  # ours: RTKLIB's, gnss-lib-py's
    "e": ("e", "e"),
    "i0": ("i0", "i_0"),
    "node0": ("OMG0", "Omega_0"),
    "perigee": ("omg", "omega"),
    "m0": ("M0", "M_0"),
    "delta_n": ("deln", "deltaN"),
    "node_dot": ("OMGd", "OmegaDot"),
    "i_dot": ("idot", "IDOT"),
    "time_of_week": ("toes", "t_oe"),
    **{name: (name, f"C_{name[1:]}") for name in ("crc", "crs", "cuc", "cus", "cic", "cis")},
}


def _rtklib_ephemeris(ephemeris: navmsg.ParameterSet) -> Any:
    eph = rtk.eph_t()
    for name, (rtklib_name, _) in _NAMES.items():
        setattr(eph, rtklib_name, ephemeris.values[name])
    eph.sat = 1
    eph.A = ephemeris.values["sqrt_a"] ** 2
    eph.toe = eph.toc = rtk.gpst2time(ephemeris.reference_time // WEEK, eph.toes)
    return eph


def _gnss_lib_table(ephemeris: navmsg.ParameterSet) -> Any:
    """gnss-lib-py takes a copy of the set for each position."""
    values = {row: ephemeris.values[name] for name, (_, row) in _NAMES.items()}
    values |= dict.fromkeys(("SVclockBias", "SVclockDrift", "SVclockDriftRate", "TGD"), 0.0)
    rest = {
        "sqrtA": ephemeris.values["sqrt_a"],
        "gps_week": ephemeris.reference_time // WEEK,
        "sv_id": 1,
        "gnss_id": "gps",
        "t_oc": ephemeris.values["time_of_week"],
    }
    table = NavData()
    for row, value in (values | rest).items():
        table[row] = np.full(_POSITIONS, value)
    return table


def measure() -> Iterator[Ratio]:
    orbit = simulate_orbit(20_182e3, 0.96, span="12h", step="5min", degree=8, satellite="G01")
    with warnings.catch_warnings(action="ignore", category=navmsg.NavmsgWarning):
        _, ephemeris, *_ = navmsg.fit(orbit, "gps-lnav")
    week = ephemeris.reference_time // WEEK
    times = ephemeris.reference_time + np.arange(_POSITIONS) * (SECOND // 100)
    seconds_of_week = ((times - week * WEEK) / SECOND).tolist()
    eph = _rtklib_ephemeris(ephemeris)
    table = _gnss_lib_table(ephemeris)
    position, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)

    def rtklib_positions() -> list[tuple[float, float, float]]:
        positions = []
        for second in seconds_of_week:
            rtk.eph2pos(rtk.gpst2time(week, second), eph, position, clock, variance)
            positions.append((position[0], position[1], position[2]))
        return positions

    our_positions = navmsg.evaluate([ephemeris], times)["G01"].positions
    assert np.abs(our_positions - rtklib_positions()).max() < 1e-3
    gps_millis = ephemeris.reference_time // (SECOND // 1000)
    peers = {
        "pyrtklib `eph2pos` in a loop": best_time(rtklib_positions, repeats=1),
        "gnss-lib-py `find_sv_states`": best_time(
            lambda: find_sv_states(gps_millis, table), repeats=1
        ),
    }
    ours = best_time(lambda: navmsg.evaluate([ephemeris], times))
    for peer, theirs in peers.items():
        yield Ratio("`evaluate`: 200,000 positions of a Kepler set", peer, ours, theirs, target=15)
