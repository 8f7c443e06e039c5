"""The offsets of a system's time from UTC and from other systems' times."""

from navmsg.codec.kinds.declaration import SetKind, each

_POLYNOMIAL = {"a0": "s", "a1": "s/s", "a2": "s/s^2"}
LEAP_EVENT = {"leap_seconds_after": "s", "leap_week": "1", "leap_day": "1"}

UTC = SetKind(
    name="utc",
    meaning="utc",
    title="UTC offset",
    parameters=_POLYNOMIAL | {"leap_seconds": "s"} | LEAP_EVENT,
    required=each("a0"),  # GLONASS time follows the leap seconds, and so sends none
    c_tag="UTC",
    dated=False,
)

TIME_OFFSET = SetKind(
    name="time_offset",
    meaning="time_offset",
    title="inter-system time offset",
    parameters=_POLYNOMIAL | {"other_system": "1"},
    required=each("a0"),
    c_tag="TIME_OFFSET",
    dated=False,
)
