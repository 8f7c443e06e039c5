"""From floats to the integers of a spec."""

import math
from collections.abc import Collection

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import Field
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.models.base import Values


def nearest_turn(field: Field, angles: Floats) -> Floats:
    """The same angles, by whole turns moved to where they round into the field if they can."""
    low, high = field.range
    start = (low + high) / 2 - math.pi
    return angles - math.tau * np.floor((angles - start) / math.tau)


def round_values(spec: Spec, values: Values, angles: Collection[str] = ()) -> dict[str, Ints]:
    """Each parameter that the spec carries rounded alone, by the name of its field."""
    return {
        field.name: field.to_raw(
            nearest_turn(field, values[name]) if name in angles else values[name]
        )
        for name, field in spec.carriers.items()
        if name in values
    }


def make_sets(spec: Spec, raw: dict[str, Ints]) -> list[ParameterSet]:
    """Sets from columns of integers. Fields that have no column are zero."""
    zeros = dict.fromkeys(spec.fields, 0)
    rows = zip(*(column.tolist() for column in raw.values()), strict=True)
    return [ParameterSet(spec, zeros | dict(zip(raw, row, strict=True))) for row in rows]
