"""The slots of the RINEX records of GPS, QZSS and Galileo, and of Earth orientation.

The slots follow the record descriptions of RINEX 4. One that is a spec's field bears its name.
"""

import math
from bisect import bisect_left

from navmsg.codec.gnss.usage import gps_fit_hours, has_alert
from navmsg.codec.layout import WEEK_S
from navmsg.codec.sets import ParameterSet
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_layout import SPARE, Record, RecordLayout, Values
from navmsg.geo.series import ARCSECOND
from navmsg.geo.time import DAY, SECOND, WEEK

INAV_SOURCES = signals.SOURCE_E1B | signals.SOURCE_E5B


def clock_and_orbit(issue_slot: str, toe_slot: str) -> list[str]:
    """The slots with which every ephemeris starts. Two of them differ by message."""
    return [
        *("af0", "af1", "af2"),
        *(issue_slot, "crs", "delta_n", "m0"),
        *("cuc", "e", "cus", "sqrt_a"),
        *(toe_slot, "cic", "node0", "cis"),
        *("i0", "crc", "perigee", "node_dot"),
        "i_dot",
    ]


def _bit(word: float, place: int) -> int:
    return (int(word) >> place) & 1


# LNAV

# IS-GPS-200, 20.3.3.3.1.3: the upper bound and the nominal value of each URA index, in metres.
_URA_BOUNDS = (2.4, 3.4, 4.85, 6.85, 9.65, 13.65, *(24 * 2**k for k in range(9)))
URA_NOMINAL = (2.0, 2.8, 4.0, 5.7, 8.0, 11.3, *(16 * 2**k for k in range(10)))
_NO_URA = 15
_NORMAL_FIT_HOURS = {signals.GPS: 4, signals.QZSS: 2}
_LONGEST_FIT_HOURS = 146
_IODE_VALUES = 256  # IODE is the low 8 of IODC's 10 bits
_IODC_VALUES = 1024


def ura_index(slots: Values) -> int:
    return bisect_left(_URA_BOUNDS, slots.get("accuracy", math.inf))


def _lnav_fields(record: Record, slots: Values) -> Values:
    # Files give the fit flag itself or the hours, whatever their version asks for; 0 if unknown.
    fit = slots.get("fit", 0)
    return {
        "toc": record.time_of_week,
        "toe": slots["toe"] % WEEK_S,
        "ura": ura_index(slots),
        "iodc_high": slots.get("iodc", 0) % _IODC_VALUES // _IODE_VALUES,
        "fit_flag": fit == 1 or _NORMAL_FIT_HOURS[record.system] < fit <= _LONGEST_FIT_HOURS,
    }


def _lnav_slots(ephemeris: ParameterSet, fields: Values) -> Values:
    is_qzss = ephemeris.satellite.startswith(signals.QZSS)
    return {
        "accuracy": URA_NOMINAL[int(fields["ura"])],
        "iodc": _IODE_VALUES * fields["iodc_high"] + fields["iode"],
        "fit": fields["fit_flag"] if is_qzss else gps_fit_hours(ephemeris.raw),
    }


_LNAV_START = clock_and_orbit("iode", "toe")
LNAV = RecordLayout(
    slots=[
        *_LNAV_START,
        *("l2_codes", "toe_week", "l2p_flag"),
        *("accuracy", "health", "tgd", "iodc"),
        *("sent", "fit"),
    ],
    required=[*_LNAV_START, "health"],
    last_needed="iodc",
    to_fields=_lnav_fields,
    to_slots=_lnav_slots,
)

# CNAV

_DELAYS = ("tgd", "isc_l1ca", "isc_l2c", "isc_l5i", "isc_l5q")
_NO_DELAY = -4096 * 2.0**-35  # s: CNAV's mark for a group delay that is not available
_WEEK_OP_CYCLE = 256  # the week of prediction is broadcast in 8 bits
_INTEGRITY_BIT, _L2C_PHASING_BIT, _ALERT_BIT = range(3)  # of the slot "flags"


def _cnav_fields(record: Record, slots: Values) -> Values:
    flags = slots.get("flags", 0)
    week_of_last_top = (record.epoch - round(slots["top"] * SECOND)) // WEEK
    return {
        **{name: slots.get(name, _NO_DELAY) for name in _DELAYS},
        "ura_ed": slots.get("ura_ed", _NO_URA),
        "ura_ned0": slots.get("ura_ned0", _NO_URA),
        "toe": record.time_of_week,
        "a": slots["sqrt_a"] ** 2,
        "week_op": slots.get("whole_week_op", week_of_last_top) % _WEEK_OP_CYCLE,
        "integrity": _bit(flags, _INTEGRITY_BIT),
        "l2c_phasing": _bit(flags, _L2C_PHASING_BIT),
        "alert": _bit(flags, _ALERT_BIT),
    }


def _cnav_slots(ephemeris: ParameterSet, fields: Values) -> Values:
    slots = {name: math.nan for name in _DELAYS if fields[name] == _NO_DELAY}
    slots["sqrt_a"] = math.sqrt(fields["a"])
    if "week_op" in fields:  # only type 30 has it
        week = ephemeris.reference_time // WEEK
        slots["whole_week_op"] = week - (week - fields["week_op"]) % _WEEK_OP_CYCLE
    slots["flags"] = (
        int(fields["integrity"]) << _INTEGRITY_BIT
        | int(fields["l2c_phasing"]) << _L2C_PHASING_BIT
        | int(has_alert(ephemeris.raw)) << _ALERT_BIT
    )
    return slots


