"""From columns of values, one row a set, to parameter sets."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from navmsg.arrays import Ints
from navmsg.codec.building import build_set
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet, span_about_reference
from navmsg.codec.spec_data import SpecData
from navmsg.geo.time import SECOND


def by_set(columns: Mapping[str, NDArray[Any]]) -> list[dict[str, Any]]:
    """For each set, its plain numbers by name."""
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def make_sets(
    spec: SpecData,
    raw: dict[str, Ints],
    satellite: str,
    references: Ints,
    kind: str = EPHEMERIS,
    validity: int | None = None,
) -> list[ParameterSet]:
    """Sets from columns of integers, each transmitted when it becomes valid.

    validity: in ns, which goes beside an epoch that travels outside the message.
    """
    given = {}
    if (
        validity
        and spec.time.epoch_is_outside
        and "validity" not in spec.carriers
        and validity != round(spec.validity_s * SECOND)
    ):
        given["validity"] = validity // SECOND
    valid_from_s, _ = span_about_reference(spec, spec.validity_s)
    valid_from = round(valid_from_s * SECOND)  # from the reference time
    return [
        build_set(
            spec,
            integers,
            satellite,
            reference + valid_from,
            kind,
            reference=reference,
            given=given,
        )
        for integers, reference in zip(by_set(raw), references.tolist(), strict=True)
    ]
