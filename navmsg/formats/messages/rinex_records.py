"""From a RINEX navigation record to a parameter set, and back."""

import math
from collections.abc import Callable
from typing import NamedTuple

from navmsg.codec.building import build_set, field_values, raw_of_values
from navmsg.codec.gnss.usage import span_of_use
from navmsg.codec.kinds.earth_orientation import EARTH_ORIENTATION
from navmsg.codec.layout import EPHEMERIS, WEEK_S
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, RangeError
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_slots import (
    CNVX,
    EOP,
    EPH,
    INAV_SOURCES,
    LAYOUTS,
    Record,
    Values,
)
from navmsg.geo.time import SECOND, WEEK


class RecordType(NamedTuple):
    kind: str
    system: str
    message: str


SPECS = {
    **{RecordType(EPH, signal.system, signal.message): signal.spec for signal in signals.SIGNALS},
    RecordType(EOP, signals.GPS, CNVX): signals.GPS_CNAV.spec,
    RecordType(EOP, signals.QZSS, CNVX): signals.QZSS_CNAV.spec,
}
"""The records that are read and written, with the names of their specs."""
_KINDS = {EPH: EPHEMERIS, EOP: EARTH_ORIENTATION.name}
_RECORD_TYPES = {
    (spec, _KINDS[record_type.kind]): record_type for record_type, spec in SPECS.items()
}


def _spec_name(record: Record) -> str:
    return SPECS[RecordType(record.kind, record.system, record.message)]


def _nearest(seconds: float, time: int) -> int:
    """The time with these seconds of week that is nearest another, since files differ on weeks."""
    return time + (round(seconds) * SECOND - time + WEEK // 2) % WEEK - WEEK // 2


def _require_slots(record: Record, given: Values) -> None:
    layout = LAYOUTS[record.message]
    last_slots = layout.slots[layout.slots.index(layout.last_needed) :]
    if given.keys().isdisjoint(last_slots):
        raise NavmsgError("the record is cut short")
    for name in layout.required:
        if name not in given:
            raise NavmsgError(f"it lacks {name}")


def _time_of_sending(record: Record, seconds: float, spec: Spec, raw: dict[str, int]) -> int:
    """Where the file does not know it, an ephemeris counts as sent when its use begins."""
    if abs(seconds) < 2 * WEEK_S:
        sent = _nearest(seconds, record.epoch)
        # Some files write 0 for "unknown", in place of 0.9999E9.
        if seconds or abs(sent - record.epoch) <= spec.validity_s * SECOND:
            return sent
    if record.kind != EPH:
        return record.epoch
    start_of_use, _ = span_of_use(spec.name, spec.validity_s, raw)
    return record.epoch + round(start_of_use * SECOND)


def set_of(record: Record, specs: Callable[[str], Spec]) -> ParameterSet:
    spec = specs(_spec_name(record))
    kind = _KINDS[record.kind]
    layout = LAYOUTS[record.message]
    given = layout.given(record.numbers)
    _require_slots(record, given)
    raw = raw_of_values(spec, given | layout.to_fields(record, given), kind)
    sent = _time_of_sending(record, given.get("sent", math.inf), spec, raw)
    source = int(given.get("source", 0)) & INAV_SOURCES
    return build_set(spec, raw, record.satellite, sent, kind, source)


def outage_of(record: Record, specs: Callable[[str], Spec]) -> ParameterSet | None:
    """An unhealthy record's set, with zeros for the values that no field holds. Else None."""
    spec = specs(_spec_name(record))
    slots = LAYOUTS[record.message].slots
    numbers = list(record.numbers)
    for place, (name, value) in enumerate(zip(slots, record.numbers, strict=False)):
        if name in spec.fields and name not in ("health", "toe") and not math.isnan(value):
            try:
                raw_of_values(spec, {name: value})
            except RangeError:
                numbers[place] = spec.fields[name].to_value(0)
    try:
        mended = set_of(record._replace(numbers=numbers), specs)
    except RangeError:
        return None
    return None if mended.healthy else mended


def record_of(parameter_set: ParameterSet) -> Record | None:
    """None for a set that RINEX has no record for."""
    record_type = _RECORD_TYPES.get((parameter_set.spec.name, parameter_set.kind))
    if record_type is None:
        return None
    layout = LAYOUTS[record_type.message]
    fields = field_values(parameter_set)
    slots = fields | layout.to_slots(parameter_set, fields)
    week = parameter_set.reference_time // WEEK
    slots["toe_week"] = week
    slots["sent"] = (parameter_set.transmit_time - week * WEEK) / SECOND
    values = parameter_set.values
    epoch = _nearest(values.get("clock_time", values["time_of_week"]), parameter_set.reference_time)
    numbers = [slots.get(name, math.nan) for name in layout.slots]
    return Record(record_type.kind, parameter_set.satellite, record_type.message, epoch, numbers)
