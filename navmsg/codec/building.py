"""Making a set for frames that say when they were sent."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import SECOND, WEEK, ParameterSet, satellite_values

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec

_CYCLIC = ("node0", "perigee", "m0")


def build_set(
    spec: "Spec",
    raw: Mapping[str, int],
    satellite: str,
    sent: int,
    kind: str = EPHEMERIS,
    source: int = 0,
) -> ParameterSet:
    """Fields that are not given are zero, but for the satellite and the time of sending."""
    layout, given = spec.layouts[kind], {}
    whole = dict.fromkeys(layout.fields, 0) | dict(raw)
    if satellite and (spec.by_channel or "satellite_number" in layout.carriers):
        number = satellite_values(spec, satellite)["satellite_number"]
        if field := layout.carriers.get("satellite_number"):
            whole[field.name] = int(field.to_steps(number))
        else:
            given["satellite_number"] = number
    if first := layout.carriers.get("transmit_time"):
        step = round(first.step * SECOND)
        week, start = divmod(sent // step * step, WEEK)
        times = [field for field in layout.fields.values() if field.parameter == "transmit_time"]
        for later, field in enumerate(times):  # each message follows the last by one step
            whole[field.name] = (start + later * step) % WEEK // step
        for field in (f for f in layout.fields.values() if f.parameter == "transmit_week"):
            whole[field.name] = int(week - field.offset) % (1 << field.bits)
        carrier = layout.carriers.get("transmit_week")
        if carrier is None or carrier.to_value(whole[carrier.name]) != week:
            given["transmit_week"] = week
    return ParameterSet(spec, whole, kind, given, source)


def raw_of_values(
    spec: "Spec", values: Mapping[str, float], kind: str = EPHEMERIS
) -> dict[str, int]:
    """The nearest integers for SI values, by the names that the spec gives its fields."""
    raw = {}
    for name, field in spec.layouts[kind].fields.items():
        value = values.get(field.stem)
        if value is not None:
            raw[name] = field.nearest_raw(field.nearest_turn(value) if name in _CYCLIC else value)
    return raw


def field_values(one: ParameterSet) -> dict[str, float]:
    """Every field in SI; of volatile fields with one name, the first."""
    fields = reversed(one.layout.fields.values())
    return {field.stem: field.to_value(one.raw[field.name]) for field in fields}
