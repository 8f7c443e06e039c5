"""Writing CCSDS orbit ephemeris messages, as text and as XML."""

from collections.abc import Iterator
from datetime import UTC, datetime
from html import escape

import numpy as np

from navmsg.errors import advice, warn
from navmsg.formats.orbits.oem import KM, STATE
from navmsg.formats.orbits.samples import with_velocities
from navmsg.geo.orbits import Orbits, unbroken_runs
from navmsg.geo.time import format_times


def _segments(orbits: Orbits) -> Iterator[tuple[dict[str, str], list[list[str]]]]:
    if len(orbits) > 1:
        warn(
            f"the standard allows an OEM one object, and this one holds {len(orbits)}: navmsg reads"
            " it, but other programs may refuse it"
            + advice("--sat", "write one at a time with --sat", "write one at a time with select()")
        )
    for name, moving in with_velocities(orbits, "an OEM").items():
        for part in (moving[rows] for rows in unbroken_runs(moving)):
            times, states = (
                format_times(part.times),
                np.hstack([part.positions, part.velocities]) / KM,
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
            group("stateVector", dict(zip(("EPOCH", *STATE), row, strict=True))) for row in rows
        )
        lines += ["<segment>", group("metadata", meta), "<data>", *states, "</data>", "</segment>"]
    return "\n".join([*lines, "</body>", "</oem>", ""])
