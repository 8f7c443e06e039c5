"""Reading CCSDS orbit ephemeris messages, as text and as XML."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import NavmsgError, count, naming, warn
from navmsg.files.damage import Damage
from navmsg.files.io import PathLike
from navmsg.files.xml_events import BROKEN, Element, elements
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.orbits.ccsds import Segment, epoch_of, frame_of, kvn_segments
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import check_radius, checked_orbits
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.sky import Orientation

KM = 1e3
STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_FRAMES_OF_DATE = ("MOD", "TOD", "TEME", "CIRS")  # REF_FRAME_EPOCH freezes these
_NAMES_OF_EPOCH = ("MOE", "TOE", "TEMEOFEPOCH")  # and these need it
_NO_ID = ("UNKNOWN", "NONE", "N/A", "TBD")


def is_oem(text: str) -> bool:
    return re.search(r"(?i)CCSDS_OEM_VERS|<(\w+:)?oem[\s>]", text[:4000]) is not None


def _xml_segments(text: str, damage: Damage) -> list[Segment]:
    found: dict[str, Element] = {}
    segments: list[Segment] = []
    is_open = False
    for element in elements(text, damage.source, ("DATA", "STATEVECTOR")):
        if element.name == "METADATA":
            segments.append(Segment(element.line, {name: e.text for name, e in found.items()}))
            is_open = True
        elif element.name == "STATEVECTOR":
            state = [found[name] for name in ("EPOCH", *STATE) if name in found]
            if not is_open:
                damage.add(element.line, "the segment has no metadata")
            elif len(state) < 7 or any(e.unit not in ("", "km", "km/s") for e in state):
                damage.add(element.line, "expected an epoch and six numbers in km and km/s")
            else:
                segments[-1].lines.append((element.line, [e.text for e in state]))
        elif element.name == "SEGMENT":
            is_open = False
        elif element.name == BROKEN:
            damage.add(element.line, element.text)
        else:
            found[element.name] = element
            continue
        found = {}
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


def _state(numbers: list[float]) -> list[float]:
    if len(numbers) not in (6, 9):
        raise NavmsgError("expected an epoch and 6 or 9 numbers")
    check_radius(KM * math.hypot(*numbers[:3]))
    return numbers[:6]


def _stated_time(segment: Segment, key: str, default: float) -> float:
    return epoch_of(segment.meta[key], segment.scale) if segment.meta.get(key) else default


class _Reader:
    def __init__(self, damage: Damage, orientation: Callable[[Ints], Orientation]) -> None:
        self._damage, self._orientation = damage, orientation
        self.good = self.unusable = 0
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
            times, table = segment.gps_times(epochs, self._orientation), KM * np.array(states)
            track = Track(times, table[:, :3], table[:, 3:], np.full(len(times), np.nan))
            if frame != "ITRF":
                from navmsg.geo.precise_sky import earth_fixed  # loads erfa

                track = earth_fixed(track, frame, self._orientation, frame_epoch)
            object_id = segment.meta.get("OBJECT_ID", "").upper()
            if object_id in _NO_ID or satellite_name(object_id) == name.upper():
                object_id = ""
            label = f"{self._damage.source}: the segment at line {segment.line}"
            yield Piece(name, track, label, object_id)

    def _usable_states(self, segment: Segment) -> tuple[list[int], list[list[float]]]:
        first = _stated_time(segment, "USEABLE_START_TIME", -math.inf)
        last = _stated_time(segment, "USEABLE_STOP_TIME", math.inf)
        stop = _stated_time(segment, "STOP_TIME", -math.inf)
        if not segment.lines:
            raise NavmsgError("the segment holds no states")
        rows = list(segment.rows(6, _state, self._damage))
        if rows and max(epoch for epoch, _ in rows) < stop:
            self.notes.append(f"line {segment.lines[-1][0]}: the states end before STOP_TIME")
        usable = [(epoch, state) for epoch, state in rows if first <= epoch <= last]
        self.good += len(rows)
        self.unusable += len(rows) - len(usable)
        return [epoch for epoch, _ in usable], [state for _, state in usable]


def parse_oem(text: str, source: str, eop: Sequence[PathLike] = ()) -> Orbits:
    damage, table = Damage(source), cache(lambda: read_orientation(eop))
    segments = (_xml_segments if text.lstrip()[:1] == "<" else kvn_segments)(text, damage)
    reader = _Reader(damage, lambda times: table().at(times))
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
