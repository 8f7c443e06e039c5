"""The sets that serve a whole constellation, paired with the satellites' sets that need them."""

from collections.abc import Mapping
from typing import NamedTuple

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.geo.time import format_time
from navmsg.models.registry import MODELS


class _Key(NamedTuple):
    """A shared set serves the satellites' sets of the same spec, reference time and issue."""

    kind: str
    spec: SpecData
    reference_time: int
    issue: int

    @classmethod
    def of(cls, kind: str, parameter_set: ParameterSet) -> "_Key":
        return cls(kind, parameter_set.spec, parameter_set.reference_time, parameter_set.issue)


def is_needed(parameter_set: ParameterSet) -> bool:
    """Whether its spec's model needs sets of its kind."""
    return any(kind.name == parameter_set.kind for kind in MODELS[parameter_set.spec.model].needs)


class SharedSets:
    def __init__(self) -> None:
        self._sets: dict[_Key, ParameterSet] = {}

    def add(self, shared: ParameterSet) -> None:
        self._sets[_Key.of(shared.kind, shared)] = shared

    def missing_for(self, ephemeris: ParameterSet) -> str | None:
        """A message that names a shared set which this one needs and lacks; else None."""
        for kind in MODELS[ephemeris.spec.model].needs:
            if _Key.of(kind.name, ephemeris) not in self._sets:
                return (
                    f"the {ephemeris.spec.name} set of {ephemeris.satellite} for"
                    f" {format_time(ephemeris.reference_time)} cannot be used without the"
                    f" {kind.message_title or kind.title} message of that epoch and issue"
                    f" {ephemeris.issue}"
                )
        return None

    def values_for(self, ephemeris: ParameterSet) -> Mapping[str, float]:
        """The set's own values, and those of the shared sets that it needs."""
        values = ephemeris.values
        for kind in MODELS[ephemeris.spec.model].needs:
            values = {**self._sets[_Key.of(kind.name, ephemeris)].values, **values}
        return values
