"""The UTC parameters that follow from the table of leap seconds."""

from navmsg.codec.spec_data import SpecData
from navmsg.geo.time import DAY, SECOND, gps_minus_utc

_NOTICE_DAYS = 180  # Bulletin C announces a leap second about half a year ahead
_DAYS_A_WEEK = 7


def _leap_day(today: int) -> int:
    """The UTC day, from the GPS epoch, that begins after the announced or else the last leap."""
    day = today + _NOTICE_DAYS
    while day > 1 and gps_minus_utc(day) == gps_minus_utc(day - 1):
        day -= 1
    return day


def utc_values(spec: SpecData, kind: str, time: int) -> dict[str, float]:
    """In SI, at a time in GPS ns. The system's time is taken to be steered exactly."""
    today = (time - gps_minus_utc(time // DAY) * SECOND) // DAY
    first_day = round(spec.time.week_zero / DAY)
    behind_gps = (spec.time.week_zero - first_day * DAY) / SECOND
    leap_day = _leap_day(today)
    week, day = divmod(leap_day - 1 - first_day, _DAYS_A_WEEK)
    if field := spec.layouts[kind].carriers.get("leap_week"):
        week %= 2**field.bits
    return {
        "a0": 0.0,
        "leap_seconds": gps_minus_utc(today) - behind_gps,
        "leap_seconds_after": gps_minus_utc(leap_day) - behind_gps,
        "leap_week": week,
        "leap_day": day + 1,
    }
