"""From the ION and STO records of RINEX to parameter sets, and back."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from navmsg.codec import calendar_days
from navmsg.codec.building import build_set, field_values, raw_of_values
from navmsg.codec.layout import WEEK_S
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.codec.units import parse_unit
from navmsg.errors import NavmsgError
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_layout import (
    CNVX,
    D1D2,
    GPS_MINUS_BDT,
    IFNV,
    ION,
    NO_NUMBER,
    SPARE,
    STO,
    UNKNOWN,
    Record,
    RecordLayout,
    RecordType,
    Values,
    epoch_at,
    gps_time,
    nearest,
    seconds_in_week_of,
)
from navmsg.formats.messages.rinex_leap_seconds import LeapSeconds
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, WEEK

WIDE, JAPN = "WIDE", "JAPN"
_REGIONS = (WIDE, JAPN)  # by their code in version 4.00
_MESSAGES = {  # the signal that a record is read as
    (signals.GPS, signals.LNAV): signals.GPS_LNAV,
    (signals.GPS, CNVX): signals.GPS_CNAV,
    (signals.QZSS, signals.LNAV): signals.QZSS_LNAV,
    (signals.QZSS, CNVX): signals.QZSS_CNAV,
    (signals.GALILEO, IFNV): signals.GALILEO_INAV,
    (signals.BEIDOU, D1D2): signals.BEIDOU_D1,
    (signals.BEIDOU, CNVX): signals.BEIDOU_CNAV2,
    (signals.GLONASS, signals.FDMA): signals.GLONASS_FDMA,
}
_MESSAGE_OF = {signal.spec: message for (_, message), signal in _MESSAGES.items()} | {
    signals.GALILEO_FNAV.spec: IFNV,
    signals.BEIDOU_D2.spec: D1D2,
}
# The two letters by which RINEX names a time
_OWN_TIME = {"G": "GP", "J": "QZ", "E": "GA", "C": "BD", "R": "GL"}
_OTHER_TIME = {"GPS": "GP", "QZS": "QZ", "GST": "GA", "BDT": "BD", "GLO": "GL", "IRN": "IR"}
_UTC = "UT"

_ALPHAS = [f"alpha{n}" for n in range(4)]
_BETAS = [f"beta{n}" for n in range(4)]
_NEQUICK_TERMS = ["ai0", "ai1", "ai2", "disturbance_flags"]
_BDGIM_TERMS = [f"alpha{n}" for n in range(1, 10)]
_KLOBUCHAR = RecordLayout([*_ALPHAS, *_BETAS, "region"], [*_ALPHAS, *_BETAS], "beta3")
_NEQUICK = RecordLayout(_NEQUICK_TERMS, _NEQUICK_TERMS, "disturbance_flags")
_BDGIM = RecordLayout(_BDGIM_TERMS, _BDGIM_TERMS, "alpha9")
# The rest of its first line is text.
_OFFSET = RecordLayout([SPARE, SPARE, SPARE, "sent", "a0", "a1", "a2"], ["a0"], "a1")

CORRECTION_LAYOUTS = {
    **{RecordType(STO, system, message): _OFFSET for system, message in _MESSAGES},
    **{
        RecordType(ION, system, message): _KLOBUCHAR
        for system in (signals.GPS, signals.QZSS)
        for message in (signals.LNAV, CNVX)
    },
    RecordType(ION, signals.GALILEO, IFNV): _NEQUICK,
    RecordType(ION, signals.BEIDOU, D1D2): _KLOBUCHAR,
    RecordType(ION, signals.BEIDOU, CNVX): _BDGIM,
}
_KLOBUCHAR_UNITS = {
    f"{name}{n}": f"s/semicircle^{n}" if n > 1 else "s/semicircle"
    for name in ("alpha", "beta")
    for n in (1, 2, 3)
}
_IONOSPHERE_UNITS = {  # by meaning, RINEX's units where they are not those of `values`
    "klobuchar": _KLOBUCHAR_UNITS,
    "beidou_klobuchar": _KLOBUCHAR_UNITS,
    "nequick": {"ai1": "sfu/deg", "ai2": "sfu/deg^2"},
    "bdgim": {},
}


class _Variant(NamedTuple):
    """One of a spec's sets that RINEX has a record for."""

    record_kind: str
    subtype: str
    kind: str  # of the set
    selector: Values
    """The parameters that tell it from others of its kind."""


def _variants_of_kind(spec: SpecData, kind: str) -> Iterator[_Variant]:
    meaning = spec.kinds[kind].meaning
    own_time = _OWN_TIME[spec.system]
    if meaning == "utc":
        yield _Variant(STO, own_time + _UTC, kind, {})
    elif meaning == "time_offset":
        constants = spec.meanings.constants[kind]
        if constants.other_system:
            yield _Variant(STO, own_time + _OTHER_TIME[constants.other_system], kind, {})
        for code, name in constants.other_system_by_id.items():
            yield _Variant(STO, own_time + _OTHER_TIME[name], kind, {"other_system": code})
    elif meaning in _IONOSPHERE_UNITS:
        if spec.system != signals.QZSS:
            yield _Variant(ION, "", kind, {})
        else:
            yield _Variant(ION, JAPN if kind.endswith("japan") else WIDE, kind, {})


@cache
def _variants(spec: SpecData) -> list[_Variant]:
    return [variant for kind in spec.kinds for variant in _variants_of_kind(spec, kind)]


