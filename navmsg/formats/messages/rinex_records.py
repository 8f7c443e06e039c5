"""What the slots of a RINEX navigation record mean, in terms of the specs' fields."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from navmsg.codec.building import build_set, field_values, raw_of_values
from navmsg.codec.kinds.earth_orientation import EARTH_ORIENTATION
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import WEEK_S, ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.usage import gps_fit_hours, has_alert, span_of_use
from navmsg.errors import NavmsgError, RangeError
from navmsg.geo.series import ARCSECOND
from navmsg.geo.time import SECOND, WEEK


class Record(NamedTuple):
    kind: str  # EPH or EOP
    satellite: str
    message: str  # LNAV, INAV and so on
    epoch: int
    numbers: list[float]  # NaN for a blank


def _slots(issue: str, toe: str, rest: str) -> list[str]:
    orbit = f"crs delta_n m0 cuc e cus sqrt_a {toe} cic node0 cis i0 crc perigee node_dot i_dot"
    return f"af0 af1 af2 {issue} {orbit} {rest}".split()


_ORBIT_SLOTS = len(_slots("issue", "toe", ""))
_GALILEO = _slots("iodnav", "toe", "source toe_week - accuracy status bgd_e5a bgd_e5b sent")
_DELAYS = ("tgd", "isc_l1ca", "isc_l2c", "isc_l5i", "isc_l5q")
SLOTS = {
    "LNAV": _slots("iode", "toe", "l2_codes toe_week l2p_flag accuracy health tgd iodc sent fit"),
    "CNAV": _slots(
        "a_dot",
        "top",
        f"n_dot ura_ned0 ura_ned1 ura_ed health tgd ura_ned2 {' '.join(_DELAYS[1:])} sent"
        " whole_week_op flags",
    ),
    "INAV": _GALILEO,
    "FNAV": _GALILEO,
    "CNVX": [
        "xp",
        "xp_dot",
        "zero",
        "-",
        "yp",
        "yp_dot",
        "zero",
        "sent",
        "dut1",
        "dut1_dot",
        "zero",
    ],
}
# Of the slots after the orbit: the one that may not be blank, and the last that must be reached.
_HEALTH_SLOTS = {"LNAV": "health", "CNAV": "health", "INAV": "status", "FNAV": "status"}
_LAST_NEEDED = {
    "LNAV": "iodc",
    "CNAV": "sent",
    "INAV": "bgd_e5b",
    "FNAV": "bgd_e5a",
    "CNVX": "dut1",
}
SPECS = {
    ("EPH", "G", "LNAV"): "gps-lnav",
    ("EPH", "G", "CNAV"): "gps-cnav",
    ("EOP", "G", "CNVX"): "gps-cnav",
    ("EPH", "J", "LNAV"): "qzss-lnav",
    ("EPH", "J", "CNAV"): "qzss-cnav",
    ("EOP", "J", "CNVX"): "qzss-cnav",
    ("EPH", "E", "INAV"): "galileo-inav",
    ("EPH", "E", "FNAV"): "galileo-fnav",
}
_KINDS = {"EPH": EPHEMERIS, "EOP": EARTH_ORIENTATION.name}
_EOP_UNITS = {
    "xp": ARCSECOND,
    "yp": ARCSECOND,
    "xp_dot": ARCSECOND / 86_400,
    "yp_dot": ARCSECOND / 86_400,
    "dut1_dot": 1 / 86_400,
}
_NO_DELAY = -4096 * 2.0**-35  # CNAV's mark for a group delay that is not available

# IS-GPS-200, 20.3.3.3.1.3: the upper bound and the nominal value of each URA index, in metres.
_URA_BOUNDS = (2.4, 3.4, 4.85, 6.85, 9.65, 13.65, *(24 * 2**k for k in range(9)))
_URA_NOMINAL = (2.0, 2.8, 4.0, 5.7, 8.0, 11.3, *(16 * 2**k for k in range(10)))
# Galileo OS SIS ICD, 5.1.12, in centimetres. Any other index means that there is no prediction.
_SISA = (*range(50), *range(50, 100, 2), *range(100, 200, 4), *range(200, 601, 16))
_NO_SISA, _NO_URA = 255, 15
# The bit of RINEX's health word that each bit of a spec's field is, lowest first.
_HEALTH_BITS = {"INAV": (0, 6, 1, 2, 7, 8), "FNAV": (3, 4, 5)}
_LONGEST_FIT_HOURS = 146
_INAV_CLOCK, _FNAV_SOURCE, _INAV_SIGNALS = 512, 258, 5


def record_lines(message: str) -> int:
    """A line has four cells, and the epoch takes the first."""
    return math.ceil((1 + len(SLOTS[message])) / 4)


def is_spare_slot(message: str, place: int) -> bool:
    """Whether the number in that place of a record, counted from 0, means nothing."""
    slots = SLOTS[message]
    return place >= len(slots) or slots[place] == "-"


def galileo_message(numbers: list[float]) -> str:
    """RINEX 3 tells I/NAV from F/NAV only by the data source."""
    source = int(_padded(numbers, _GALILEO).get("source", 0))
    return "FNAV" if source & 2 or (source & 256 and not source & _INAV_SIGNALS) else "INAV"


def _padded(numbers: list[float], slots: list[str]) -> dict[str, float]:
    return {
        name: value for name, value in zip(slots, numbers, strict=False) if not math.isnan(value)
    }


def _nearest(seconds: float, time: int) -> int:
    """The time with these seconds of week that is nearest another. Files differ on the week
    they give.
    """
    return time + (round(seconds) * SECOND - time + WEEK // 2) % WEEK - WEEK // 2


def _fit_flag(fit: float, satellite: str) -> bool:
    """Files give the flag itself or the hours, whatever their version asks for; 0 if unknown."""
    normal_hours = 2 if satellite[0] == "J" else 4
    return fit == 1 or normal_hours < fit <= _LONGEST_FIT_HOURS


def _week_of_prediction(record: Record, top: float) -> int:
    """The week in which t_op last came before toe."""
    return (record.epoch - round(top * SECOND)) // WEEK


def _fields(record: Record, v: dict[str, float]) -> dict[str, float]:
    """The fields that RINEX gives in another form."""
    second = record.epoch % WEEK / SECOND
    if record.message == "CNVX":
        return {"t_eop": second} | {
            name: v.get(name, 0) * unit for name, unit in _EOP_UNITS.items()
        }
    if record.message == "CNAV":
        flags = int(v.get("flags", 0))
        return {name: v.get(name, _NO_DELAY) for name in _DELAYS} | {
            "ura_ed": v.get("ura_ed", _NO_URA),
            "ura_ned0": v.get("ura_ned0", _NO_URA),
            "toe": second,
            "a": v["sqrt_a"] ** 2,
            "week_op": v.get("whole_week_op", _week_of_prediction(record, v["top"])) % 256,
            "integrity": flags & 1,
            "l2c_phasing": flags >> 1 & 1,
            "alert": flags >> 2 & 1,
        }
    times = {"toc": second, "toe": v["toe"] % WEEK_S}
    if record.message == "LNAV":
        return times | {
            "ura": bisect_left(_URA_BOUNDS, v.get("accuracy", math.inf)),
            "iodc_high": v.get("iodc", 0) // 256 % 4,
            "fit_flag": _fit_flag(v.get("fit", 0), record.satellite),
        }
    status, centimetres = int(v.get("status", 0)), round(100 * v.get("accuracy", -1))
    return times | {
        "sisa": bisect_left(_SISA, centimetres) if 0 <= centimetres <= _SISA[-1] else _NO_SISA,
        "health": sum(
            (status >> bit & 1) << k for k, bit in enumerate(_HEALTH_BITS[record.message])
        ),
    }


def _require_slots(record: Record, given: dict[str, float]) -> None:
    slots = SLOTS[record.message]
    if given.keys().isdisjoint(slots[slots.index(_LAST_NEEDED[record.message]) :]):
        raise NavmsgError("the record is cut short")
    if record.kind == "EPH":
        needed = [*slots[:_ORBIT_SLOTS], _HEALTH_SLOTS[record.message]]
    else:
        needed = ["xp", "yp", "dut1"]
    for name in needed:
        if name not in given:
            raise NavmsgError(f"it lacks {name}")


def _time_of_sending(record: Record, seconds: float, spec: Spec, raw: dict[str, int]) -> int:
    """Where the file does not know it, an ephemeris counts as sent when its use begins."""
    if abs(seconds) < 2 * WEEK_S:
        sent = _nearest(seconds, record.epoch)
        # Some files write 0 for "unknown", in place of 0.9999E9.
        if seconds or abs(sent - record.epoch) <= spec.validity_s * SECOND:
            return sent
    if record.kind != "EPH":
        return record.epoch
    return record.epoch + round(span_of_use(spec.name, spec.validity_s, raw)[0] * SECOND)


def set_of(record: Record, specs: Callable[[str], Spec]) -> ParameterSet:
    spec, kind = specs(SPECS[record.kind, record.satellite[0], record.message]), _KINDS[record.kind]
    given = _padded(record.numbers, SLOTS[record.message])
    _require_slots(record, given)
    raw = raw_of_values(spec, given | _fields(record, given), kind)
    sent = _time_of_sending(record, given.get("sent", math.inf), spec, raw)
    source = int(given.get("source", 0)) & _INAV_SIGNALS
    return build_set(spec, raw, record.satellite, sent, kind, source)


def outage_of(record: Record, specs: Callable[[str], Spec]) -> ParameterSet | None:
    """An unhealthy record's set, with zeros for the values that no field holds. Else None."""
    spec = specs(SPECS[record.kind, record.satellite[0], record.message])
    numbers = list(record.numbers)
    for place, (name, value) in enumerate(zip(SLOTS[record.message], numbers, strict=False)):
        if name in spec.fields and name not in ("health", "toe") and not math.isnan(value):
            try:
                raw_of_values(spec, {name: value})
            except RangeError:
                numbers[place] = spec.fields[name].to_value(0)
    try:
        one = set_of(record._replace(numbers=numbers), specs)
    except RangeError:
        return None
    return None if one.healthy else one


