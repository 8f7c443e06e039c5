"""A parameter set: the integers that are broadcast for one satellite and one span of time."""

import dataclasses
import re
import string
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from navmsg.codec import calendar_days
from navmsg.codec.gnss.clock_messages import CLOCK_TYPES
from navmsg.codec.gnss.usage import Raw, span_of_use
from navmsg.codec.layout import (
    ABOUT_SATELLITE,
    ABOUT_TRANSMITTER,
    EPHEMERIS,
    MOST_PLACES,
    MOST_WEEKS,
    WEEK_S,
    SetLayout,
)
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, RangeError, advice, suggestion

SECOND = 10**9
WEEK = WEEK_S * SECOND
GIVEN = {
    "satellite_number": range(1, 1 << 20),
    "satellite_system": range(26),
    "week": range(MOST_WEEKS),
    "transmit_week": range(MOST_WEEKS),
    "clock_message": CLOCK_TYPES,
    "place": range(2, MOST_PLACES + 1),
    "mjd": range(44_244, 124_593),  # 1980 to 2199
    "epoch": range(MOST_WEEKS * WEEK),
    "validity": range(1, 10**8),
    "sent": range(MOST_WEEKS * WEEK),
    "frequency_number": range(-7, 25),
    "almanac_health": range(2),
}
"""What may be given beside a set's fields, and its possible values."""
_LETTERS = string.ascii_uppercase


def satellite_values(spec: SpecData, name: str) -> dict[str, int]:
    """The parameters that name a satellite. Letters count from A = 0."""
    match = re.fullmatch(r"([A-Z])([0-9]+)", name)
    if match is None:
        raise RangeError(f"a frame names a satellite by a letter and a number (L74), not {name!r}")
    letter, number = match.groups()
    names_any_system = "satellite_system" in spec.carriers or spec.time.epoch_is_outside
    if not names_any_system and letter != spec.system:
        raise RangeError(f"{spec.name} carries only satellites of system {spec.system}, not {name}")
    return {"satellite_system": _LETTERS.index(letter), "satellite_number": int(number)}


def given_system(spec: SpecData, name: str) -> dict[str, int]:
    """A satellite's letter, if it is not the spec's and must travel outside with the epoch."""
    if "satellite_system" in spec.carriers or name[0] == spec.system:
        return {}
    return {"satellite_system": satellite_values(spec, name)["satellite_system"]}


def span_about_reference(
    spec: SpecData, validity_s: float, raw: Raw | None = None
) -> tuple[float, float]:
    """The first and last time at which a set is used, in seconds from its reference time."""
    if spec.time.valid_from_reference:
        return 0.0, validity_s
    return span_of_use(spec.name, validity_s, raw)


