"""From the EPH and EOP records of RINEX to parameter sets, and back."""

import math
from collections import Counter

from navmsg.codec.building import build_set, field_values, raw_of_values
from navmsg.codec.gnss.usage import UNHEALTHY, signal_warning, span_of_use
from navmsg.codec.kinds.earth_orientation import EARTH_ORIENTATION
from navmsg.codec.layout import EPHEMERIS, WEEK_S
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, RangeError
from navmsg.formats.messages import rinex_beidou, rinex_glonass, rinex_slots, signals
from navmsg.formats.messages.rinex_layout import (
    CNVX,
    EOP,
    EPH,
    Record,
    RecordType,
    epoch_at,
    gps_time,
    nearest,
    seconds_in_week_of,
)
from navmsg.formats.messages.signal_specs import as_basic
from navmsg.geo.time import DAY, SECOND, WEEK

SPECS = {
    **{RecordType(EPH, signal.system, signal.message): signal.spec for signal in signals.SIGNALS},
    **{
        RecordType(EOP, signal.system, CNVX): signal.spec
        for signal in (signals.GPS_CNAV, signals.QZSS_CNAV, signals.BEIDOU_CNAV2)
    },
}
"""The records that are read and written, with the names of their specs."""
_BY_MESSAGE = {
    signals.LNAV: rinex_slots.LNAV,
    signals.CNAV: rinex_slots.CNAV,
    signals.INAV: rinex_slots.INAV,
    signals.FNAV: rinex_slots.FNAV,
    signals.D1: rinex_beidou.LEGACY,
    signals.D2: rinex_beidou.LEGACY,
    signals.CNV2: rinex_beidou.CNAV2,
    signals.FDMA: rinex_glonass.FDMA,
    CNVX: rinex_slots.EOP_RECORD,
}
LAYOUTS = {record_type: _BY_MESSAGE[record_type.message] for record_type in SPECS}
KINDS = {EPH: EPHEMERIS, EOP: EARTH_ORIENTATION.name}
_RECORD_TYPES = {
    (spec, KINDS[record_type.kind]): record_type for record_type, spec in SPECS.items()
}


def _time_of_sending(record: Record, seconds: float, spec: Spec, raw: dict[str, int]) -> int:
    """On the record's clock. If not known, an ephemeris counts as sent when its use begins."""
    if abs(seconds) < 2 * WEEK_S:
        # For GLONASS, version 2 may count the seconds of the day.
        sent = nearest(seconds, record.epoch, DAY if spec.time.counts_days else WEEK)
        # Some files write 0 for "unknown", in place of 0.9999E9.
        if seconds or abs(sent - record.epoch) <= spec.validity_s * SECOND:
            return sent
    if record.kind != EPH:
        return record.epoch
    start_of_use, _ = span_of_use(spec.name, spec.validity_s, raw)
    return record.epoch + round(start_of_use * SECOND)


def set_of(record: Record, spec: Spec, mended: Counter[str]) -> ParameterSet:
    """`mended` counts the slots that were not taken as they stand, by what was done."""
    kind = KINDS[record.kind]
    layout = LAYOUTS[record.type]
    slots = layout.complete(record.numbers)
    mends = layout.mend(slots)
    fields = slots | layout.to_fields(record, slots)
    raw = raw_of_values(spec, fields, kind)
    if record.system == signals.GLONASS:
        raw |= rinex_glonass.minus_zeros(spec, slots)
    sent = _time_of_sending(record, slots.get("sent", math.inf), spec, raw)
    parameter_set = build_set(
        spec,
        raw,
        record.satellite if record.kind == EPH else record.sender,
        gps_time(record.system, sent),
        kind,
        source=int(slots.get("source", 0)) & rinex_slots.INAV_SOURCES,
        reference=gps_time(record.system, record.epoch) if spec.time.counts_days else None,
        given={name: int(fields[name]) for name in layout.beside_fields if name in fields},
    )
    mended.update(mends)
    return parameter_set


def outage_of(record: Record, spec: Spec) -> ParameterSet | None:
    """An unhealthy record's set, with zeros for the values that no field holds. Else None."""
    layout = LAYOUTS[record.type]
    slots = layout.given(record.numbers)
    if record.system == signals.GLONASS:
        slots = rinex_glonass.without_bad_words(slots)
    try:
        fields = slots | layout.to_fields(record, slots)
        for name in slots.keys() & spec.fields.keys() - {"health", "toe"}:
            try:
                raw_of_values(spec, {name: fields[name]})
            except RangeError:
                slots[name] = spec.fields[name].to_value(0)
        mended = set_of(record._replace(numbers=layout.numbers(slots)), spec, Counter())
    except NavmsgError:
        return None
    is_warned_against = signal_warning(spec.name, mended.raw) == UNHEALTHY
    return mended if is_warned_against or not mended.healthy else None


def record_of(parameter_set: ParameterSet) -> Record | None:
    """None for a set that is neither an ephemeris nor Earth orientation of RINEX's signals."""
    parameter_set = as_basic(parameter_set)
    spec = parameter_set.spec
    record_type = _RECORD_TYPES.get((spec.name, parameter_set.kind))
    if record_type is None:
        return None
    kind, system, message = record_type
    layout = LAYOUTS[record_type]
    epoch = reference = epoch_at(system, parameter_set.reference_time)
    if "clock_time" in parameter_set.values:
        epoch = nearest(parameter_set.values["clock_time"], reference)
    fields = field_values(parameter_set)
    slots = fields | layout.to_slots(parameter_set, fields)
    slots["toe_week"], _ = spec.time.week_and_seconds(parameter_set.reference_time)
    slots["sent"] = seconds_in_week_of(reference, epoch_at(system, parameter_set.transmit_time))
    return Record(kind, parameter_set.satellite, message, epoch, layout.numbers(slots))
