"""Bad records of a file, each of which costs only itself."""

from typing import NamedTuple

from navmsg.errors import NavmsgError, count, warn

_SHOWN = 3  # faults that a warning spells out


class Fault(NamedTuple):
    line: int
    cause: str

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}"


class Damage:
    """Collects the faults of one file, to report them together. `noun` is its word for a record."""

    def __init__(self, source: str, noun: str = "record") -> None:
        self.source = source
        self.records = 0  # that are lost
        self._noun = noun
        self._fault_count = 0
        self._first_faults: list[Fault] = []  # no more, since a log may have any length

    def add(self, line: int, cause: object, records: int = 1) -> None:
        """Note a fault at a line, counted from 1, that costs so many records."""
        self.records += records
        self._fault_count += 1
        self._first_faults = sorted([*self._first_faults, Fault(line, str(cause))])[:_SHOWN]

    def report(self, good_records: int) -> None:
        """A warning, or an error if most of the file is bad."""
        if not self._first_faults:
            return
        faults = [str(fault) for fault in self._first_faults]
        if self.records > good_records or not good_records:
            total = self.records + good_records
            share = f" ({self.records} of {total} {self._noun}s are bad)" if total > 1 else ""
            raise NavmsgError(f"{self.source}: {faults[0]}{share}")
        if self._fault_count > _SHOWN:
            faults.append(f"and {self._fault_count - _SHOWN} more")
        lost = count(self.records, f"bad {self._noun}")
        warn(f"{self.source}: {lost} left out: {'; '.join(faults)}")