def record_of(one: ParameterSet) -> Record | None:
    """None for a set that RINEX has no record for."""
    key = next(
        (k for k, name in SPECS.items() if (name, _KINDS[k[0]]) == (one.spec.name, one.kind)), None
    )
    if key is None:
        return None
    (kind, _, message), v = key, field_values(one)
    week = one.reference_time // WEEK
    v |= {"toe_week": week, "sent": (one.transmit_time - week * WEEK) / SECOND, "zero": 0}
    if message == "CNVX":
        v |= {name: v[name] / unit for name, unit in _EOP_UNITS.items()}
    elif message == "CNAV":
        v |= {name: math.nan for name in _DELAYS if v[name] == _NO_DELAY}
        v["sqrt_a"] = math.sqrt(v["a"])
        if "week_op" in v:  # only type 30 has it
            v["whole_week_op"] = week - (week - v["week_op"]) % 256
        v["flags"] = v["integrity"] + 2 * v["l2c_phasing"] + (4 if has_alert(one.raw) else 0)
    elif message == "LNAV":
        v["accuracy"], v["iodc"] = _URA_NOMINAL[int(v["ura"])], 256 * v["iodc_high"] + v["iode"]
        v["fit"] = v["fit_flag"] if one.satellite[0] == "J" else gps_fit_hours(one.raw)
    else:
        v["accuracy"] = _SISA[int(v["sisa"])] / 100 if v["sisa"] < len(_SISA) else -1
        v["status"] = sum(
            (int(v["health"]) >> k & 1) << bit for k, bit in enumerate(_HEALTH_BITS[message])
        )
        v["source"] = _FNAV_SOURCE if message == "FNAV" else _INAV_CLOCK + (one.source or 1)
        v.setdefault("bgd_e5b", 0)
    epoch = _nearest(one.values.get("clock_time", one.values["time_of_week"]), one.reference_time)
    return Record(
        kind, one.satellite, message, epoch, [v.get(name, math.nan) for name in SLOTS[message]]
    )
