"""From floats to the integers of a spec."""

from collections.abc import Collection

from navmsg.arrays import Ints
from navmsg.codec.building import build_set
from navmsg.codec.layout import EPHEMERIS, SetLayout, UnfitValue
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import RangeError
from navmsg.fitting.results import FittedSets, MisfitError
from navmsg.geo.time import SECOND, format_time
from navmsg.models.base import Values

Parts = tuple[Values, Values, Values]
"""Header, orbit and clock."""


def round_values(
    layout: SetLayout, values: Values, angles: Collection[str] = ()
) -> dict[str, Ints]:
    """Each parameter that the set carries rounded alone, by the name of its field."""
    return {
        field.name: field.to_raw(
            field.nearest_turn(values[name]) if name in angles else values[name]
        )
        for name, field in layout.carriers.items()
        if name in values
    }


def make_sets(
    spec: Spec, raw: dict[str, Ints], satellite: str, references: Ints, kind: str = EPHEMERIS
) -> list[ParameterSet]:
    """Sets from columns of integers, each sent when it becomes valid."""
    rows = zip(*(column.tolist() for column in raw.values()), strict=True)
    times = (references - round(spec.validity_s * SECOND / 2)).tolist()
    return [
        build_set(spec, dict(zip(raw, row, strict=True)), satellite, sent, kind)
        for row, sent in zip(rows, times, strict=True)
    ]


def record_sets(
    spec: Spec,
    name: str,
    references: Ints,
    parts: Parts,
    angles: Collection[str],
    result: FittedSets,
    floats: Parts | None = None,
) -> None:
    """Round the header, orbit and clock of a satellite's sets, and add them to the result.

    `floats` is what they were, if the parts are already on their grids.
    """
    _, orbit, clock = parts
    raw: dict[str, Ints] = {}
    for part in parts:
        try:
            raw |= round_values(spec.layouts[EPHEMERIS], part, angles)
        except UnfitValue as error:
            message = f"{name} at {format_time(references[error.index])}: in {spec.name}, {error}"
            if part is orbit:
                raise MisfitError(message, name) from None
            raise RangeError(message + "; --no-clock leaves it out" * (part is clock)) from None
    values = {name: column for part in floats or parts for name, column in part.items()}
    rows = zip(*(column.tolist() for column in values.values()), strict=True)
    for one, row in zip(make_sets(spec, raw, name, references), rows, strict=True):
        result.append(one)
        result.floats.append(dict(zip(values, row, strict=True)))
