"""Built-in specs, moved to other time systems."""

from tests.helpers import edited_spec

_WEEK = '{ name = "week", bits = 13, parameter = "week" },'
_TIME_OF_WEEK = '{ name = "time_of_week", bits = 20, unit = "s", parameter = "time_of_week" },'
_TB = '{ name = "tb", bits = 9, lsb = 5, unit = "min", parameter = "time_of_day" },'
_TK = """
  { name = "hours", bits = 5, unit = "h", parameter = "transmit_hour", volatile = true },
  { name = "minutes", bits = 6, unit = "min", parameter = "transmit_minute", volatile = true },
  { name = "half", bits = 1, lsb = 30, unit = "s", parameter = "transmit_second", volatile = true },
"""
NT = '{ name = "nt", bits = 11, parameter = "day" },'
N4 = '{ name = "n4", bits = 5, parameter = "four_year" },'


def with_time(table, *edits):
    """leo-kepler16 with these lines under [time]."""
    return edited_spec("leo-kepler16", (r"\[frame\]", f"[time]\n{table}\n\n[frame]"), *edits)


def in_glonass_time(date_fields=NT + N4):
    return with_time('system = "GLONASS"', (_WEEK, date_fields), (_TIME_OF_WEEK, _TB + _TK))


def with_outside_epoch():
    return with_time('epoch = "outside"', (_WEEK, ""), (_TIME_OF_WEEK, ""))


def with_own_weeks():
    """Ten bits of weeks, which start on a Wednesday."""
    return with_time('week_zero = "2015-07-01T06:00:00"', (_WEEK, _WEEK.replace("13", "10")))


EXAMPLES = {
    "BDT": lambda: with_time('system = "BDT"'),
    "GST": lambda: with_time('system = "GST"'),
    "own weeks": with_own_weeks,
    "GLONASS": in_glonass_time,
    "GLONASS with NT only": lambda: in_glonass_time(NT),
    "GLONASS with no date": lambda: in_glonass_time(""),
    "outside": with_outside_epoch,
}
