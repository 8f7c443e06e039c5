"""The time t since a set's reference time, by each kind of signal's rule."""

import math

from .vectors import Values

WEEK = 604800
DAY = 86400


def nearest(value: float, period: float, current: float) -> float:
    """The value, plus the multiple of the period that brings it nearest the current one."""
    return value + period * math.floor((current - value) / period + 0.5)


def since_stated_week(p: Values, week: int, seconds: float) -> float:
    return (week - p["week"]) * WEEK + (seconds - p["time_of_week"])


def since_rolling_week(p: Values, week: int, seconds: float) -> float:
    return (week - nearest(p["week"], 8192, week)) * WEEK + (seconds - p["time_of_week"])


def since_transmit_week(p: Values, week: int, seconds: float, rollover: int) -> float:
    sent = nearest(p["transmit_week"], rollover, week) if rollover else p["transmit_week"]
    return (week - sent) * WEEK + (seconds - nearest(p["time_of_week"], WEEK, p["transmit_time"]))


def since_time_of_day(p: Values, week: int, seconds: float) -> float:
    if p["day"] == 0:
        return seconds - nearest(p["time_of_day"], DAY, seconds)
    first_of_1996 = 5839  # days since 6 January 1980
    day = nearest(first_of_1996 + p["day"] - 1, 1461, 7 * week + seconds / DAY)
    sent = p["transmit_hour"] + p["transmit_minute"] + p["transmit_second"]
    return (7 * week - day) * DAY + (seconds - nearest(p["time_of_day"], DAY, sent))


def since_clock_time(p: Values, t: float) -> float:
    return t + nearest(p["time_of_week"] - p["clock_time"], WEEK, 0)


def clock_polynomial(p: Values, t: float) -> float:
    return p["af0"] + p["af1"] * t + p["af2"] * t**2
