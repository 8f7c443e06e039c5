"""One set of any kind but the ephemeris, from its integers: its names, times and issue."""

from collections.abc import Mapping
from typing import NamedTuple

from navmsg.codec.building import build_set
from navmsg.codec.composing import place_for
from navmsg.codec.layout import ABOUT_SATELLITE, SetLayout
from navmsg.codec.sets import ParameterSet, satellite_values
from navmsg.codec.spec_data import SpecData
from navmsg.errors import RangeError
from navmsg.geo.time import DAY, SECOND, WEEK


class Issued(NamedTuple):
    """A set, and the time in GPS ns for which it is on the air."""

    set: ParameterSet
    start: int
    stop: int


def reference_up_to(spec: SpecData, kind: str, time: int) -> int:
    """The last reference time up to `time` that the kind can state, in GPS ns."""
    field = spec.layouts[kind].reference_field
    if field is None:
        return time
    step = max(round(field.step * SECOND), 1)
    into_period = spec.time.reading(time) % (DAY if spec.time.counts_days else WEEK)
    late = (into_period - round(field.to_value(0) * SECOND)) % step
    return int(spec.time.gps_time(spec.time.reading(time) - late))


def stated_validity_s(layout: SetLayout) -> float | None:
    """That of the kind, or else the longest that its field can state."""
    field = layout.carriers.get("validity")
    if field is None or layout.kind.validity_s:
        return layout.kind.validity_s
    _, longest = field.range
    return longest


def _subject_values(spec: SpecData, kind: str, subject: str) -> dict[str, int]:
    letter, number = subject[0], int(subject[1:])
    if "subject_system" not in spec.layouts[kind].carriers:
        satellite_values(spec, subject)  # refuses a system that the spec cannot name
    return {"subject_system": ord(letter) - ord("A"), "subject_number": number}


def _layout_for(spec: SpecData, kind: str, subject: str) -> SetLayout:
    """That of the first place in the messages where a set about this satellite can stand."""
    if spec.kinds[kind].about != ABOUT_SATELLITE:
        return spec.layouts[kind]
    place = place_for(spec, kind, int(subject[1:]))
    if place is None:
        raise RangeError(f"no message can name {subject}")
    return spec.layout_of(kind, place=place)


def issue_set(
    spec: SpecData,
    kind: str,
    raw: Mapping[str, int],
    *,
    sender: str,
    subject: str,
    sent: int,
    reference: int,
    serial: int,
) -> ParameterSet:
    """From the fields of the kind's first place. Raises RangeError.

    Times are GPS ns, and `serial` gives the issue of data.
    """
    layout = _layout_for(spec, kind, subject)
    _, time_of_week = spec.time.week_and_seconds(reference)
    header: dict[str, float] = {"time_of_week": time_of_week, "clock_time": time_of_week}
    header |= satellite_values(spec, sender)
    if layout.kind.about == ABOUT_SATELLITE:
        header |= _subject_values(spec, kind, subject)
    if validity_s := stated_validity_s(layout):
        header["validity"] = validity_s
    if field := layout.carriers.get("issue"):
        lowest, _ = field.range
        header["issue"] = lowest + serial % 2**field.bits
    all_raw = {
        field.name: field.nearest_raw(header[field.parameter])
        for field in layout.fields.values()
        if field.parameter in header
    }
    for name, field in spec.layouts[kind].fields.items():
        in_this_place = layout.carriers.get(str(field.parameter), layout.fields.get(name))
        if name in raw and in_this_place:
            all_raw[in_this_place.name] = raw[name]
    issued = build_set(spec, all_raw, sender, sent, kind, reference=reference, place=layout.place)
    if issued.layout.is_absent(issued.raw):
        raise RangeError("a receiver would take these values to mean that there is no such set")
    return issued
