"""Plain rounding: each parameter alone to the nearest integer of its field."""

from collections.abc import Collection, Iterator

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import Field, SetLayout, round_half_away
from navmsg.models.base import Values


def _fields_with_values(
    layout: SetLayout, values: Values, angles: Collection[str]
) -> Iterator[tuple[Field, Floats]]:
    """The field of each parameter that the set carries, and the values for it."""
    for name, field in layout.carriers.items():
        if name not in values or name == "week":  # the week rolls over, and `build_set` writes it
            continue
        if name in angles:
            yield field, field.nearest_turn(values[name])
        else:
            yield field, values[name]


def round_values(
    layout: SetLayout, values: Values, angles: Collection[str] = ()
) -> dict[str, Ints]:
    """The integers of the parameters that the set carries, by the name of the field."""
    carried = _fields_with_values(layout, values, angles)
    return {field.name: field.to_raw(column) for field, column in carried}


@np.errstate(invalid="ignore", over="ignore")
def out_of_range(layout: SetLayout, values: Values, angles: Collection[str] = ()) -> dict[int, str]:
    """The sets that `round_values` would refuse, by index, each with its first unfit field."""
    faults: dict[int, str] = {}
    for field, column in _fields_with_values(layout, values, angles):
        raw = round_half_away(field.to_steps(column))
        low, high = field.raw_range
        inside = (raw >= low) & (raw <= high)  # false for NaN too
        for index in np.flatnonzero(~inside).tolist():
            faults.setdefault(index, field.describe_misfit(float(column[index])))
    return dict(sorted(faults.items()))


def raw_within(field: Field, value: float) -> int:
    """The integer nearest to a value in SI, or to the end of the range if it lies beyond."""
    low, high = sorted(field.range)
    return field.nearest_raw(min(max(value, low), high))
