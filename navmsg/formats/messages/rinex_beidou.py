"""The slots of BeiDou's ephemeris records: D1, D2 and CNV2."""

import math

from navmsg.codec.gnss.signals import STEEPEST_BEIDOU_GEO
from navmsg.codec.layout import WEEK_S
from navmsg.codec.sets import ParameterSet
from navmsg.formats.messages.rinex_layout import (
    SPARE,
    Record,
    RecordLayout,
    Values,
    packed,
    unpacked,
)
from navmsg.formats.messages.rinex_slots import URA_NOMINAL, clock_and_orbit, ura_index

# D1 and D2

_OLDEST_AGE = 31
_LEGACY_DELAYS = ("tgd1", "tgd2")


def _blank_delays(slots: Values, delays: tuple[str, ...]) -> list[str]:
    """BeiDou's fields cannot say that a delay is not known."""
    return [f"no {name}, read as zero" for name in delays if name not in slots]


def _mend_legacy(slots: Values) -> list[str]:
    """Some converters write an issue of data, which they make from toc, in place of an age."""
    issues = [name for name in ("aode", "aodc") if slots.get(name, 0) > _OLDEST_AGE]
    slots |= dict.fromkeys(issues, _OLDEST_AGE)
    mends = [f"an {name.upper()} above {_OLDEST_AGE}, read as {_OLDEST_AGE}" for name in issues]
    return mends + _blank_delays(slots, _LEGACY_DELAYS)


def _legacy_fields(record: Record, slots: Values) -> Values:
    return {
        "toc": record.time_of_week,
        "toe": slots["toe"] % WEEK_S,
        "urai": ura_index(slots),
        "health": slots["health"] != 0,  # whatever a converter puts there warns against it
    }


def _legacy_slots(_: ParameterSet, fields: Values) -> Values:
    """georinex cannot read a blank between numbers, so the spares are zero."""
    return {"accuracy": URA_NOMINAL[int(fields["urai"])], SPARE: 0}


_LEGACY_START = clock_and_orbit("aode", "toe")
LEGACY = RecordLayout(
    slots=[
        *_LEGACY_START,
        *(SPARE, "toe_week", SPARE),
        *("accuracy", "health", "tgd1", "tgd2"),
        *("sent", "aodc"),
    ],
    required=[*_LEGACY_START, "health"],
    last_needed="sent",
    to_fields=_legacy_fields,
    to_slots=_legacy_slots,
    mend=_mend_legacy,
    may_be_unknown=_LEGACY_DELAYS,
)

# B-CNAV2

_GEO, _IGSO, _MEO = 1, 2, 3
_MEO_AXIS, _HIGH_AXIS = 27_906_100.0, 42_162_200.0  # m: from which ΔA counts
_IODE_VALUES = 256  # IODE is the low 8 of IODC's 10 bits
_INTEGRITY = [
    (name, 1) for name in ("aif_b1c", "sif_b1c", "dif_b1c", "aif_b2a", "sif_b2a", "dif_b2a")
]
# Files write these with a sign or without, and mean the same bits.
_INDEX_BITS = {"sisai_oe": 5, "sisai_ocb": 5, "sisai_oc1": 3, "sisai_oc2": 3, "sismai": 4}
_SIGNED_INDICES = ("sisai_oe", "sisai_ocb")
_CNAV2_DELAYS = ("isc_b2ad", "tgd_b1cp", "tgd_b2ap")


def _reference_axis(satellite_type: float) -> float:
    return _MEO_AXIS if satellite_type == _MEO else _HIGH_AXIS


def _mend_type(slots: Values) -> list[str]:
    """Some converters write 1 for every type, which would turn the orbit as a GEO's is turned."""
    if slots["sqrt_a"] ** 2 < (_MEO_AXIS + _HIGH_AXIS) / 2:
        of_orbit = _MEO
    else:
        of_orbit = _GEO if abs(slots["i0"]) < STEEPEST_BEIDOU_GEO else _IGSO
    if slots["sat_type"] == of_orbit:
        return []
    slots["sat_type"] = of_orbit
    return ["a satellite type that contradicts the orbit, taken from the orbit"]


def _signed(index: float, bits: int) -> float:
    half = 1 << (bits - 1)
    return index - 2 * half if half <= index < 2 * half else index


def _index(name: str, slot: float) -> float:
    """As its field has it."""
    bits = _INDEX_BITS[name]
    if name in _SIGNED_INDICES:
        return _signed(slot, bits)
    return slot + (1 << bits) if slot < 0 else slot


def _cnav2_fields(record: Record, slots: Values) -> Values:
    return {
        **{name: _index(name, slots[name]) for name in _INDEX_BITS if name in slots},
        **unpacked(slots.get("integrity", 0), _INTEGRITY),
        "toc": record.time_of_week,
        "toe": slots["toe"] % WEEK_S,
        "delta_a": slots["sqrt_a"] ** 2 - _reference_axis(slots["sat_type"]),
        "iode": slots.get("iode", slots["iodc"] % _IODE_VALUES),
        "iodc_high": slots["iodc"] // _IODE_VALUES,
    }


def _cnav2_slots(_: ParameterSet, fields: Values) -> Values:
    slots = {
        "sqrt_a": math.sqrt(_reference_axis(fields["sat_type"]) + fields["delta_a"]),
        "iodc": _IODE_VALUES * fields["iodc_high"] + fields["iode"],
        "integrity": packed(fields, _INTEGRITY),
    }
    for name in fields.keys() & {"sisai_oc1", "sisai_oc2"}:  # most files give them a sign
        slots[name] = _signed(fields[name], _INDEX_BITS[name])
    return slots


_CNAV2_START = clock_and_orbit("a_dot", "toe")
CNAV2 = RecordLayout(
    slots=[
        *_CNAV2_START,
        *("n_dot", "sat_type", "top"),
        *("sisai_oe", "sisai_ocb", "sisai_oc1", "sisai_oc2"),
        *(SPARE, "isc_b2ad", "tgd_b1cp", "tgd_b2ap"),
        *("sismai", "health", "integrity", "iodc"),
        *("sent", SPARE, SPARE, "iode"),
    ],
    required=[*_CNAV2_START, "n_dot", "sat_type", "health", "iodc"],
    last_needed="sent",
    to_fields=_cnav2_fields,
    to_slots=_cnav2_slots,
    mend=lambda slots: _mend_type(slots) + _blank_delays(slots, _CNAV2_DELAYS),
    may_be_unknown=_CNAV2_DELAYS,
)
