"""RTKLIB's routines, called with numpy arrays."""

import numpy as np
import pyrtklib as rtk

ORBIT_NAMES = {
    "e": "e",
    "i0": "i0",
    "node0": "OMG0",
    "perigee": "omg",
    "m0": "M0",
    "delta_n": "deln",
    "node_dot": "OMGd",
    "i_dot": "idot",
    **{name: name for name in ("crc", "crs", "cuc", "cus", "cic", "cis")},
}
"""RTKLIB's name for each parameter of IS-GPS-200 but the semi-major axis."""


def doubles(values):
    array = rtk.Arr1Ddouble(len(values))
    for index, value in enumerate(values):
        array[index] = float(value)
    return array


def site(latitude, longitude, height=0.0):
    place = rtk.Arr1Ddouble(3)
    rtk.pos2ecef(doubles([latitude, longitude, height]), place)
    return np.array(list(place))


def azimuth_elevation(latitude, longitude, direction):
    angles = rtk.Arr1Ddouble(2)
    rtk.satazel(doubles([latitude, longitude, 0.0]), doubles(direction), angles)
    return list(angles)


def broadcast_states(values, seconds):
    """Positions, and clocks with the relativistic term, at seconds from a set's reference time."""
    week = int(values["week"])
    ephemeris = rtk.eph_t()
    for ours, theirs in ORBIT_NAMES.items():
        setattr(ephemeris, theirs, values[ours])
    ephemeris.sat = 1
    ephemeris.A = values["sqrt_a"] ** 2
    ephemeris.toes = values["time_of_week"]
    ephemeris.f0, ephemeris.f1, ephemeris.f2 = (values.get(f"af{k}", 0.0) for k in range(3))
    ephemeris.toe = rtk.gpst2time(week, ephemeris.toes)
    ephemeris.toc = rtk.gpst2time(week, values.get("clock_time", ephemeris.toes))
    position, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
    positions, clocks = [], []
    for second in seconds:
        rtk.eph2pos(rtk.timeadd(ephemeris.toe, second), ephemeris, position, clock, variance)
        positions.append(list(position))
        clocks.extend(list(clock))
    return np.array(positions), np.array(clocks)
