"""Writing CCSDS orbit ephemeris messages, as text and as XML."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from navmsg.errors import advice, warn
from navmsg.files.xml_writing import DECLARATION, xml_elements
from navmsg.formats.orbits.ccsds import KM, STATE_KEYS
from navmsg.formats.orbits.samples import with_velocities
from navmsg.geo.orbits import Orbits, Track, unbroken_runs
from navmsg.geo.time import format_times


class _Segment(NamedTuple):
    metadata: dict[str, str]
    states: list[list[str]]  # each in the order of STATE_KEYS


def _segment(name: str, track: Track) -> _Segment:
    epochs = format_times(track.times)
    metadata = {
        "OBJECT_NAME": name,
        "OBJECT_ID": name,
        "CENTER_NAME": "EARTH",
        "REF_FRAME": "ITRF",
        "TIME_SYSTEM": "GPS",
        "START_TIME": epochs[0],
        "STOP_TIME": epochs[-1],
    }
    positions = (track.positions / KM).tolist()
    velocities = (track.velocities / KM).tolist()
    states = []
    for epoch, position, velocity in zip(epochs, positions, velocities, strict=True):
        states.append([epoch, *(f"{x:.8f}" for x in position), *(f"{v:.11f}" for v in velocity)])
    return _Segment(metadata, states)


def _segments(orbits: Orbits) -> Iterator[_Segment]:
    """A segment ends at each gap or manoeuvre, so that no reader interpolates across it."""
    if len(orbits) > 1:
        warn(
            f"the standard allows an OEM one object, and this one holds {len(orbits)}: navmsg reads"
            " it, but other programs may refuse it"
            + advice("--sat", "write one at a time with --sat", "write one at a time with select()")
        )
    for name, track in with_velocities(orbits, "an OEM").items():
        for rows in unbroken_runs(track):
            yield _segment(name, track[rows])


def _header() -> dict[str, str]:
    return {"CREATION_DATE": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "navmsg"}


def format_oem(orbits: Orbits) -> str:
    def keys(values: dict[str, str]) -> list[str]:
        return [f"{key} = {value}" for key, value in values.items()]

    lines = keys({"CCSDS_OEM_VERS": "2.0", **_header()})
    for metadata, states in _segments(orbits):
        lines += ["", "META_START", *keys(metadata), "META_STOP", *map(" ".join, states)]
    return "\n".join(lines) + "\n"


def format_oem_xml(orbits: Orbits) -> str:
    lines = [DECLARATION, '<oem id="CCSDS_OEM_VERS" version="2.0">']
    lines += [xml_elements({"header": _header()}), "<body>"]
    for metadata, states in _segments(orbits):
        lines += ["<segment>", xml_elements({"metadata": metadata}), "<data>"]
        for state in states:
            lines.append(xml_elements({"stateVector": dict(zip(STATE_KEYS, state, strict=True))}))
        lines += ["</data>", "</segment>"]
    return "\n".join([*lines, "</body>", "</oem>", ""])
