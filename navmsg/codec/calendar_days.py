"""Times stated as GLONASS does: a time of day, a day of four years and a count of four years.

The date is that of sending if the set says when it was sent, and else that of its reference time.
Dates here are modified Julian days (MJD) on the clock of UTC + 3 h.
"""

from collections.abc import Mapping
from datetime import date

from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND

DAY_S = 86_400
DAYS_OF_FOUR_YEARS = 1461
TRANSMIT_PARTS = ("transmit_hour", "transmit_minute", "transmit_second")
"""tk. In SI, each is in seconds, so that their sum is the time of day."""
DATE_PARTS = ("day", "four_year")
"""NT and N4. Both count from 1, and 0 says that the satellite does not tell."""

_FIRST_YEAR = 1996  # of N4 = 1
_LAST_FOUR_YEAR = 50  # ends in 2195, within the years that navmsg can count
_MJD_ZERO = date(1858, 11, 17).toordinal()

_Values = Mapping[str, float]


def _first_mjd(four_year: int) -> int:
    return date(_FIRST_YEAR + 4 * (four_year - 1), 1, 1).toordinal() - _MJD_ZERO


def date_parts(mjd: int) -> dict[str, int]:
    """NT and N4 of a date."""
    four_year = (date.fromordinal(mjd + _MJD_ZERO).year - _FIRST_YEAR) // 4 + 1
    return {"day": mjd - _first_mjd(four_year) + 1, "four_year": four_year}


def states_day(values: _Values) -> bool:
    return 1 <= values.get("day", 0) <= DAYS_OF_FOUR_YEARS


def stated_mjd(values: _Values) -> int | None:
    """The date, if it was given or the fields state it whole."""
    if "mjd" in values:
        return int(values["mjd"])
    if states_day(values) and 1 <= values.get("four_year", 0) <= _LAST_FOUR_YEAR:
        return _first_mjd(int(values["four_year"])) + int(values["day"]) - 1
    return None


def sent_of_day(values: _Values) -> float | None:
    """tk in seconds, if the set has it."""
    if "transmit_hour" not in values:
        return None
    return sum(values.get(part, 0) for part in TRANSMIT_PARTS)


def dated_seconds(values: _Values) -> float | None:
    """The time of day that goes with the date: tk, or else tb."""
    sent = sent_of_day(values)
    return values.get("time_of_day") if sent is None else sent


def nearest_mjd(values: _Values, near: int) -> int:
    """Of the dates that the fields allow, the one nearest a reading of the clock in ns."""
    days = (near - (dated_seconds(values) or 0) * SECOND) / DAY
    near_mjd = GPS_EPOCH_MJD + round(days)
    if not states_day(values):
        return near_mjd
    four_year = date_parts(near_mjd)["four_year"]
    candidates = (_first_mjd(four_year + step) + int(values["day"]) - 1 for step in (-1, 0, 1))
    return min(candidates, key=lambda mjd: abs(mjd - near_mjd))


def as_weeks(values: _Values) -> dict[str, float]:
    """The set's times as weeks from 6 January 1980 and seconds. None if its date is unknown."""
    mjd = stated_mjd(values)
    if mjd is None:
        return {}
    midnight = (mjd - GPS_EPOCH_MJD) * DAY_S
    weeks: dict[str, float] = {}
    sent = sent_of_day(values)
    if sent is not None:
        week, weeks["transmit_time"] = divmod(midnight + sent, 7 * DAY_S)
        weeks["transmit_week"] = int(week)
    if "time_of_day" in values:
        reference = values["time_of_day"]
        if sent is not None:  # across midnight, tb is the one within half a day of tk
            reference += DAY_S * round((sent - reference) / DAY_S)
        week, weeks["time_of_week"] = divmod(midnight + reference, 7 * DAY_S)
        weeks["week"] = int(week)
    return weeks


def mjd_and_seconds(reading: int) -> tuple[int, float]:
    """The date and the time of day of a reading of the clock in ns."""
    days, nanoseconds = divmod(reading, DAY)
    return GPS_EPOCH_MJD + days, nanoseconds / SECOND


def transmit_parts(seconds_of_day: float) -> dict[str, float]:
    """tk as whole hours, whole minutes and the rest, each in seconds."""
    hours, rest = divmod(seconds_of_day, 3600)
    minutes, seconds = divmod(rest, 60)
    return dict(zip(TRANSMIT_PARTS, (hours * 3600, minutes * 60, seconds), strict=True))
