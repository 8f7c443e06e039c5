"""The Earth-orientation message of a long-term epoch."""

import zlib

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.layout import ORIENTATION
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import warn
from navmsg.fitting.headers import header_values
from navmsg.fitting.quantiser import make_sets, round_values
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.sky import Orientation
from navmsg.geo.time import SECOND, format_time


def fit_orientation(spec: Spec, table: OrientationTable, epoch: int) -> ParameterSet:
    """Straight lines through the last values before the epoch."""
    starts, rates = table.trend(epoch)
    if table.predicted_from < epoch <= table.times[-1]:
        warn(
            f"{table.source} has only forecasts of the Earth's orientation from"
            f" {format_time(table.predicted_from)[:10]} on"
        )
    lines: dict[str, Floats] = {}
    for name, start, rate in zip(Orientation._fields, starts, rates, strict=True):
        lines |= {name: np.array([start]), f"{name}_dot": np.array([rate])}
    raw = round_values(spec.layouts[ORIENTATION], lines)
    # The issue of data follows the content, so that messages of two fits do not pair up.
    content = zlib.crc32(np.concatenate(list(raw.values())).astype("<i8").tobytes())
    validity = round(spec.validity_s * SECOND)
    header = header_values(spec, "", np.array([epoch]), validity, np.array([content]))
    return make_sets(
        spec,
        raw | round_values(spec.layouts[ORIENTATION], header),
        "",
        np.array([epoch]),
        ORIENTATION,
    )[0]
