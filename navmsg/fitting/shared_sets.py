"""The sets that a whole constellation shares at an epoch, such as Earth orientation."""

import zlib
from collections.abc import Sequence

import numpy as np

from navmsg.codec.kinds.declaration import ProviderData, SetKind
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.fitting.headers import header_values
from navmsg.fitting.quantiser import make_sets, round_values
from navmsg.geo.time import SECOND


def make_shared_sets(
    spec: SpecData, kinds: Sequence[SetKind], known: ProviderData, epoch: int
) -> list[ParameterSet]:
    """One set of each kind, all of one issue of data."""
    integers = {}
    for kind in kinds:
        values = {name: np.array([value]) for name, value in kind.values_at(epoch, known).items()}
        integers[kind.name] = round_values(spec.layouts[kind.name], values)
    # The issue of data follows the content, so that messages of two fits do not pair up.
    content = np.array([column for raw in integers.values() for column in raw.values()], "<i8")
    serial, epochs = np.array([zlib.crc32(content.tobytes())]), np.array([epoch])
    header = header_values(spec, "", epochs, round(spec.validity_s * SECOND), serial)
    return [
        one
        for name, raw in integers.items()
        for one in make_sets(spec, raw | round_values(spec.layouts[name], header), "", epochs, name)
    ]
