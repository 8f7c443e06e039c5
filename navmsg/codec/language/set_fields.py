"""Checking the messages of one kind of set against each other."""

from collections.abc import Collection, Mapping

from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import EPHEMERIS, MOST_WEEKS, SATELLITE_PARAMETERS, Field, Message

LONGEST_S = 10**8
_LIMITS = {  # so that times stay within 64-bit nanoseconds
    **dict.fromkeys(("week", "transmit_week"), MOST_WEEKS),
    **dict.fromkeys(("time_of_week", "transmit_time", "validity", "time_of_day"), LONGEST_S),
}


class SetFields:
    """The fields and messages of one kind of set, with the tables that errors point at."""

    def __init__(self, kind: str, units: Mapping[str, str]) -> None:
        self.kind = kind
        self.units = units
        self.carriers: dict[str, Field] = {}
        self.messages: list[tuple[Message, TomlTable]] = []
        self._fields: dict[str, Field] = {}
        self._carrier_tables: dict[str, TomlTable] = {}
        self._own_tables: dict[str, TomlTable] = {}

    def add_field(self, field: Field, table: TomlTable) -> None:
        if self._fields.setdefault(field.name, field) != field:
            table.fail("another message has a field of this name that is defined differently")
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
        if len(self.messages) < 2:
            return
        label = "issue" if "issue" in self.carriers else "time_of_week"
        satellite = []
        if not by_channel:
            satellite = [name for name in SATELLITE_PARAMETERS if name in self.carriers]
        for message, table in self.messages:
            fields = message.fields.values()
            carried = {field.parameter for field in fields if not field.volatile_in}
            needed = satellite if table.get("standalone", bool, False) else [label, *satellite]
            for parameter in needed:
                if parameter not in carried:
                    table.fail(f"each message of a set that spans several must carry {parameter}")

    def require_one_of(self, *parameters: str, model: TomlTable) -> None:
        """Exactly one of these must be carried. If none is, the error points at `model`."""
        carried = [name for name in parameters if name in self.carriers]
        if not carried:
            where = "" if self.kind == EPHEMERIS else f' in a message with set = "{self.kind}"'
            model.fail(f"missing parameter: no field carries {' or '.join(parameters)}{where}")
        _, *surplus = carried
        if surplus:
            self._carrier_tables[surplus[0]].fail(f"carry only one of {' and '.join(carried)}")
