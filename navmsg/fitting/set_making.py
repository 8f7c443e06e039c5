"""From columns of values, one row a set, to parameter sets."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Ints
from navmsg.codec.building import build_set, unknown_own_raw
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet, span_about_reference
from navmsg.codec.spec_data import SpecData
from navmsg.fitting.results import FitOptions
from navmsg.geo.time import SECOND


def by_set(columns: Mapping[str, NDArray[Any]]) -> list[dict[str, Any]]:
    """For each set, its plain numbers by name."""
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def given_columns(
    spec: SpecData, options: FitOptions, satellite: str, references: Ints
) -> dict[str, Ints]:
    """The integers that the operator gives for the ephemerides, by field."""
    if options.given_raw is None:
        return {}
    rows = [options.given_raw(satellite, reference) for reference in references.tolist()]
    rows = [unknown_own_raw(spec, EPHEMERIS, row) | row for row in rows]
    names = {name for row in rows for name in row}
    return {name: np.array([row.get(name, 0) for row in rows]) for name in names}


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
