"""From floats to the integers of a spec."""

from collections.abc import Collection, Iterator

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.building import build_set
from navmsg.codec.layout import EPHEMERIS, Field, SetLayout, round_half_away
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.codec.usage import span_of_use
from navmsg.fitting.results import FittedSets
from navmsg.geo.time import SECOND
from navmsg.models.base import Values


def _carried(
    layout: SetLayout, values: Values, angles: Collection[str]
) -> Iterator[tuple[Field, Floats]]:
    """The field of each parameter that the set carries, and the values for it."""
    for name, field in layout.carriers.items():
        if name in values and name != "week":  # that rolls over, and `build_set` writes it
            yield field, field.nearest_turn(values[name]) if name in angles else values[name]


def round_values(
    layout: SetLayout, values: Values, angles: Collection[str] = ()
) -> dict[str, Ints]:
    """Each parameter that the set carries rounded alone, by the name of its field."""
    return {field.name: field.to_raw(column) for field, column in _carried(layout, values, angles)}


@np.errstate(invalid="ignore", over="ignore")
def out_of_range(layout: SetLayout, values: Values, angles: Collection[str] = ()) -> dict[int, str]:
    """The sets that `round_values` would refuse, by index, each with its first unfit field."""
    found: dict[int, str] = {}
    for field, column in _carried(layout, values, angles):
        raw, (low, high) = round_half_away(field.to_steps(column)), field.raw_range
        for index in np.flatnonzero(~((raw >= low) & (raw <= high))).tolist():
            found.setdefault(index, field.describe_misfit(float(column[index])))
    return dict(sorted(found.items()))


def make_sets(
    spec: SpecData, raw: dict[str, Ints], satellite: str, references: Ints, kind: str = EPHEMERIS
) -> list[ParameterSet]:
    """Sets from columns of integers, each sent when it becomes valid."""
    rows = zip(*(column.tolist() for column in raw.values()), strict=True)
    first, _ = span_of_use(spec.name, spec.validity_s)
    sent = round(first * SECOND)  # from the reference time
    return [
        build_set(
            spec, dict(zip(raw, row, strict=True)), satellite, time + sent, kind, reference=time
        )
        for row, time in zip(rows, references.tolist(), strict=True)
    ]


def record_sets(
    spec: SpecData,
    name: str,
    references: Ints,
    floats: Values,
    chosen: Values,
    angles: Collection[str],
    result: FittedSets,
) -> list[ParameterSet]:
    """Round the `chosen` values, which must be in range, and add the sets to the result."""
    raw = round_values(spec.layouts[EPHEMERIS], chosen, angles)
    sets = make_sets(spec, raw, name, references)
    rows = zip(*(column.tolist() for column in floats.values()), strict=True)
    result.extend(sets)
    result.floats += [dict(zip(floats, row, strict=True)) for row in rows]
    return sets
