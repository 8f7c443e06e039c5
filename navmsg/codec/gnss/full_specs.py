"""The two specs of a signal: one of its ephemeris, and one of its whole message."""

from typing import TypeVar

T = TypeVar("T")

FULL_SPECS = {
    name: f"{name}-full"
    for name in ("gps-lnav", "gps-cnav", "qzss-lnav", "qzss-cnav", "galileo-inav", "galileo-fnav")
}
"""The name of the spec of the whole message, by that of the spec of the ephemeris."""

_SIGNAL_NAMES = {full: name for name, full in FULL_SPECS.items()}


def signal_name(spec_name: str) -> str:
    """The name that both specs of a signal go by. Any other spec keeps its own.

    >>> signal_name("gps-lnav-full"), signal_name("gps-lnav"), signal_name("mine-full")
    ('gps-lnav', 'gps-lnav', 'mine-full')
    """
    return _SIGNAL_NAMES.get(spec_name, spec_name)


def with_full_specs(by_name: dict[str, T]) -> dict[str, T]:
    """A table by the name of a spec, with each entry also under that of the whole message."""
    return by_name | {full: by_name[name] for name, full in FULL_SPECS.items() if name in by_name}
