"""The parameters and kinds of set that any spec may name, and their limits."""

from navmsg.codec.calendar_days import DATE_PARTS, TRANSMIT_PARTS

SET_PARAMETERS = {
    "satellite_system": "1",
    "satellite_number": "1",
    "week": "1",
    "time_of_week": "s",
    "transmit_week": "1",
    "transmit_time": "s",
    "clock_time": "s",
    "time_of_day": "s",
    **dict.fromkeys(TRANSMIT_PARTS, "s"),
    **dict.fromkeys(DATE_PARTS, "1"),
    "validity": "s",
    "issue": "1",
    "health": "1",
    "has_clock": "1",
    "af0": "s",
    "af1": "s/s",
    "af2": "s/s^2",
}
"""What any set may carry beside its model's parameters, with SI units."""

WEEK_S = 604_800
SATELLITE_PARAMETERS = ("satellite_system", "satellite_number")
SUBJECT_PARAMETERS = ("subject_system", "subject_number")
TRANSMIT_PARAMETERS = ("transmit_week", "transmit_time", *TRANSMIT_PARTS, *DATE_PARTS)
UNAMBIGUOUS_WEEKS = 1 << 12  # such a count lasts 78 years
MOST_WEEKS = 14_000  # so that times stay within 64-bit nanoseconds

EPHEMERIS, OTHER = "ephemeris", "other"
"""The kinds of a satellite's own set, and of a frame that passes through. See kinds/ for more."""

CLOCK = "clock"
"""The meaning of a set that holds a satellite's clock, apart from its ephemeris."""

ABOUT_TRANSMITTER, ABOUT_SATELLITE, ABOUT_NONE = "transmitter", "satellite", "none"
"""Whom a set is about: its sender, a satellite that one of its fields names, or no satellite."""
MOST_PLACES = 256  # of one kind of set

FRAME_PARAMETERS = ("spec_id", "spec_version", "message_type")
"""Constants that follow from the spec itself."""
