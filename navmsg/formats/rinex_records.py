"""What the slots of a RINEX navigation record mean, in terms of the specs' fields."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from navmsg.codec.building import build_set, field_values, raw_of_values
from navmsg.codec.layout import EPHEMERIS, ORIENTATION
from navmsg.codec.sets import WEEK_S, ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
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


_NEEDED = len(_slots("issue", "toe", ""))  # the later slots may be blank or absent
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
_KINDS = {"EPH": EPHEMERIS, "EOP": ORIENTATION}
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
_NO_SISA = 255
# The bit of RINEX's health word that each bit of a spec's field is, lowest first.
_HEALTH_BITS = {"INAV": (0, 6, 1, 2, 7, 8), "FNAV": (3, 4, 5)}
_INAV_CLOCK, _FNAV_SOURCE, _INAV_SIGNALS = 512, 258, 5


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
            "toe": second,
            "a": v["sqrt_a"] ** 2,
            "week_op": v.get("whole_week_op", 0) % 256,
            "integrity": flags & 1,
            "l2c_phasing": flags >> 1 & 1,
            "alert": flags >> 2 & 1,
        }
    times = {"toc": second, "toe": v["toe"] % WEEK_S}
    if record.message == "LNAV":
        return times | {
            "ura": bisect_left(_URA_BOUNDS, v.get("accuracy", 0)),
            "iodc_high": v.get("iodc", 0) // 256 % 4,
            "fit_flag": v.get("fit", 0) not in ((0, 2) if record.satellite[0] == "J" else (0, 4)),
        }
    status, centimetres = int(v.get("status", 0)), round(100 * v.get("accuracy", -1))
    return times | {
        "sisa": bisect_left(_SISA, centimetres) if 0 <= centimetres <= _SISA[-1] else _NO_SISA,
        "health": sum(
            (status >> bit & 1) << k for k, bit in enumerate(_HEALTH_BITS[record.message])
        ),
    }


def set_of(record: Record, specs: Callable[[str], Spec]) -> ParameterSet:
    spec, kind = specs(SPECS[record.kind, record.satellite[0], record.message]), _KINDS[record.kind]
    slots = SLOTS[record.message]
    given = _padded(record.numbers, slots)
    for name in slots[:_NEEDED] if kind == EPHEMERIS else ("xp", "yp", "dut1"):
        if name not in given:
            raise NavmsgError(f"it lacks {name}")
    raw = raw_of_values(spec, given | _fields(record, given), kind)
    known = abs(given.get("sent", math.inf)) < 2 * WEEK_S
    sent = _nearest(given["sent"], record.epoch) if known else record.epoch
    source = int(given.get("source", 0)) & _INAV_SIGNALS
    return build_set(spec, raw, record.satellite, sent, kind, source)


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
        v["sqrt_a"], v["whole_week_op"] = math.sqrt(v["a"]), week - (week - v["week_op"]) % 256
        v["flags"] = v["integrity"] + 2 * v["l2c_phasing"] + 4 * v["alert"]
    elif message == "LNAV":
        v["accuracy"], v["iodc"] = _URA_NOMINAL[int(v["ura"])], 256 * v["iodc_high"] + v["iode"]
        v["fit"] = v["fit_flag"] if one.satellite[0] == "J" else 4 + 2 * v["fit_flag"]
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
