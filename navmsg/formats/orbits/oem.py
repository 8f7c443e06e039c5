"""CCSDS orbit ephemeris messages (OEM), as text and as XML."""

import math
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import NavmsgError, count, naming, warn
from navmsg.files.damage import Damage
from navmsg.files.xml_events import BROKEN, Element, elements
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.orbits.ccsds import (
    KM,
    STATE_KEYS,
    DataLine,
    Segment,
    epoch_of,
    frame_of,
    kvn_segments,
)
from navmsg.formats.orbits.declaration import OrbitFormat, OrbitText
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.oem_writer import format_oem, format_oem_xml
from navmsg.formats.orbits.samples import check_radius, checked_orbits
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.sky import Orientation

_SIGNATURE = re.compile(r"(?i)CCSDS_OEM_VERS|<(\w+:)?oem[\s>]")
_SNIFFED = 4000  # characters
_STATE_NUMBERS = 6
_NUMBERS_WITH_ACCELERATION = 9
_FRAMES_OF_DATE = ("MOD", "TOD", "TEME", "CIRS")  # REF_FRAME_EPOCH freezes these
_NAMES_OF_EPOCH = ("MOE", "TOE", "TEMEOFEPOCH")  # and these need it
_NO_ID = ("UNKNOWN", "NONE", "N/A", "TBD")


class _State(NamedTuple):
    position: list[float]  # km
    velocity: list[float]  # km/s


def _add_state(segment: Segment, line: int, children: dict[str, Element], damage: Damage) -> None:
    state = [children[name] for name in STATE_KEYS if name in children]
    if len(state) < len(STATE_KEYS) or any(part.unit not in ("", "km", "km/s") for part in state):
        damage.add(line, "expected an epoch and six numbers in km and km/s")
    else:
        segment.lines.append(DataLine(line, [part.text for part in state]))


def _xml_segments(text: str, damage: Damage) -> list[Segment]:
    segments: list[Segment] = []
    children: dict[str, Element] = {}  # the elements since the last that is dealt with below
    has_metadata = False
    for element in elements(text, damage.source, container="DATA", record="STATEVECTOR"):
        if element.name == "METADATA":
            metadata = {name: child.text for name, child in children.items()}
            segments.append(Segment(element.line, metadata))
            has_metadata = True
        elif element.name == "STATEVECTOR" and has_metadata:
            _add_state(segments[-1], element.line, children, damage)
        elif element.name == "STATEVECTOR":
            damage.add(element.line, "the segment has no metadata")
        elif element.name == "SEGMENT":
            has_metadata = False
        elif element.name == BROKEN:
            damage.add(element.line, element.text)
        else:
            children[element.name] = element
            continue
        children = {}
    return segments


def _frame(segment: Segment) -> tuple[str, int | None]:
    """Our name for it, and the epoch at which it is frozen."""
    name = segment.need("REF_FRAME").upper()
    if segment.need("CENTER_NAME").upper() != "EARTH":
        raise NavmsgError(f"the centre is {segment.meta['CENTER_NAME']}, and must be the Earth")
    if (frame := frame_of(name)) is None:
        raise NavmsgError(
            f"the frame {name} is none that can be turned Earth-fixed; export in ITRF, GCRF,"
            " EME2000, MOD, TOD, TEME or GTOD"
        )
    is_frozen = frame in _FRAMES_OF_DATE and segment.meta.get("REF_FRAME_EPOCH")
    if is_frozen or name.startswith(_NAMES_OF_EPOCH):
        return frame, epoch_of(segment.need("REF_FRAME_EPOCH"), segment.scale)
    return frame, None


def _state(numbers: list[float]) -> _State:
    if len(numbers) not in (_STATE_NUMBERS, _NUMBERS_WITH_ACCELERATION):
        raise NavmsgError("expected an epoch and 6 or 9 numbers")
    x, y, z, vx, vy, vz, *_ = numbers
    check_radius(KM * math.hypot(x, y, z))
    return _State([x, y, z], [vx, vy, vz])


