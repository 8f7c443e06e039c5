"""The slots of GLONASS's FDMA record."""

import math
from collections.abc import Callable

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, RangeError
from navmsg.formats.messages.rinex_layout import (
    UNKNOWN,
    Record,
    RecordLayout,
    Values,
    packed,
    unpacked,
)
from navmsg.geo.time import DAY, SECOND

_KILOMETRE = 1000.0
_IN_KILOMETRES = ("x", "vx", "ax", "y", "vy", "ay", "z", "vz", "az")
_SIGNED = (*_IN_KILOMETRES, "gamma_n", "delta_tau_n")  # whose sign RINEX gives as it is sent
_DAY_S = DAY // SECOND
_TB_STEP = 900 * SECOND
_MALFUNCTION = 0b100  # the bit of Bn that RINEX gives as health
_NO_FT = 15
_FREQUENCY_NUMBERS = range(-7, 25)  # those above 6 are of early years
_BYTE = 256
_STATUS = [("p", 2), ("p1", 2), ("p2", 1), ("p3", 1), ("p4", 1), ("m", 2)]
_HEALTH = [("almanac_health", 1), ("has_almanac_health", 1), ("ln", 1)]


def _frequency_number(slot: float) -> float:
    """Some converters write a negative one as an unsigned byte."""
    number = slot - _BYTE if slot >= _BYTE // 2 else slot
    if number not in _FREQUENCY_NUMBERS:
        raise RangeError(f"{slot:.9g} is no frequency number")
    return number


def _fields(record: Record, slots: Values) -> Values:
    """Without the fourth line M is 0, as of the first satellites, which sent none of that line."""
    if record.epoch % _TB_STEP:
        raise NavmsgError("its epoch is no whole quarter of an hour, as tb must be")
    if abs(slots["az"]) >= 1:  # FT in the place of an acceleration in km/s²
        raise NavmsgError("one of its lines is missing")
    delay = slots.get("delta_tau_n", UNKNOWN)
    fields = {
        **{name: slots[name] * _KILOMETRE for name in _IN_KILOMETRES},
        **unpacked(slots.get("status", 0), _STATUS),
        **unpacked(slots.get("health_flags", 0), _HEALTH),
        "health": _MALFUNCTION if slots["health"] else 0,
        "delta_tau_n": delay if abs(delay) < 1 else 0,
        "en": slots.get("en", 0) * _DAY_S,
        "ft": slots.get("ft", _NO_FT),
    }
    if not fields["has_almanac_health"]:
        del fields["almanac_health"]
    if "frequency_number" in slots:
        fields["frequency_number"] = _frequency_number(slots["frequency_number"])
    return fields


def without_bad_words(slots: Values) -> Values:
    """Less the flags and the frequency number that cannot be read."""
    readers: dict[str, Callable[[float], object]] = {
        "frequency_number": _frequency_number,
        "status": lambda word: unpacked(word, _STATUS),
        "health_flags": lambda word: unpacked(word, _HEALTH),
    }
    sound = dict(slots)
    for name in readers.keys() & slots.keys():
        try:
            readers[name](slots[name])
        except RangeError:
            del sound[name]
    return sound


def minus_zeros(spec: SpecData, slots: Values) -> dict[str, int]:
    """Satellites send a zero with either sign, and some files keep it."""
    return {
        name: minus_zero
        for name in _SIGNED
        if slots.get(name) == 0
        and math.copysign(1, slots[name]) < 0
        and (minus_zero := spec.fields[name].minus_zero)
    }


def _slots(ephemeris: ParameterSet, fields: Values) -> Values:
    given = ephemeris.given
    slots = {
        **{name: fields[name] / _KILOMETRE for name in _IN_KILOMETRES},
        "en": fields["en"] / _DAY_S,
        "health": float(not ephemeris.healthy),
    }
    for name in _SIGNED:
        if ephemeris.raw[name] == ephemeris.spec.fields[name].minus_zero:
            slots[name] = -0.0
    if "frequency_number" in given:
        slots["frequency_number"] = given["frequency_number"]
    if status := packed(fields, _STATUS):
        slots["status"] = status
    elif not fields["delta_tau_n"]:
        slots["delta_tau_n"] = UNKNOWN
    health = {
        "almanac_health": given.get("almanac_health", 0),
        "has_almanac_health": "almanac_health" in given,
        "ln": fields["ln"],
    }
    if (health_flags := packed(health, _HEALTH)) or status:
        slots["health_flags"] = health_flags
    return slots


def without_fourth_line(numbers: list[float]) -> list[float]:
    """For versions before 3.05. They have no place for ln, so the health takes its warning."""
    slots = FDMA.given(numbers)
    if unpacked(slots.get("health_flags", 0), _HEALTH)["ln"]:
        slots["health"] = 1
    return FDMA.numbers(slots)[: FDMA.slots.index("status")]


FDMA = RecordLayout(
    slots=[
        *("tau_n", "gamma_n", "sent"),  # −τn, which is also the value of that field
        *("x", "vx", "ax", "health"),
        *("y", "vy", "ay", "frequency_number"),
        *("z", "vz", "az", "en"),
        *("status", "delta_tau_n", "ft", "health_flags"),  # from version 3.05 on
    ],
    required=["tau_n", "gamma_n", *_IN_KILOMETRES, "health"],
    last_needed="en",
    to_fields=_fields,
    to_slots=_slots,
    beside_fields=("frequency_number", "almanac_health"),
    shorter_line_count=4,
    may_be_unknown=("status", "ft", "health_flags"),
)
