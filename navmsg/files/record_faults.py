"""The bad records of a navigation file: each costs only itself, unless most are bad."""

from navmsg.errors import NavmsgError, count, warn

_SHOWN = 3


class Faults:
    def __init__(self, noun: str) -> None:
        self._noun, self._first = noun, list[str]()
        self.bad = 0

    def add(self, fault: str) -> None:
        """`fault` names the line and the cause."""
        self.bad += 1
        if len(self._first) < _SHOWN:
            self._first.append(fault)

    def report(self, source: str, good: int) -> None:
        """Warn of the bad records, or refuse the file if they outnumber the good ones."""
        if self.bad > good:
            total = count(self.bad + good, self._noun)
            raise NavmsgError(f"{source}: {self._first[0]}; {self.bad} of {total} cannot be read")
        if self.bad:
            more = f"; and {self.bad - _SHOWN} more" if self.bad > _SHOWN else ""
            faults = "; ".join(self._first)
            warn(f"{source}: {count(self.bad, f'bad {self._noun}')} left out: {faults}{more}")
