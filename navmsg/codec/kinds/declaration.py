"""What is declared of a kind of set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from navmsg.geo.earth_orientation import OrientationTable


class ProviderData(NamedTuple):
    """What the provider knows beside the orbits."""

    orientation: OrientationTable


@dataclass(frozen=True, eq=False)
class SetKind:
    """A kind of set that serves the whole constellation, and so names no satellite."""

    name: str
    """As a spec writes it after `set =`."""
    title: str
    """For messages and documents."""
    parameters: Mapping[str, str]
    """The SI unit of each. Reference time, validity and issue come with every kind."""
    c_tag: str
    """Marks its fields in the generated C."""
    values_at: Callable[[int, ProviderData], dict[str, float]]
    """The parameters in SI for a reference time in GPS ns, from what was known before it."""
    message_title: str | None = None
    """The title as it stands before the word "message", if that differs."""
