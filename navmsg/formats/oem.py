"""Reading CCSDS orbit ephemeris messages, as text and as XML."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.ccsds import INERTIAL_FRAMES, Segment, epoch_of, kvn_segments
from navmsg.formats.eop import read_orientation
from navmsg.formats.files import PathLike
from navmsg.formats.samples import check_radius, join_tracks, with_checked_velocities
from navmsg.formats.xml_events import Element, elements
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track

KM = 1e3
STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_FIXED = re.compile(r"(ITRF|IGS|IGB)[-_ ]?\d*|ITRS")
_TURNED = (*INERTIAL_FRAMES, "MOD", "TOD", "TEME")


def is_oem(text: str) -> bool:
    return re.search(r"(?i)CCSDS_OEM_VERS|<(\w+:)?oem[\s>]", text[:4000]) is not None


def _xml_segments(text: str, source: str) -> Iterator[Segment]:
    found: dict[str, Element] = {}
    segment = None
    for element in elements(text, source):
        place = f"line {element.line}"
        if element.name == "METADATA":
            segment = Segment(source, place, {name: e.text for name, e in found.items()})
        elif element.name == "STATEVECTOR" and segment:
            state = [found[name] for name in ("EPOCH", *STATE) if name in found]
            if len(state) < 7 or any(e.unit not in ("", "km", "km/s") for e in state):
                raise NavmsgError(
                    f"{source}: {place}: expected an epoch and six numbers in km and km/s"
                )
            segment.lines.append((place, [e.text for e in state]))
        elif element.name == "SEGMENT" and segment:
            yield segment
            segment = None
        else:
            found[element.name] = element
            continue
        found = {}


def _track(segment: Segment, orientation: Callable[[], OrientationTable]) -> Track:
    frame, scale = segment.need("REF_FRAME").upper(), segment.scale
    if segment.need("CENTER_NAME").upper() != "EARTH":
        raise NavmsgError(f"the centre is {segment.meta['CENTER_NAME']}, and must be the Earth")
    if frame not in _TURNED and not _FIXED.fullmatch(frame):
        raise NavmsgError(f"the frame {frame} is none of ITRF, {', '.join(_TURNED)}")
    first, last, stop = (
        epoch_of(segment.meta[key], scale) if segment.meta.get(key) else default
        for key, default in (
            ("USEABLE_START_TIME", -math.inf),
            ("USEABLE_STOP_TIME", math.inf),
            ("STOP_TIME", 0),
        )
    )
    times, rows = [], []
    for epoch, numbers in segment.rows(6):
        if len(numbers) not in (6, 9):
            raise NavmsgError("expected an epoch and 6 or 9 numbers")
        check_radius(KM * math.hypot(*numbers[:3]))
        times.append(epoch_of(epoch, scale))
        rows.append(numbers[:6])
    if not rows:
        raise NavmsgError("the segment holds no states")
    if max(times) < stop:
        warn(f"{segment.source}: {segment.place}: the states end before STOP_TIME")
    states = KM * np.array(rows)
    track = Track(np.array(times), states[:, :3], states[:, 3:], np.full(len(rows), np.nan))
    if frame in _TURNED:
        from navmsg.geo.precise_sky import earth_fixed  # loads erfa

        track = earth_fixed(track, frame, orientation().at)
    usable = (track.times >= first) & (track.times <= last)
    if not usable.all():
        warn(
            f"{segment.source}: {count(int(np.sum(~usable)), 'state')} outside the usable"
            " span left out"
        )
    return track[usable]


def parse_oem(text: str, source: str, eop: Sequence[PathLike] = ()) -> Orbits:
    parts, orientation = defaultdict(list), cache(lambda: read_orientation(eop))
    for segment in (_xml_segments if text.lstrip()[:1] == "<" else kvn_segments)(text, source):
        with segment.placing():
            name = satellite_name(segment.need("OBJECT_NAME"))
            track = join_tracks([_track(segment, orientation)], name, source)
        if len(track):
            parts[name].append(with_checked_velocities(track, name, source))
    if not parts:
        raise NavmsgError(f"{source}: the OEM holds no states")
    tracks = {}
    for name, own in parts.items():
        own.sort(key=lambda part: part.times[0])
        starts = np.array([part.times[0] for part in own[1:]], np.int64)
        # A segment ends where the next begins, and nothing may reach from one into the other.
        own = [part[part.times < end] for part, end in zip(own, starts, strict=False)] + own[-1:]
        tracks[name] = replace(Track.concatenate(own), manoeuvres=starts)
    return Orbits(tracks, source)
