"""Whether a set's values are such as a satellite could have sent."""

from navmsg.codec.frames import wrapped
from navmsg.codec.layout import EPHEMERIS, WEEK_S
from navmsg.codec.sets import ParameterSet
from navmsg.codec.signals import SIGNALS

_TIMES_OF_WEEK = ("time_of_week", "clock_time", "transmit_time")
_LONGEST_FIT_S = 146 * 3600  # of GPS's extended operations, in which the fit flag is set


def implausibility(one: ParameterSet) -> str | None:
    """The first check that a set fails, or None if it passes all."""
    return out_of_range(one) or _inconsistency(one)


def out_of_range(one: ParameterSet) -> str | None:
    """Times of week, and for a GNSS signal the orbit."""
    for field in one.layout.fields.values():
        if field.parameter in _TIMES_OF_WEEK and field.to_value(one.raw[field.name]) >= WEEK_S:
            return f"{field.name} lies beyond the end of the week"
    signal = SIGNALS.get(one.spec.name)
    for name, (low, high) in signal.limits.items() if signal else ():
        if name in one.values and not low <= one.values[name] <= high:
            return f"{name} is outside {low:.4g} to {high:.4g}"
    return None


def _inconsistency(one: ParameterSet) -> str | None:
    """IODC and IODE need no check here: frames that differ in them are never joined."""
    if one.kind != EPHEMERIS or one.spec.name not in SIGNALS:
        return None
    toe = one.values["time_of_week"]
    if one.values.get("clock_time", toe) != toe:
        return "toc differs from toe"
    # An unhealthy satellite may go on sending an old set, and its word must get through.
    reach = _LONGEST_FIT_S / 2 if one.raw.get("fit_flag") else one.spec.validity_s
    if one.healthy and abs(wrapped(one.values.get("transmit_time", toe) - toe, WEEK_S)) > reach:
        return "it was sent far from toe"
    return None
