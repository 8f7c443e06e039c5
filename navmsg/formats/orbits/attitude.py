"""Quaternions that turn body vectors into inertial ones, from CSV or CCSDS AEM."""

import re

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError, count, warn
from navmsg.files.csv_table import CsvTable
from navmsg.files.damage import Damage
from navmsg.files.io import PathLike, read_text
from navmsg.files.known_formats import known_format
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.orbits.ccsds import Segment, frame_of, kvn_segments

_INERTIAL_FRAMES = ("GCRF", "EME2000")  # 23 mas apart, which no lever arm shows
_COLUMNS = ("time", "q0", "q1", "q2", "q3")
_NORM_TOLERANCE = 1e-3
_SAME = 1 - 1e-6  # the product of two quaternions that are 0.16° apart
Row = tuple[int, list[float]]


def _checked(quaternion: list[float]) -> list[float]:
    if len(quaternion) != 4 or not abs(np.linalg.norm(quaternion) - 1) < _NORM_TOLERANCE:
        raise NavmsgError(f"{quaternion} is no unit quaternion")
    return quaternion


def _from_csv(text: str, source: str) -> list[Row]:
    if name := known_format(text):
        raise NavmsgError(
            f"{source}: not an AEM as text, nor CSV with the columns {','.join(_COLUMNS)}: it is"
            f" {name}"
        )
    table = CsvTable(text, source, _COLUMNS)

    def sample(row: dict[str, str]) -> Row | None:
        quaternion = [table.number(row, name) for name in _COLUMNS[1:]]
        return None if np.isnan(quaternion).any() else (table.time(row), _checked(quaternion))

    samples = list(table.rows(sample))
    rows = [row for row in samples if row]
    table.damage.report(len(rows))
    if len(rows) < len(samples):
        warn(f"{source}: {count(len(samples) - len(rows), 'row')} without a quaternion")
    return rows


def _segment_rows(segment: Segment, damage: Damage) -> list[Row]:
    is_inertial = [frame_of(segment.need(f"REF_FRAME_{end}")) in _INERTIAL_FRAMES for end in "AB"]
    if not segment.need("ATTITUDE_TYPE").upper().startswith("QUATERNION"):
        raise NavmsgError("ATTITUDE_TYPE must be QUATERNION")
    if sum(is_inertial) != 1:
        raise NavmsgError("one of the two frames must be among EME2000, J2000, ICRF, GCRF")
    forwards = segment.meta.get("ATTITUDE_DIR", "A2B").upper() == "A2B"
    sign = 1 if forwards == is_inertial[0] else -1
    scalar_last = segment.meta.get("QUATERNION_TYPE", "LAST").upper() == "LAST"

    def quaternion(numbers: list[float]) -> list[float]:
        scalar, *vector = [numbers[3], *numbers[:3]] if scalar_last else numbers[:4]
        return _checked([scalar, *(sign * part for part in vector)])

    rows = list(segment.rows(4, quaternion, damage))
    times = segment.gps_times([epoch for epoch, _ in rows], lambda at: read_orientation().at(at))
    return list(zip(times.tolist(), (q for _, q in rows), strict=True))


def _from_aem(text: str, source: str) -> list[Row]:
    rows, damage = [], Damage(source)
    for segment in kvn_segments(text, damage):
        try:
            rows += _segment_rows(segment, damage)
        except NavmsgError as error:
            damage.add(segment.line, error, max(len(segment.lines), 1))
    damage.report(len(rows))
    return rows


def read_quaternions(path: PathLike) -> tuple[Ints, Floats]:
    """Times, and quaternions with the scalar first."""
    text = read_text(path, salvage=True)
    parse = _from_aem if re.search(r"(?im)^\s*CCSDS_AEM_VERS", text[:2000]) else _from_csv
    samples = parse(text, str(path))
    rows = dict(samples)
    if len(rows) < 2:
        raise NavmsgError(f"{path}: an attitude needs at least two quaternions")
    # q and −q are the same attitude.
    if other := sum(
        abs(np.dot(q, rows[time])) < _SAME for time, q in samples if q is not rows[time]
    ):
        warn(f"{path}: {count(other, 'repeated epoch')} with another attitude; the last is kept")
    return np.array(sorted(rows)), np.array([rows[time] for time in sorted(rows)])
