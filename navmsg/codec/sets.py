"""A parameter set: the integers that are broadcast for one satellite and one span of time."""

import re
import string
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING

from navmsg.codec.layout import EPHEMERIS, SetLayout
from navmsg.errors import NavmsgError, RangeError, suggestion

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec

_SECOND = 10**9
_WEEK_SECONDS = 604_800
_LETTERS = string.ascii_uppercase


def satellite_values(spec: "Spec", name: str) -> dict[str, int]:
    """The parameters that name a satellite. Letters count from A = 0."""
    match = re.fullmatch(r"([A-Z])([0-9]+)", name)
    if match is None:
        raise RangeError(f"a frame names a satellite by a letter and a number (L74), not {name!r}")
    if "satellite_system" not in spec.carriers and match[1] != spec.system:
        raise RangeError(f"{spec.name} carries only satellites of system {spec.system}, not {name}")
    return {"satellite_system": _LETTERS.index(match[1]), "satellite_number": int(match[2])}


@dataclass(frozen=True)
class ParameterSet:
    """The raw integer of every data field of a spec. All else is derived from those."""

    spec: "Spec"
    raw: Mapping[str, int]
    kind: str = EPHEMERIS

    def __post_init__(self) -> None:
        if self.kind not in self.spec.layouts:
            known = suggestion(self.kind, self.spec.layouts)
            raise NavmsgError(f"{self.spec.name} has no set of the kind {self.kind!r}; {known}")
        fields = self.layout.fields
        for name in self.raw.keys() - fields.keys():
            raise NavmsgError(f"{self.spec.name} has no field {name!r}; {suggestion(name, fields)}")
        for name, field in fields.items():
            if name not in self.raw:
                raise NavmsgError(f"the field {name!r} has no value")
            field.check_raw(self.raw[name])
        object.__setattr__(self, "raw", MappingProxyType({n: self.raw[n] for n in fields}))

    def __hash__(self) -> int:
        return hash((self.spec, self.kind, *self.raw.values()))

    def __reduce__(self) -> tuple[type, tuple["Spec", dict[str, int], str]]:
        return ParameterSet, (self.spec, dict(self.raw), self.kind)

    def __repr__(self) -> str:
        return f"<{self.spec.name} set of {self.satellite or self.kind}, issue {self.issue}>"

    @property
    def layout(self) -> SetLayout:
        return self.spec.layouts[self.kind]

    @cached_property
    def values(self) -> Mapping[str, float]:
        """Every parameter in SI, by its name in the model."""
        carriers = self.layout.carriers
        return MappingProxyType({n: f.to_value(self.raw[f.name]) for n, f in carriers.items()})

    @property
    def satellite(self) -> str:
        """A letter and a number. A system code that stands for no letter shows as "?".

        Empty for a set that serves the whole constellation.
        """
        if "satellite_number" not in self.values:
            return ""
        code = self.values.get("satellite_system", _LETTERS.index(self.spec.system))
        letter = _LETTERS[int(code)] if 0 <= code < len(_LETTERS) else "?"
        return f"{letter}{int(self.values['satellite_number']):02d}"

    @property
    def reference_time(self) -> int:
        """GPS nanoseconds."""
        week, seconds = int(self.values["week"]), self.values["time_of_week"]
        return week * _WEEK_SECONDS * _SECOND + round(seconds * _SECOND)

    @property
    def valid_span(self) -> tuple[int, int]:
        """The first and last time for which the set holds. The reference time lies midway."""
        half = round(self.values.get("validity", self.spec.validity_s) * _SECOND / 2)
        return self.reference_time - half, self.reference_time + half

    @property
    def issue(self) -> int:
        return int(self.values.get("issue", 0))

    @property
    def healthy(self) -> bool:
        return self.values.get("health", 0) == 0

    @property
    def has_clock(self) -> bool:
        return "af0" in self.values and self.values.get("has_clock", 1) != 0
