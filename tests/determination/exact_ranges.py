"""The ranges of a low receiver, worked out in non-rotating axes."""

import numpy as np

from navmsg.determination.ranging import Ranges
from tests.closed_forms import (
    C,
    KeplerOrbit,
    dot,
    earth_fixed,
    gps_constellation,
    gps_times,
    light_time,
    shapiro,
)

GPS = gps_constellation()
RECEIVER = KeplerOrbit(7.7e6, 0.01, 1.15, 0.5, 1.0, 0.3, clock_offset=4e-4, clock_drift=1e-9)


def ranges_at(tags):
    """Of the satellites above the horizon: the Ranges, and the index of each row's epoch."""
    true_times = tags - RECEIVER.clock(tags)
    receiver = RECEIVER.position(true_times)
    shape = (len(tags), len(GPS))
    code, visible, transmitters = np.empty(shape), np.empty(shape, bool), np.empty((*shape, 3))
    for number, orbit in enumerate(GPS.values()):
        transmitted, path = light_time(orbit.position, receiver, true_times)
        transmitter = orbit.position(transmitted)
        code[:, number] = path + shapiro(transmitter, receiver) + C * RECEIVER.clock(tags)
        visible[:, number] = dot(transmitter - receiver, receiver) > 0
        transmitters[:, number] = earth_fixed(transmitter, transmitted)
    epoch, satellite = np.nonzero(visible)
    ranges = Ranges(
        times=gps_times(tags[epoch]),
        receiver_clocks=epoch,
        passes=satellite,
        transmitters=transmitters[visible],
        code=code[visible],
        carrier=code[visible],
    )
    return ranges, epoch
