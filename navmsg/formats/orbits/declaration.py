"""What an orbit file format declares of itself.

A new format is one file that defines `FORMAT`, and its name in registry.py's `FORMAT_MODULES`.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from navmsg.files.io import PathLike
from navmsg.geo.orbits import Orbits


class OrbitText(NamedTuple):
    """A file to read, with what the user says about it."""

    text: str
    source: str  # the file's name, for messages
    eop: Sequence[PathLike] = ()  # files of Earth orientation, for inertial frames
    columns: Sequence[str] = ()  # names that stand in for a table's header


class WriteOptions(NamedTuple):
    path: PathLike
    sp3_version: str


class OrbitFormat(NamedTuple):
    name: str
    """As it stands in a refusal: "not SP3, EOF, ..."."""
    recognises: Callable[[OrbitText], bool]
    """By content, never by the file's name."""
    read: Callable[[OrbitText], Orbits]
    """It should end in `samples.checked_orbits`, which holds the checks that all formats share."""
    writers: Mapping[str, Callable[[Orbits, WriteOptions], str]]
    """By ending, in lower case with its dot. Empty for a format that is only read."""
