"""Whether a set's values are such as a satellite could have sent."""

from navmsg.codec.assembly.frames import wrapped
from navmsg.codec.gnss.signals import SIGNALS, WITHOUT_ISSUE, sign_of_splice, wrong_algorithm
from navmsg.codec.layout import EPHEMERIS, WEEK_S
from navmsg.codec.sets import ParameterSet

_TIMES_OF_WEEK = ("time_of_week", "clock_time", "transmit_time")
_LONGEST_FIT_S = 146 * 3600  # of GPS's extended operations, in which the fit flag is set


def implausibility(parameter_set: ParameterSet) -> str | None:
    """The first check that a set fails, or None if it passes all."""
    return out_of_range(parameter_set) or _inconsistency(parameter_set)


def out_of_range(parameter_set: ParameterSet) -> str | None:
    """Times of week, and for a GNSS signal the orbit."""
    for field in parameter_set.layout.fields.values():
        if (
            field.parameter in _TIMES_OF_WEEK
            and field.to_value(parameter_set.raw[field.name]) >= WEEK_S
        ):
            return f"{field.name} lies beyond the end of the week"
    signal = SIGNALS.get(parameter_set.spec.name)
    if signal is None:
        return None
    # The checks of D1, D2 and GLONASS are so weak that their further kinds need the limits too.
    if parameter_set.layout.kind.is_further and parameter_set.spec.name not in WITHOUT_ISSUE:
        return None
    for values in (parameter_set.values, _utc_beside(parameter_set)):
        for name, (low, high) in signal.limits.items():
            if name in values and not low <= values[name] <= high:
                return f"{name} is outside {low:.4g} to {high:.4g}"
    return None


def _utc_beside(parameter_set: ParameterSet) -> dict[str, float]:
    """GLONASS's τGPS shares string 5 with τc, whose damage speaks against the whole string."""
    if (parameter_set.spec.name, parameter_set.kind) != ("glonass-fdma", "gps_offset"):
        return {}
    tau_c = parameter_set.spec.layouts["utc"].carriers["a0"]
    return {"a0": tau_c.to_value(parameter_set.raw["string5_tau_c"])}


def _inconsistency(parameter_set: ParameterSet) -> str | None:
    """IODC and IODE need no check here: frames that differ in them are never joined."""
    if parameter_set.kind != EPHEMERIS or parameter_set.spec.name not in SIGNALS:
        return None
    if sign := sign_of_splice(parameter_set.spec.name, parameter_set.values):
        return sign
    if fault := wrong_algorithm(parameter_set.spec.name, parameter_set.values):
        return fault
    toe = parameter_set.values["time_of_week"]
    if parameter_set.values.get("clock_time", toe) != toe:
        return "toc differs from toe"
    if (
        not parameter_set.healthy
    ):  # such a satellite may go on sending an old set, and must be heard
        return None
    longest_s = (
        _LONGEST_FIT_S / 2 if parameter_set.raw.get("fit_flag") else parameter_set.spec.validity_s
    )
    sent_after_toe_s = wrapped(parameter_set.values.get("transmit_time", toe) - toe, WEEK_S)
    if abs(sent_after_toe_s) > longest_s:
        return "it was sent far from toe"
    return None