@dataclass(frozen=True)
class ParameterSet:
    """The raw integer of every data field of a spec. All else is derived from those.

    spec: the message format.
    raw: the integers, by the name of their field.
    kind: "ephemeris" for a satellite's own set, or another kind that the spec has.

    >>> import navmsg
    >>> spec = navmsg.load_spec("gps-lnav")
    >>> raw = dict.fromkeys(spec.fields, 0) | {"crs": 48}
    >>> ParameterSet(spec, raw).values["crs"]  # m
    1.5
    """

    spec: SpecData
    raw: Mapping[str, int]
    kind: str = EPHEMERIS
    given: Mapping[str, int] = dataclasses.field(default_factory=dict)
    """What the fields do not say: "satellite_number", the whole "week" or "transmit_week", and
    for CNAV the "clock_message", if the clock came from another type than 30. In GLONASS
    time, the date as "mjd". If the epoch travels outside the message, the "epoch" in GPS ns, and
    the "validity" in s if it is not the spec's. For frames that state no transmit time, when they
    were "sent", in GPS ns. A GLONASS satellite's "frequency_number" and "almanac_health".
    The "place", if its kind has several in the messages and it is not in the first.
    """
    source: int = dataclasses.field(default=0, compare=False)
    """The Galileo signals it came from, as the data-source bits of RINEX; 0 if unknown."""

    def __post_init__(self) -> None:
        if self.kind not in self.spec.layouts:
            known = suggestion(self.kind, self.spec.layouts)
            raise NavmsgError(f"{self.spec.name} has no set of the kind {self.kind!r}; {known}")
        self._check_given()
        self._check_raw()
        self._check_given_against_raw()
        in_order = {name: self.raw[name] for name in self.layout.fields}
        object.__setattr__(self, "raw", MappingProxyType(in_order))

    def _check_raw(self) -> None:
        fields = self.layout.fields
        if unknown := self.raw.keys() - fields.keys():
            name = unknown.pop()
            raise NavmsgError(f"{self.spec.name} has no field {name!r}; {suggestion(name, fields)}")
        for name, field in fields.items():
            if name not in self.raw:
                raise NavmsgError(f"the field {name!r} has no value")
            field.check_raw(self.raw[name])
        for field in self.layout.unavailable:
            if self.raw[field.name] != field.lowest_raw:
                raise NavmsgError(
                    f"the set's messages do not carry {field.name!r}, so it must be"
                    f" {field.lowest_raw}, which means not available"
                )

    def _check_given_against_raw(self) -> None:
        """A given week must differ from its field by whole rollovers, and a date agree too."""
        if "mjd" in self.given and calendar_days.states_day(self.values):
            for name, part in calendar_days.date_parts(self.given["mjd"]).items():
                if self.values.get(name, 0) not in (0, part):
                    raise NavmsgError(f"the given mjd {self.given['mjd']} contradicts {name}")
        for name, value in self.given.items():
            carrier = self.layout.carriers.get(name)
            if carrier and (value - carrier.to_value(self.raw[carrier.name])) % (1 << carrier.bits):
                raise NavmsgError(
                    f"the given {name} {value} contradicts the field {carrier.name!r}"
                )

    def _check_given(self) -> None:
        for name, value in self.given.items():
            if type(value) is not int or value not in GIVEN.get(name, ()):
                raise NavmsgError(
                    f"{name} = {value!r} cannot be given; only {', '.join(GIVEN)} can"
                )
        time = self.spec.time
        if self.given.keys() & {"epoch", "validity"} and not time.epoch_is_outside:
            raise NavmsgError(f"the frames of {self.spec.name} state their own epoch and validity")
        if "mjd" in self.given and not time.counts_days:
            raise NavmsgError(f"{self.spec.name} counts weeks, so no mjd can be given")

    def __hash__(self) -> int:
        return hash((self.spec, self.kind, *self.raw.values()))

    def __reduce__(
        self,
    ) -> tuple[type, tuple[SpecData, dict[str, int], str, Mapping[str, int], int]]:
        return ParameterSet, (self.spec, dict(self.raw), self.kind, self.given, self.source)

    def __repr__(self) -> str:
        if self.layout.kind.is_further:
            about = f" about {self.subject}" if self.subject else ""
            return f"<{self.spec.name} {self.kind} set{about}>"
        return f"<{self.spec.name} set of {self.satellite or self.kind}, issue {self.issue}>"

    @property
    def layout(self) -> SetLayout:
        given = self.given
        return self.spec.layout_of(self.kind, given.get("clock_message"), given.get("place", 1))

    @cached_property
    def values(self) -> Mapping[str, float]:
        """Every parameter in SI, by its name. One that is not available is NaN.

        Times are as broadcast, in the spec's own time system.
        """
        carriers = self.layout.carriers
        values = {name: field.to_value(self.raw[field.name]) for name, field in carriers.items()}
        values.update(self.given)
        values.pop("place", None)
        time = self.spec.time
        if "epoch" in self.given:
            values["week"], values["time_of_week"] = time.week_and_seconds(self.given["epoch"])
        elif time.counts_days:
            values |= calendar_days.as_weeks(values)
        elif "week" not in values and "time_of_week" in values:
            # The reference time is the one within half a week of the transmit time.
            weeks_later = round((values["transmit_time"] - values["time_of_week"]) / WEEK_S)
            values["week"] = values.get("transmit_week", 0) + weeks_later
        return MappingProxyType(values)

    @property
    def satellite(self) -> str:
        """The sender, as a letter and a number. A system code that is no letter shows as "?".

        Empty for a set that does not name its sender, and number 00 if the number is unknown.
        """
        if "satellite_number" not in self.values:
            return f"{self.spec.system}00" if self.spec.by_channel else ""
        return self._satellite_name(
            self.values.get("satellite_system"), self.values["satellite_number"]
        )

    @property
    def subject(self) -> str:
        """The satellite that the set is about: its sender, or the one that an almanac names.

        Empty for a set about none, such as the ionosphere.
        """
        about, values = self.layout.kind.about, self.values
        if about == ABOUT_SATELLITE:
            code = values.get("subject_system", values.get("satellite_system"))
            return self._satellite_name(code, values["subject_number"])
        return self.satellite if about == ABOUT_TRANSMITTER else ""

    def _satellite_name(self, system_code: float | None, number: float) -> str:
        letter = self.spec.system
        if system_code is not None:
            letter = _LETTERS[int(system_code)] if 0 <= system_code < len(_LETTERS) else "?"
        return f"{letter}{int(number):02d}"

    @property
    def reference_time(self) -> int:
        """GPS nanoseconds."""
        if "epoch" in self.given:
            return self.given["epoch"]
        if "time_of_week" not in self.values:
            raise NavmsgError(self._why_no_reference_time())
        return self.spec.time.at(self.values["week"], self.values["time_of_week"])

    def _why_no_reference_time(self) -> str:
        name = self.spec.name
        if self.spec.time.epoch_is_outside:
            remedy = advice("--epoch", "give --epoch", library="give epoch= when decoding")
            return f"the epoch of {name} travels outside the message{remedy}"
        if "time_of_day" in self.values:
            return f"this set of {name} states no date; give near= when decoding"
        return f"a {self.kind} set of {name} has no reference time"

    @property
    def transmit_time(self) -> int:
        """For frames that say when they were sent: the first such time, in GPS nanoseconds."""
        if "sent" in self.given:
            return self.given["sent"]
        carriers = self.layout.carriers
        seconds = self.values["transmit_time"]
        if "week" in carriers and "transmit_week" not in self.values:
            period = carriers["transmit_time"].period_s
            seconds += period * round((self.values.get("time_of_week", seconds) - seconds) / period)
            return self.spec.time.at(self.values["week"], seconds)
        return self.spec.time.at(self.values.get("transmit_week", 0), seconds)

    @property
    def valid_span(self) -> tuple[int, int]:
        """The first and last time at which the set is used, in GPS nanoseconds.

        That is about the reference time; for Galileo from toe on; for GPS LNAV by the fit flag
        and IODC. A set with no reference time is used from when it was sent, and one of a further
        kind that states no validity holds until another replaces it. A clock set holds from its
        reference time on.
        """
        kind = self.layout.kind
        if kind.is_further:
            return self._further_span(self.values.get("validity", kind.validity_s))
        validity = self.values.get("validity", kind.validity_s or self.spec.validity_s)
        first, last = span_about_reference(self.spec, validity, self.raw)
        reference = self.reference_time
        return reference + round(first * SECOND), reference + round(last * SECOND)

    def _further_span(self, validity_s: float | None) -> tuple[int, int]:
        always = (0, MOST_WEEKS * WEEK)
        if validity_s is None:
            return always
        validity = round(validity_s * SECOND)
        if self.is_clock:
            return self.reference_time, self.reference_time + validity
        if "time_of_week" in self.values:
            return self.reference_time - validity // 2, self.reference_time + validity // 2
        if "transmit_time" in self.values or "sent" in self.given:
            return self.transmit_time, self.transmit_time + validity
        return always

    @property
    def issue(self) -> int:
        """The issue of data, or 0 if the spec has none."""
        return int(self.values.get("issue", 0))

    @property
    def healthy(self) -> bool:
        """By the health field alone. `evaluate` also heeds the accuracy and the alert flag."""
        field = self.layout.carriers.get("health")
        if field is None:
            return True
        health = int(self.values["health"])
        return health == 0 if field.mask is None else health & field.mask == 0

    @property
    def is_clock(self) -> bool:
        """Whether it is a satellite's clock, sent apart from the ephemeris."""
        return self.kind == self.spec.clock_kind

    @property
    def has_clock(self) -> bool:
        return "af0" in self.values and self.values.get("has_clock", 1) != 0


class Topic(NamedTuple):
    """A set replaces earlier ones of its topic, and no others."""

    kind: str
    subject: str
    variant: int
    """The raw integer of the other time system or of the region; 0 if no field states one."""


def topic_of(parameter_set: ParameterSet) -> Topic:
    field = parameter_set.layout.variant_field
    variant = parameter_set.raw[field.name] if field else 0
    return Topic(parameter_set.kind, parameter_set.subject, variant)


def decoded_set(
    spec: SpecData, raw: dict[str, int], kind: str, given: dict[str, int], source: int
) -> ParameterSet:
    """A set from integers that were unpacked from frames, in the order of its layout's fields.

    Such integers cannot be out of range, and checking them would take longer than decoding.
    """
    parameter_set = object.__new__(ParameterSet)
    vars(parameter_set).update(
        spec=spec, raw=MappingProxyType(raw), kind=kind, given=given, source=source
    )
    return parameter_set
