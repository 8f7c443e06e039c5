"""What is declared of a kind of set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from navmsg.codec.vocabulary import ABOUT_NONE
from navmsg.geo.earth_orientation import OrientationTable


class ProviderData(NamedTuple):
    """What the provider knows beside the orbits."""

    orientation: OrientationTable


@dataclass(frozen=True, eq=False)
class SetKind:
    """A kind of set beside the ephemeris."""

    name: str
    """As a spec writes it after `set =`."""
    title: str
    """For messages and documents."""
    parameters: Mapping[str, str]
    """The SI unit of each. Reference time, validity and issue come with every kind."""
    c_tag: str
    """Marks its fields in the generated C."""
    values_at: Callable[[int, ProviderData], dict[str, float]] | None = None
    """If navmsg knows them: the parameters in SI for a reference time in GPS ns, from what was
    known before it."""
    message_title: str | None = None
    """The title as it stands before the word "message", if that differs."""
    required: tuple[tuple[str, ...], ...] = ()
    """Of each group of parameters, a spec must carry one. Any other is zero if it is absent."""
    about: str = ABOUT_NONE
    """As the key `about` of a spec."""
    dated: bool = True
    """Whether it must have a reference time."""
    meaning: str = ""
    """The built-in kind whose user algorithm applies to it; empty if none does."""


def each(*parameters: str) -> tuple[tuple[str, ...], ...]:
    """As `SetKind.required`: all of these, with no alternatives."""
    return tuple((name,) for name in parameters)
