"""What the interface documents of the GNSS signals say about when a set may be used.

These rules go by a spec's name and are no part of its text or fingerprint, so they also hold for
the copy of a spec in a stored set file. A spec of any other name has only its validity and health.
"""

from collections.abc import Mapping
from typing import NamedTuple

from navmsg.codec.gnss.full_specs import with_full_specs

Raw = Mapping[str, int]
"""The integers of a set, by field."""

UNHEALTHY = "marked unhealthy"
ALERT = "with the alert flag raised"
NO_ACCURACY = "with no accuracy prediction"


class _Rules(NamedTuple):
    no_accuracy: Mapping[str, frozenset[int]]
    """By field, the indices that give no accuracy."""
    starts_at_toe: bool = False
    has_fit_table: bool = False
    warning_flags: tuple[tuple[str, str], ...] = ()
    """Fields beside the health that warn against a set if they are not zero, and how."""


# IS-GPS-200, 20.3.3.3.1.3 (URA), 30.3.3.1.1.4 (URA_ED) and 30.3.3.2.4 (URA_NED0). QZSS follows it.
_LNAV = {"ura": frozenset({15})}
_CNAV = {"ura_ed": frozenset({15, -16}), "ura_ned0": frozenset({15, -16})}
# Galileo OS SIS ICD, 5.1.12: 255 is NAPA, and 126 to 254 are spare.
_GALILEO = {"sisa": frozenset(range(126, 256))}
_BY_SIGNAL = {
    "gps-lnav": _Rules(_LNAV, has_fit_table=True),
    "gps-cnav": _Rules(_CNAV),
    # QZSS's fit flag promises "more than 2 hours" and no figure, so the span stays 2 hours.
    "qzss-lnav": _Rules(_LNAV),
    "qzss-cnav": _Rules(_CNAV),
    "galileo-inav": _Rules(_GALILEO, starts_at_toe=True),
    "galileo-fnav": _Rules(_GALILEO, starts_at_toe=True),
    # BeiDou's URAI has the meaning of GPS's URA.
    "beidou-d1": _Rules({"urai": frozenset({15})}),
    "beidou-d2": _Rules({"urai": frozenset({15})}),
    # SIF says that the signal is abnormal, and DIF that the message errs by more than it states.
    "beidou-cnav2": _Rules({}, warning_flags=(("sif_b2a", UNHEALTHY), ("dif_b2a", ALERT))),
    "glonass-fdma": _Rules({}, warning_flags=(("ln", UNHEALTHY),)),
}
_SIGNALS = with_full_specs(_BY_SIGNAL)

# IS-GPS-200, Tables 20-XI and 20-XII: the hours of the curve fit by IODC, if the fit flag is set.
# Those above 26 hours belong to Block II and IIA.
_FIT_HOURS = {
    **dict.fromkeys(range(240, 248), 8),
    **dict.fromkeys((*range(248, 256), 496), 14),
    **dict.fromkeys((*range(497, 504), *range(1021, 1024)), 26),
    **dict.fromkeys(range(504, 511), 50),
    **dict.fromkeys((511, *range(752, 757)), 74),
    **dict.fromkeys(range(757, 764), 98),
    **dict.fromkeys((*range(764, 768), *range(1008, 1011)), 122),
    **dict.fromkeys(range(1011, 1021), 146),
}
_NORMAL_FIT_HOURS = 4
_SHORTEST_EXTENDED_FIT_HOURS = 6


def is_gnss_signal(spec_name: str) -> bool:
    """Whether the spec is one of the GNSS signals, each of which has its own health."""
    return spec_name in _SIGNALS


def gps_fit_hours(raw: Raw) -> int:
    """The curve fit interval of a GPS LNAV set, from its fit flag and IODC."""
    if not raw.get("fit_flag"):
        return _NORMAL_FIT_HOURS
    iodc = (raw.get("iodc_high", 0) << 8) | raw.get("iode", 0)  # its low byte equals IODE
    return _FIT_HOURS.get(iodc, _SHORTEST_EXTENDED_FIT_HOURS)


def span_of_use(spec_name: str, validity_s: float, raw: Raw | None = None) -> tuple[float, float]:
    """The first and last time at which a set is used, in seconds from its reference time.

    `validity_s` is the length that the set or its spec states. Without `raw`, the answer is for a
    set of normal operations.

    >>> span_of_use("galileo-inav", 14400.0), span_of_use("gps-lnav", 14400.0)
    ((0.0, 14400.0), (-7200.0, 7200.0))
    """
    rules = _SIGNALS.get(spec_name)
    if rules and rules.starts_at_toe:
        return 0.0, validity_s
    if rules and rules.has_fit_table and raw and raw.get("fit_flag"):
        validity_s = 3600.0 * gps_fit_hours(raw)
    return -validity_s / 2, validity_s / 2


def has_alert(raw: Raw) -> bool:
    """Whether any frame of an LNAV or CNAV set has the alert flag raised."""
    return any(value for name, value in raw.items() if name.endswith("alert"))


def signal_warning(spec_name: str, raw: Raw) -> str | None:
    """Why a GNSS signal warns against a set by other means than its health, if it does."""
    rules = _SIGNALS.get(spec_name)
    if rules is None:
        return None
    for flag, warning in rules.warning_flags:
        if raw.get(flag):
            return warning
    if has_alert(raw):
        return ALERT
    if any(raw.get(name) in indices for name, indices in rules.no_accuracy.items()):
        return NO_ACCURACY
    return None
