"""CCSDS orbit ephemeris messages, as text and as XML."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from html import escape

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.ccsds import INERTIAL_FRAMES, Segment, epoch_of, kvn_segments
from navmsg.formats.files import PathLike
from navmsg.formats.samples import check_radius, join_tracks, with_checked_velocities
from navmsg.formats.xml_events import Element, elements
from navmsg.geo.orbits import Orbits, Track, satellite_name
from navmsg.geo.time import format_times

_KM = 1e3
_STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_FIXED = re.compile(r"ITRF[-_ ]?\d*|ITRS")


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
            state = [found[name] for name in ("EPOCH", *_STATE) if name in found]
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


def _track(segment: Segment, eop: Sequence[PathLike]) -> Track:
    frame, scale = segment.need("REF_FRAME").upper(), segment.scale
    if segment.need("CENTER_NAME").upper() != "EARTH":
        raise NavmsgError(f"the centre is {segment.meta['CENTER_NAME']}, and must be the Earth")
    if frame not in INERTIAL_FRAMES and not _FIXED.fullmatch(frame):
        raise NavmsgError(f"the frame {frame} is none of ITRF, {', '.join(INERTIAL_FRAMES)}")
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
        check_radius(_KM * math.hypot(*numbers[:3]))
        times.append(epoch_of(epoch, scale))
        rows.append(numbers[:6])
    if not rows:
        raise NavmsgError("the segment holds no states")
    if max(times) < stop:
        warn(f"{segment.source}: {segment.place}: the states end before STOP_TIME")
    states = _KM * np.array(rows)
    track = Track(np.array(times), states[:, :3], states[:, 3:], np.full(len(rows), np.nan))
    if frame in INERTIAL_FRAMES:
        from navmsg.formats.eop import read_orientation
        from navmsg.geo.precise_sky import earth_fixed  # loads erfa

        track = earth_fixed(track, frame in ("EME2000", "J2000"), read_orientation(eop).at)
    usable = (track.times >= first) & (track.times <= last)
    if not usable.all():
        warn(
            f"{segment.source}: {count(int(np.sum(~usable)), 'state')} outside the usable"
            " span left out"
        )
    return track[usable]


def parse_oem(text: str, source: str, eop: Sequence[PathLike] = ()) -> Orbits:
    parts = defaultdict(list)
    for segment in (_xml_segments if text.lstrip()[:1] == "<" else kvn_segments)(text, source):
        with segment.placing():
            name = satellite_name(segment.need("OBJECT_NAME"))
            track = join_tracks([_track(segment, eop)], name, source)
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


def _segments(orbits: Orbits) -> Iterator[tuple[dict[str, str], list[list[str]]]]:
    if any(np.isfinite(track.clocks).any() for track in orbits.values()):
        warn("an OEM has no place for the clocks, so they are left out")
    for name, track in orbits.items():
        if not (name.isascii() and name.isprintable()):
            raise NavmsgError(f"an OEM cannot name the satellite {name!r}; write CSV instead")
        moving = track.at(track.times)
        if np.isnan(moving.velocities).any():
            raise NavmsgError(
                f"an OEM needs velocities, and {name} has too few samples to derive them"
            )
        for part in (moving[rows] for rows in moving.arcs()):
            times, states = (
                format_times(part.times),
                np.hstack([part.positions, part.velocities]) / _KM,
            )
            meta = {
                "OBJECT_NAME": name,
                "OBJECT_ID": name,
                "CENTER_NAME": "EARTH",
                "REF_FRAME": "ITRF",
            }
            meta |= {"TIME_SYSTEM": "GPS", "START_TIME": times[0], "STOP_TIME": times[-1]}
            yield (
                meta,
                [
                    [time, *(f"{x:.8f}" for x in row[:3]), *(f"{v:.11f}" for v in row[3:])]
                    for time, row in zip(times, states.tolist(), strict=True)
                ],
            )


def _header() -> dict[str, str]:
    return {"CREATION_DATE": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "navmsg"}


def format_oem(orbits: Orbits) -> str:
    def keys(values: dict[str, str]) -> list[str]:
        return [f"{key} = {value}" for key, value in values.items()]

    lines = keys({"CCSDS_OEM_VERS": "2.0", **_header()})
    for meta, rows in _segments(orbits):
        lines += ["", "META_START", *keys(meta), "META_STOP", *map(" ".join, rows)]
    return "\n".join(lines) + "\n"


def format_oem_xml(orbits: Orbits) -> str:
    def group(name: str, values: dict[str, str]) -> str:
        return f"<{name}>{''.join(f'<{k}>{escape(v)}</{k}>' for k, v in values.items())}</{name}>"

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<oem id="CCSDS_OEM_VERS" version="2.0">']
    lines += [group("header", _header()), "<body>"]
    for meta, rows in _segments(orbits):
        states = (
            group("stateVector", dict(zip(("EPOCH", *_STATE), row, strict=True))) for row in rows
        )
        lines += ["<segment>", group("metadata", meta), "<data>", *states, "</data>", "</segment>"]
    return "\n".join([*lines, "</body>", "</oem>", ""])
