"""The sets that a whole constellation shares at an epoch: one of each kind that a model needs."""

import copy
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.kinds.declaration import ProviderData, SetKind
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, RangeError
from navmsg.fitting.headers import header_values
from navmsg.fitting.quantiser.rounding import round_values
from navmsg.fitting.results import FitOptions
from navmsg.fitting.set_making import make_sets
from navmsg.geo.time import SECOND, format_time
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel


class SharedSetError(Exception):
    """The set of one kind cannot be made for an epoch, which costs the satellites theirs."""

    def __init__(self, kind: SetKind, error: NavmsgError) -> None:
        super().__init__(str(error))
        self.cause = f"no {kind.title}"
        self.error = error


@contextmanager
def _making(kind: SetKind) -> Iterator[None]:
    try:
        yield
    except NavmsgError as error:
        raise SharedSetError(kind, error) from error


def _integers(spec: SpecData, kind: SetKind, options: FitOptions, epoch: int) -> dict[str, Ints]:
    assert options.orientation is not None  # the provider reads it for a model with needs
    assert kind.values_at is not None
    values = kind.values_at(epoch, ProviderData(options.orientation))
    columns = {name: np.array([value]) for name, value in values.items()}
    return round_values(spec.layouts[kind.name], columns)


def _checksum(integers: Mapping[SetKind, Mapping[str, Ints]]) -> int:
    columns = [column for raw in integers.values() for column in raw.values()]
    return zlib.crc32(np.array(columns, dtype="<i8").tobytes())


def make_shared_sets(
    spec: SpecData,
    kinds: Sequence[SetKind],
    options: FitOptions,
    epoch: int,
    serial: int | None = None,
) -> list[ParameterSet]:
    """One set of each kind, all of one issue of data. Raises SharedSetError."""
    integers = {}
    for kind in kinds:
        with _making(kind):
            integers[kind] = _integers(spec, kind, options, epoch)

    if serial is None:  # the issue follows the content, so that messages of two fits do not pair up
        serial = _checksum(integers)
    epochs = np.array([epoch])
    header = header_values(spec, "", epochs, round(spec.validity_s * SECOND), np.array([serial]))
    sets = []
    for kind, raw in integers.items():
        with _making(kind):
            raw_header = round_values(spec.layouts[kind.name], header)
            sets += make_sets(spec, raw | raw_header, "", epochs, kind.name)
            if sets[-1].reference_time != epoch:  # no receiver would pair it with the ephemeris
                raise RangeError(f"{kind.name} cannot state the time {format_time(epoch)}")
    return sets


def with_shared_values(model: ShortArcModel, shared: Mapping[str, float]) -> ShortArcModel:
    """A copy whose `states` gets the values of the shared sets too, as a receiver's does."""

    def states(values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        set_count = len(next(iter(values.values())))
        columns = {name: np.full(set_count, value) for name, value in shared.items()}
        return model.states({**columns, **values}, sets, elapsed)

    bound = copy.copy(model)
    bound.states = states  # type: ignore[method-assign]
    return bound
