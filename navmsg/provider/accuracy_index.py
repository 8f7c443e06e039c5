"""The accuracy index of each set, where the user gives none.

It bounds the SISRE at each epoch of the set's validity. That of an ephemeris covers its orbit, and
its clock if it has one. That of a clock set covers the clock and the orbit that is used with it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from navmsg.codec.kinds.clock import FINAL_ACCURACY_INDEX
from navmsg.codec.kinds.satellite_terms import index_bounding
from navmsg.codec.layout import EPHEMERIS, Field
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import count, warn
from navmsg.fitting.results import FittedSets
from navmsg.geo.orbits import Track
from navmsg.provider.accuracy_forecast import AccuracyForecast
from navmsg.provider.accuracy_of_fits import AccuracyOfFits
from navmsg.provider.ephemeris_values import computed_index_fields
from navmsg.provider.given_values import raw_in_force
from navmsg.provider.held_attitude import HeldAttitude
from navmsg.provider.request import FitRequest

Bounds = Callable[[ParameterSet], tuple[float, float]]
"""In m, at the start and at the end of a set's validity; NaN if there is none."""


def state_predicted_accuracy(
    sets: FittedSets,
    known: Mapping[str, Track],
    attitudes: Mapping[ParameterSet, HeldAttitude],
    request: FitRequest,
) -> None:
    """Fill in the indices from what was known when each set was made.

    known: the operator's input, of the centres of mass.
    attitudes: by ephemeris, if those describe an antenna.
    """
    noise = request.operation.noise
    bounds = {
        name: AccuracyForecast(sets, ephemerides, known[name], attitudes, noise).bounds
        for name, ephemerides in _ephemerides_to_assess(sets, request.spec).items()
    }
    _state(sets, bounds, request)


def state_fitted_accuracy(sets: FittedSets, request: FitRequest) -> None:
    """Fill in the indices of a fit with hindsight, from its residuals."""
    bounds = {
        name: AccuracyOfFits(ephemerides, sets.truth[name]).bounds
        for name, ephemerides in _ephemerides_to_assess(sets, request.spec).items()
    }
    _state(sets, bounds, request)


def _ephemerides_to_assess(
    sets: Sequence[ParameterSet], spec: SpecData
) -> dict[str, list[ParameterSet]]:
    """By satellite; none if no set has an index to compute."""
    by_satellite = defaultdict(list)
    if any(computed_index_fields(spec, kind) for kind in {each.kind for each in sets}):
        for parameter_set in sets:
            if parameter_set.kind == EPHEMERIS:
                by_satellite[parameter_set.satellite].append(parameter_set)
    return by_satellite


def _state(sets: FittedSets, bounds: Mapping[str, Bounds], request: FitRequest) -> None:
    if not bounds:
        return
    writer = _IndexWriter(request, {each.kind for each in sets})
    sets.replace_sets([writer.with_index(each, bounds.get(each.satellite)) for each in sets])
    if writer.understated:
        warn(
            f"{request.spec.name}: the error may pass the worst accuracy that the index can state,"
            f" {count(writer.understated, 'time')}"
        )


class _IndexWriter:
    def __init__(self, request: FitRequest, kinds: Iterable[str]) -> None:
        self._values = request.given_values
        self._fields = {kind: computed_index_fields(request.spec, kind) for kind in kinds}
        scale = request.spec.meanings.accuracy
        self._metres = scale.metres if scale else {}
        self.understated = 0
        """The indices whose bound lies beyond a scale that has no way to say so."""

    def with_index(self, parameter_set: ParameterSet, bounds: Bounds | None) -> ParameterSet:
        fields = self._fields[parameter_set.kind]
        if not fields or bounds is None:
            return parameter_set
        given = raw_in_force(
            self._values.of(parameter_set.kind),
            parameter_set.satellite,
            parameter_set.reference_time,
        )
        first_field, *_ = fields
        if first_field.name in given:
            raw = {field.name: given.get(field.name, given[first_field.name]) for field in fields}
        else:
            raw = self._computed_raw(fields, *bounds(parameter_set))
            raw |= {name: given[name] for name in raw.keys() & given.keys()}
        return replace(parameter_set, raw={**parameter_set.raw, **raw})

    def _computed_raw(self, fields: list[Field], at_start: float, at_end: float) -> dict[str, int]:
        metres = [at_start, at_end]
        if fields[-1].parameter != FINAL_ACCURACY_INDEX:
            metres = [float(np.max(metres))]  # one index must serve throughout
        return {
            field.name: self._index(field, bound)
            for field, bound in zip(fields, metres, strict=True)
        }

    def _index(self, field: Field, metres: float) -> int:
        """The best that bounds so many metres; failing that, "no accuracy", or else the worst."""
        lowest, highest = field.raw_range
        usable = {
            index: bound
            for index, bound in self._metres.items()
            if lowest <= index <= highest and index != field.not_available
        }
        if (index := index_bounding(usable, metres)) is not None:
            return index
        if field.not_available is not None:
            return field.not_available
        if highest in usable and not math.isnan(metres):
            self.understated += 1
        return highest