def _object_id(segment: Segment, name: str) -> str:
    """Empty unless it says more than the name."""
    object_id = segment.meta.get("OBJECT_ID", "").upper()
    return "" if object_id in _NO_ID or satellite_name(object_id) == name.upper() else object_id


def _stated_time(segment: Segment, key: str, default: float) -> float:
    return epoch_of(segment.meta[key], segment.scale) if segment.meta.get(key) else default


class _Reader:
    """Turns segments into Earth-fixed tracks, and counts what is left out."""

    def __init__(self, damage: Damage, orientation: Callable[[Ints], Orientation]) -> None:
        self._damage = damage
        self._orientation = orientation
        self.good = 0  # states
        self.unusable = 0  # of those, the ones outside the usable span
        self.notes: list[str] = []

    def pieces(self, segments: list[Segment]) -> Iterator[Piece]:
        for segment in segments:
            try:
                name = satellite_name(segment.need("OBJECT_NAME"))
                frame, frame_epoch = _frame(segment)
                epochs, states = self._usable_states(segment)
            except NavmsgError as error:
                self._damage.add(segment.line, error, max(len(segment.lines), 1))
                continue
            if not epochs:
                continue
            track = Track(
                times=segment.gps_times(epochs, self._orientation),
                positions=KM * np.array([state.position for state in states]),
                velocities=KM * np.array([state.velocity for state in states]),
                clocks=np.full(len(epochs), np.nan),
            )
            if frame != "ITRF":
                from navmsg.geo.precise_sky import earth_fixed  # loads erfa

                track = earth_fixed(track, frame, self._orientation, frame_epoch)
            label = f"{self._damage.source}: the segment at line {segment.line}"
            yield Piece(name, track, label, _object_id(segment, name))

    def _usable_states(self, segment: Segment) -> tuple[list[int], list[_State]]:
        first = _stated_time(segment, "USEABLE_START_TIME", -math.inf)
        last = _stated_time(segment, "USEABLE_STOP_TIME", math.inf)
        stop = _stated_time(segment, "STOP_TIME", -math.inf)
        if not segment.lines:
            raise NavmsgError("the segment holds no states")
        rows = list(segment.rows(_STATE_NUMBERS, _state, self._damage))
        if rows and max(epoch for epoch, _ in rows) < stop:
            self.notes.append(f"line {segment.lines[-1].number}: the states end before STOP_TIME")
        usable = [(epoch, state) for epoch, state in rows if first <= epoch <= last]
        self.good += len(rows)
        self.unusable += len(rows) - len(usable)
        return [epoch for epoch, _ in usable], [state for _, state in usable]


def _parse(file: OrbitText) -> Orbits:
    source = file.source
    damage = Damage(source)
    is_xml = file.text.lstrip().startswith("<")
    segments = _xml_segments(file.text, damage) if is_xml else kvn_segments(file.text, damage)
    orientation_table = cache(lambda: read_orientation(file.eop))  # read only if it is needed
    reader = _Reader(damage, lambda times: orientation_table().at(times))
    with naming(source):
        pieces = list(reader.pieces(segments))
    damage.report(reader.good)
    for note in reader.notes:
        warn(f"{source}: {note}")
    if reader.unusable:
        warn(f"{source}: {count(reader.unusable, 'state')} outside the usable span left out")
    if not pieces:
        raise NavmsgError(f"{source}: the OEM holds no states")
    return checked_orbits(pieces, source, segments=True)


FORMAT = OrbitFormat(
    name="OEM",
    recognises=lambda file: bool(_SIGNATURE.search(file.text[:_SNIFFED])),
    read=_parse,
    writers={
        ".oem": lambda orbits, _: format_oem(orbits),
        ".xml": lambda orbits, _: format_oem_xml(orbits),
    },
)