def signal_of(record: Record) -> str:
    """The name of the spec of its signal's ephemeris."""
    if record.message == D1D2:
        return signals.beidou_legacy_signal(int(record.satellite[1:])).spec
    return _MESSAGES[record.system, record.message].spec


def _subtype(record: Record, slots: Values) -> str:
    """Version 4.00 tells QZSS's region by a number, and 4.02 by a word."""
    region = slots.pop("region", 0)
    if record.kind == STO:
        return record.subtype
    if record.system != signals.QZSS:
        return ""
    if not record.subtype and region not in range(len(_REGIONS)):
        raise NavmsgError(f"{region:.9g} is no region of QZSS's ionosphere")
    return record.subtype or _REGIONS[int(region)]


def _factors(spec: SpecData, kind: str) -> Values:
    units = _IONOSPHERE_UNITS.get(str(spec.kinds[kind].meaning), {})
    return {name: parse_unit(unit).factor for name, unit in units.items()}


def _raw(spec: SpecData, kind: str, values: Values) -> dict[str, int]:
    carriers = spec.layouts[kind].carriers
    raw = {}
    for name, value in values.items():
        if field := carriers.get(name):
            raw[field.name] = field.nearest_raw(value)
        elif value:
            raise NavmsgError(f"{spec.name} has no field for {name}, which is {value:.9g}")
    return raw


def correction_of(record: Record, spec: SpecData, leap: LeapSeconds | None) -> ParameterSet | None:
    """None if the signal sends no such set. `leap` is the header's, if it has them."""
    slots = CORRECTION_LAYOUTS[record.type].complete(record.numbers)
    wanted = record.kind, _subtype(record, slots)
    variant = next((v for v in _variants(spec) if (v.record_kind, v.subtype) == wanted), None)
    if variant is None:
        return None
    kind = variant.kind
    layout = spec.layouts[kind]
    sent_s = slots.pop("sent", UNKNOWN)
    factors = _factors(spec, kind)
    values = {name: value * factors.get(name, 1) for name, value in slots.items()}
    has_reference = record.kind == STO and "time_of_week" in layout.carriers
    if has_reference:
        values["time_of_week"] = record.time_of_week
    raw = _raw(spec, kind, values | variant.selector)

    if abs(sent_s) >= 2 * WEEK_S:
        sent = record.epoch
    elif record.message == D1D2:  # its epoch is the start of the week
        sent = record.epoch // WEEK * WEEK + round(sent_s * SECOND)
    else:
        sent = nearest(sent_s, record.epoch)
    sent = gps_time(record.system, sent)
    if "leap_seconds" in layout.carriers:
        raw |= (leap or LeapSeconds.at(sent)).raw(spec, kind)
    if record.system == signals.GLONASS:
        date = calendar_days.date_parts(GPS_EPOCH_MJD + record.epoch // DAY)
        raw |= raw_of_values(spec, {"na": date["day"], "n4": date["four_year"]}, kind)
    reference = gps_time(record.system, record.epoch) if has_reference else None
    given = {} if "transmit_time" in layout.carriers else {"sent": sent}
    return build_set(spec, raw, record.sender, sent, kind, reference=reference, given=given)


def _time_of_sending(correction: ParameterSet) -> int | None:
    is_known = "transmit_time" in correction.values or "sent" in correction.given
    return correction.transmit_time if is_known else None


def _offset_epoch(offset: ParameterSet, system: str, sent: int) -> int:
    """The reference time. Where there is none, the epoch is that of the IGS's merged files.

    For GLONASS that is the day of string 5, and for D1 and D2 the week's start in GPS time.
    """
    if system == signals.GLONASS:
        fields = field_values(offset)
        mjd = calendar_days.stated_mjd({"day": fields["na"], "four_year": fields["n4"]})
        return sent // DAY * DAY if mjd is None else (mjd - GPS_EPOCH_MJD) * DAY
    if "time_of_week" in offset.values:
        return epoch_at(system, offset.reference_time)
    return sent // WEEK * WEEK + GPS_MINUS_BDT


def correction_record(correction: ParameterSet, file_start: int | None) -> Record | None:
    """None for a set that RINEX has no record for.

    file_start: GPS ns that date a set whose frames do not say when they were sent.
    """
    spec, values = correction.spec, correction.values
    signal = signals.BY_SPEC.get(spec.name)
    if signal is None:
        return None
    matching = (
        variant
        for variant in _variants(spec)
        if variant.kind == correction.kind and variant.selector.items() <= values.items()
    )
    variant = next(matching, None)
    known_sent = _time_of_sending(correction)
    time = file_start if known_sent is None else known_sent
    if time is None and "time_of_week" in values:
        time = correction.reference_time
    if variant is None or time is None:
        return None
    record_type = RecordType(variant.record_kind, signal.system, _MESSAGE_OF[signal.spec])
    epoch = sent = epoch_at(signal.system, time)
    factors = _factors(spec, correction.kind)
    slots = {name: value / factors.get(name, 1) for name, value in values.items()}
    slots.pop("region", None)  # the subtype tells it
    if record_type.kind == STO:
        epoch = _offset_epoch(correction, signal.system, sent)
        slots = {"a1": 0.0, "a2": 0.0} | slots
        slots["sent"] = UNKNOWN if known_sent is None else seconds_in_week_of(epoch, sent)
    satellite = correction.satellite or signal.system + NO_NUMBER
    numbers = CORRECTION_LAYOUTS[record_type].numbers(slots)
    return Record(record_type.kind, satellite, record_type.message, epoch, numbers, variant.subtype)