_CNAV_START = clock_and_orbit("a_dot", "top")
CNAV = RecordLayout(
    slots=[
        *_CNAV_START,
        *("n_dot", "ura_ned0", "ura_ned1"),
        *("ura_ed", "health", "tgd", "ura_ned2"),
        *("isc_l1ca", "isc_l2c", "isc_l5i", "isc_l5q"),
        *("sent", "whole_week_op", "flags"),
    ],
    required=[*_CNAV_START, "health"],
    last_needed="sent",
    to_fields=_cnav_fields,
    to_slots=_cnav_slots,
)

# Galileo

# Galileo OS SIS ICD, 5.1.12, in centimetres. Any other index means that there is no prediction.
_SISA = (*range(50), *range(50, 100, 2), *range(100, 200, 4), *range(200, 601, 16))
_NO_SISA = 255
_NO_ACCURACY = -1  # RINEX's mark for that
# The bit of RINEX's health word that each bit of a spec's field is, lowest first.
_HEALTH_BITS = {signals.INAV: (0, 6, 1, 2, 7, 8), signals.FNAV: (3, 4, 5)}
# Further bits of the slot "data sources"
_SOURCE_E5A = 1 << 1
_CLOCK_FOR_E5A = 1 << 8
_CLOCK_FOR_E5B = 1 << 9


def galileo_message(numbers: list[float]) -> str:
    """RINEX 3 tells I/NAV from F/NAV only by the data sources."""
    sources = int(INAV.given(numbers).get("source", 0))
    is_fnav = sources & _SOURCE_E5A or (sources & _CLOCK_FOR_E5A and not sources & INAV_SOURCES)
    return signals.FNAV if is_fnav else signals.INAV


def _galileo_fields(record: Record, slots: Values) -> Values:
    centimetres = round(100 * slots.get("accuracy", _NO_ACCURACY))
    health = 0
    for place, rinex_place in enumerate(_HEALTH_BITS[record.message]):
        health |= _bit(slots["status"], rinex_place) << place
    return {
        "toc": record.time_of_week,
        "toe": slots["toe"] % WEEK_S,
        "sisa": bisect_left(_SISA, centimetres) if 0 <= centimetres <= _SISA[-1] else _NO_SISA,
        "health": health,
    }


def _galileo_slots(ephemeris: ParameterSet, fields: Values) -> Values:
    message = signals.BY_SPEC[ephemeris.spec.name].message
    status = 0
    for place, rinex_place in enumerate(_HEALTH_BITS[message]):
        status |= _bit(fields["health"], place) << rinex_place
    if message == signals.FNAV:
        sources = _CLOCK_FOR_E5A | _SOURCE_E5A
    else:
        sources = _CLOCK_FOR_E5B | (ephemeris.source or signals.SOURCE_E1B)
    sisa = int(fields["sisa"])
    return {
        "accuracy": _SISA[sisa] / 100 if sisa < len(_SISA) else _NO_ACCURACY,
        "status": status,
        "source": sources,
        "bgd_e5b": fields.get("bgd_e5b", 0),  # F/NAV has none
    }


_GALILEO_START = clock_and_orbit("iodnav", "toe")
INAV = RecordLayout(
    slots=[
        *_GALILEO_START,
        *("source", "toe_week", SPARE),
        *("accuracy", "status", "bgd_e5a", "bgd_e5b"),
        "sent",
    ],
    required=[*_GALILEO_START, "status"],
    last_needed="bgd_e5b",
    to_fields=_galileo_fields,
    to_slots=_galileo_slots,
)
FNAV = INAV._replace(last_needed="bgd_e5a")

# Earth orientation

_DAY_S = DAY // SECOND
_EOP_UNITS = {  # RINEX's, in SI
    "xp": ARCSECOND,
    "yp": ARCSECOND,
    "xp_dot": ARCSECOND / _DAY_S,
    "yp_dot": ARCSECOND / _DAY_S,
    "dut1_dot": 1 / _DAY_S,
}


def _eop_fields(record: Record, slots: Values) -> Values:
    in_si = {name: slots.get(name, 0) * unit for name, unit in _EOP_UNITS.items()}
    return {"t_eop": record.time_of_week, **in_si}


def _eop_slots(_: ParameterSet, fields: Values) -> Values:
    in_rinex_units = {name: fields[name] / unit for name, unit in _EOP_UNITS.items()}
    return {"acceleration": 0, **in_rinex_units}


EOP_RECORD = RecordLayout(
    slots=[
        *("xp", "xp_dot", "acceleration"),  # CNAV broadcasts none of the three accelerations
        *(SPARE, "yp", "yp_dot", "acceleration"),
        *("sent", "dut1", "dut1_dot", "acceleration"),
    ],
    required=["xp", "yp", "dut1"],
    last_needed="dut1",
    to_fields=_eop_fields,
    to_slots=_eop_slots,
)
