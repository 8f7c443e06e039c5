"""Positions from 16-parameter Kepler sets, beside RTKLIB in a loop and gnss-lib-py."""

import warnings
from collections.abc import Iterator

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


def measure() -> Iterator[Ratio]:
    orbit = simulate_orbit(20_182e3, 0.96, span="12h", step="5min", degree=8, satellite="G01")
    with warnings.catch_warnings(action="ignore", category=navmsg.NavmsgWarning):
        sets = navmsg.fit(orbit, "gps-lnav")
    one, week = sets[1], sets[1].reference_time // WEEK
    times = one.reference_time + np.arange(_POSITIONS) * (SECOND // 100)
    seconds = ((times - week * WEEK) / SECOND).tolist()
    eph, table = rtk.eph_t(), NavData()
    for name, (theirs, row) in _NAMES.items():
        setattr(eph, theirs, one.values[name])
        table[row] = np.full(_POSITIONS, one.values[name])
    eph.sat, eph.A = 1, one.values["sqrt_a"] ** 2
    eph.toe = eph.toc = rtk.gpst2time(week, eph.toes)
    rest = {
        "sqrtA": one.values["sqrt_a"],
        "gps_week": week,
        "sv_id": 1,
        "gnss_id": "gps",
        "t_oc": eph.toes,
    }
    for row, value in (
        rest | dict.fromkeys(("SVclockBias", "SVclockDrift", "SVclockDriftRate", "TGD"), 0.0)
    ).items():
        table[row] = np.full(_POSITIONS, value)
    position, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)

    def loop() -> list[tuple[float, float, float]]:
        found = []
        for second in seconds:
            rtk.eph2pos(rtk.gpst2time(week, second), eph, position, clock, variance)
            found.append((position[0], position[1], position[2]))
        return found

    assert np.abs(navmsg.evaluate([one], times)["G01"].positions - loop()).max() < 1e-3
    peers = {
        "pyrtklib `eph2pos` in a loop": best_time(loop, 1),
        "gnss-lib-py `find_sv_states`": best_time(
            lambda: find_sv_states(times[0] // 10**6, table), 1
        ),
    }
    ours = best_time(lambda: navmsg.evaluate([one], times))
    for peer, seconds_taken in peers.items():
        yield Ratio("`evaluate`: 200,000 positions of a Kepler set", peer, ours, seconds_taken, 15)
