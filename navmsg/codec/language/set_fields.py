"""Checking the messages of one kind of set against each other."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from navmsg.codec.kinds.declaration import SetKind
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import (
    EPHEMERIS,
    MOST_WEEKS,
    SATELLITE_PARAMETERS,
    SUBJECT_PARAMETERS,
    Field,
    Kind,
    Message,
    Place,
)

LONGEST_S = 10**8
_LIMITS = {  # so that times stay within 64-bit nanoseconds
    **dict.fromkeys(("week", "transmit_week"), MOST_WEEKS),
    **dict.fromkeys(("time_of_week", "transmit_time", "validity", "time_of_day"), LONGEST_S),
}


class KindTerms(NamedTuple):
    """A kind of set, and what its fields may carry."""

    kind: Kind
    units: Mapping[str, str]
    built_in: SetKind | None = None
    table: TomlTable | None = None  # if the spec declares it


def absent_tables(table: TomlTable) -> list[TomlTable]:
    """Those under the key `absent` of a table [[set]], which holds one or a list."""
    if isinstance(table.content.get("absent"), dict):
        return [table.table("absent")]
    return list(table.tables("absent", "absent", []))


class SetFields:
    """The fields and messages of the set in one place, with the tables that errors point at."""

    def __init__(self, terms: KindTerms, place: Place) -> None:
        self.terms = terms
        self.place = place
        self.kind = place.kind
        self._part_bits: dict[str, dict[str, int]] = {}  # of each field that spans messages
        self.carriers: dict[str, Field] = {}
        self.messages: list[tuple[Message, TomlTable]] = []
        self.fields: dict[str, Field] = {}
        self._carrier_tables: dict[str, TomlTable] = {}
        self._own_tables: dict[str, TomlTable] = {}

    def add_field(self, field: Field, table: TomlTable) -> None:
        if field.part_of:
            self._part_bits.setdefault(field.part_of.name, {})[field.name] = field.bits
            field = field.part_of
        if self.fields.setdefault(field.name, field) != field:
            table.fail(
                "another message has a field of this name that is defined differently; within the"
                f" set {self.kind}, one name is one field, so rename this one"
            )
        if field.parameter is None:
            return
        if field.is_own:
            self._own_tables.setdefault(field.parameter, table)
        carrier = self.carriers.setdefault(field.parameter, field)
        self._carrier_tables.setdefault(field.parameter, table)
        if carrier.name != field.name and not (carrier.volatile_in and field.volatile_in):
            table.fail(f"the field {carrier.name!r} already carries {field.parameter}")
        limit = _LIMITS.get(field.parameter)
        if limit and max(map(abs, field.range)) > limit:
            table.fail(f"the range of {field.parameter} must stay within {limit}")

    def check_own_names(self, built_in: Collection[str]) -> None:
        """A built-in name would feed a model, which knows neither the unit nor "not available"."""
        for name, table in self._own_tables.items():
            if name in built_in:
                table.fail(
                    f"{name} is a built-in parameter; carry it with 'parameter', or take another"
                    " name",
                    "own_parameter",
                )

    def check_joinable(self, by_channel: bool) -> None:
        """Each message of a set that spans several must say to which set it belongs."""
        for name, parts in self._part_bits.items():
            if sum(parts.values()) != self.fields[name].bits:
                _, table = self.messages[-1]
                table.fail(f"the parts of the field {name!r} must all belong to the same sets")
        if len(self.messages) < 2:
            return
        label = "issue" if "issue" in self.carriers else "time_of_week"
        named = SUBJECT_PARAMETERS if by_channel else (*SATELLITE_PARAMETERS, *SUBJECT_PARAMETERS)
        satellite = [name for name in named if name in self.carriers]
        is_one_run = all(message.follows_s for message, _ in self.messages[1:])
        for index, (message, table) in enumerate(self.messages):
            fields = (message.fields[name] for name in message.own_names[self.place])
            carried = {field.parameter for field in fields if not field.volatile_in}
            if is_one_run or (index > 0 and message.follows_s):
                needed = [name for name in satellite if name in SATELLITE_PARAMETERS]
            elif table.get("standalone", bool, False) and "time_of_week" in self.carriers:
                needed = satellite
            else:
                needed = [label if label in self.carriers else "issue", *satellite]
            for parameter in needed:
                if parameter not in carried:
                    table.fail(
                        f"each message of a set that spans several must carry {parameter}"
                        + ("" if parameter in SATELLITE_PARAMETERS else ", or state follows_s")
                        + f"; this one is part of the set {self.kind}"
                    )

    def check_like(self, first: "SetFields") -> None:
        """Every place of a kind carries the parameters of the first, in the same fields."""
        _, table = self.messages[-1]
        for parameter in {**first.carriers, **self.carriers}:
            own, other = self.carriers.get(parameter), first.carriers.get(parameter)
            may_differ = any(field and field.volatile_in for field in (own, other))
            may_differ |= parameter in SUBJECT_PARAMETERS and own is not None and other is not None
            if own != other and not may_differ:
                table.fail(
                    f"{self.kind}.{self.place.number} and {self.kind}.1 must carry {parameter} in"
                    " fields that are defined alike; if they differ, declare two sets"
                )

    def check_absent(self) -> None:
        """The table [[set]] may mark a set as absent only by integers of its fields."""
        fields = {name.lower(): field for name, field in self.fields.items()}
        for table in absent_tables(self.terms.table) if self.terms.table else []:
            table.allow(name for name, field in fields.items() if not field.volatile_in)
            for name in table.content:
                table.integer(name, *fields[name].integer_range)

    def require_one_of(self, *parameters: str, model: TomlTable) -> None:
        """Exactly one of these must be carried. If none is, the error points at `model`."""
        carried = [name for name in parameters if name in self.carriers]
        if not carried:
            name = self.kind if self.place.number == 1 else f"{self.kind}.{self.place.number}"
            where = "" if name == EPHEMERIS else f' in a message with set = "{name}"'
            model.fail(f"missing parameter: no field carries {' or '.join(parameters)}{where}")
        _, *surplus = carried
        if surplus:
            self._carrier_tables[surplus[0]].fail(f"carry only one of {' and '.join(carried)}")
