"""The path of a signal from a satellite to a receiver."""

import numpy as np

from navmsg import NavmsgError, Track
from navmsg.arrays import Floats, Ints
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned
from navmsg.geo.time import SECOND

_ITERATIONS = 4  # each shrinks the error by v/c


def nanoseconds(seconds: Floats) -> Ints:
    return np.round(seconds * SECOND).astype(np.int64)


def covering_flight(truth: Track, receive_times: Ints, longest_flight: int) -> Track:
    """The truth at those receive times at which it also holds `longest_flight` ns earlier."""
    earlier = truth.at(receive_times - longest_flight)
    return truth.at(earlier.times + longest_flight)


def light_paths(truth: Track, receive_times: Ints, receivers: Floats) -> tuple[Track, Floats]:
    """The satellite at the times of transmission, and the geometric ranges in metres.

    The ranges hold the Earth's rotation during the flight (the Sagnac effect).
    """
    flight_times = np.zeros(len(receive_times))
    for _ in range(_ITERATIONS):
        transmitter = truth.at(receive_times - nanoseconds(flight_times))
        if len(transmitter) < len(receive_times):
            raise NavmsgError("the orbit has a gap while a signal is on its way")
        lines_of_sight = earth_turned(transmitter.positions, flight_times) - receivers
        ranges = np.linalg.norm(lines_of_sight, axis=1)
        flight_times = ranges / SPEED_OF_LIGHT
    return transmitter, ranges
