"""The columns of the tables that a satellite's task makes for each user. Task files store them."""

from enum import IntEnum


class Pass(IntEnum):
    """A row for each pass. Times are seconds from the start of the run, and NaN for never."""

    RISE = 0
    SET = 1
    FIRST_EPHEMERIS = 2
    IN_VIEW = 3  # s
    WITH_VALID_SET = 4  # s
    FRAMES = 5
    REJECTED_FRAMES = 6
    WRONG_SETS = 7
    FIRST_EPHEMERIS_WITH_CLOCK = 8
    MEASUREMENTS_WITHOUT_CLOCK = 9


class Measurement(IntEnum):
    """A row for each epoch, in s and m. Without a clock, only TIME and ORBIT_ERROR are known."""

    TIME = 0
    X = 1  # the broadcast position at the time of transmission
    Y = 2
    Z = 3
    PSEUDORANGE = 4  # corrected with the broadcast clock
    RANGE_ERROR = 5  # of the broadcast orbit and clock
    ORBIT_ERROR = 6  # of the broadcast orbit, along the line of sight


SATELLITE_POSITION = slice(Measurement.X, Measurement.Z + 1)
