"""What a spec's tables [accuracy], [group_delays] and [constants] say, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class AccuracyScale(NamedTuple):
    field: str  # the name of the field that holds the index
    metres: dict[int, float]  # by index


@dataclass(frozen=True)
class KindConstants:
    """What the sets of one kind have in common and do not send."""

    added: Mapping[str, float] = field(default_factory=dict)
    """In SI, by parameter: added to its field's value, or to zero if it has no field."""
    added_by_satellite: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    """In place of those, for sets about the satellites of some numbers."""
    other_system: str | None = None
    """For a time offset, the other time system."""
    other_system_by_id: Mapping[int, str] = field(default_factory=dict)
    """Or that for each value of the parameter other_system."""

    def for_satellite(self, number: int | None) -> dict[str, float]:
        special = {} if number is None else self.added_by_satellite.get(number, {})
        return {**self.added, **special}


@dataclass(frozen=True)
class MeaningTables:
    accuracy: AccuracyScale | None = None
    group_delays: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By signal, the factor of each field in what is taken from the clock."""
    constants: Mapping[str, KindConstants] = field(default_factory=dict)
    """By kind of set."""

    def __bool__(self) -> bool:
        return bool(self.accuracy or self.group_delays or self.constants)
