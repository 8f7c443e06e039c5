"""Quaternions that turn body vectors into inertial ones, from CSV or CCSDS AEM."""

import re
from typing import NamedTuple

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
_COMPONENTS = ("q0", "q1", "q2", "q3")
_COLUMNS = ("time", *_COMPONENTS)
_SNIFFED = 2000  # characters
_NORM_TOLERANCE = 1e-3
_SAME_ATTITUDE = 1 - 1e-6  # the product of two quaternions that are 0.16° apart


class _Sample(NamedTuple):
    time: int
    quaternion: list[float]  # the scalar first


def _checked(quaternion: list[float]) -> list[float]:
    if not abs(np.linalg.norm(quaternion) - 1) < _NORM_TOLERANCE:
        raise NavmsgError(f"{quaternion} is no unit quaternion")
    return quaternion


def _from_csv(text: str, source: str) -> list[_Sample]:
    if name := known_format(text):
        raise NavmsgError(
            f"{source}: not an AEM as text, nor CSV with the columns {','.join(_COLUMNS)}: it is"
            f" {name}"
        )
    table = CsvTable(text, source, _COLUMNS)

    def sample(row: dict[str, str]) -> _Sample | None:
        quaternion = [table.number(row, name) for name in _COMPONENTS]
        if np.isnan(quaternion).any():
            return None
        return _Sample(table.time(row), _checked(quaternion))

    samples = list(table.rows(sample))
    rows = [row for row in samples if row]
    table.damage.report(len(rows))
    if len(rows) < len(samples):
        warn(f"{source}: {count(len(samples) - len(rows), 'row')} without a quaternion")
    return rows


def _segment_samples(segment: Segment, damage: Damage) -> list[_Sample]:
    a_is_inertial = frame_of(segment.need("REF_FRAME_A")) in _INERTIAL_FRAMES
    b_is_inertial = frame_of(segment.need("REF_FRAME_B")) in _INERTIAL_FRAMES
    if not segment.need("ATTITUDE_TYPE").upper().startswith("QUATERNION"):
        raise NavmsgError("ATTITUDE_TYPE must be QUATERNION")
    if a_is_inertial == b_is_inertial:
        raise NavmsgError("one of the two frames must be among EME2000, J2000, ICRF, GCRF")
    is_a_to_b = segment.meta.get("ATTITUDE_DIR", "A2B").upper() == "A2B"
    # What turns the inertial axes into the body's turns body vectors into inertial ones.
    is_from_inertial = a_is_inertial if is_a_to_b else b_is_inertial
    is_scalar_last = segment.meta.get("QUATERNION_TYPE", "LAST").upper() == "LAST"

    def quaternion(numbers: list[float]) -> list[float]:
        if is_scalar_last:
            q1, q2, q3, q0, *_ = numbers
        else:
            q0, q1, q2, q3, *_ = numbers
        return _checked([q0, q1, q2, q3] if is_from_inertial else [q0, -q1, -q2, -q3])

    rows = list(segment.rows(len(_COMPONENTS), quaternion, damage))
    times = segment.gps_times([epoch for epoch, _ in rows], lambda at: read_orientation().at(at))
    return [_Sample(time, q) for time, (_, q) in zip(times.tolist(), rows, strict=True)]


def _from_aem(text: str, source: str) -> list[_Sample]:
    rows = []
    damage = Damage(source)
    for segment in kvn_segments(text, damage):
        try:
            rows += _segment_samples(segment, damage)
        except NavmsgError as error:
            damage.add(segment.line, error, max(len(segment.lines), 1))
    damage.report(len(rows))
    return rows


def read_quaternions(path: PathLike) -> tuple[Ints, Floats]:
    """Rising GPS times in nanoseconds, and unit quaternions (n, 4) with the scalar first."""
    text = read_text(path, salvage=True)
    is_aem = re.search(r"(?im)^\s*CCSDS_AEM_VERS", text[:_SNIFFED])
    samples = _from_aem(text, str(path)) if is_aem else _from_csv(text, str(path))
    kept = {sample.time: sample.quaternion for sample in samples}
    if len(kept) < 2:
        raise NavmsgError(f"{path}: an attitude needs at least two quaternions")
    repeats = [(q, kept[time]) for time, q in samples if q is not kept[time]]
    # q and −q are the same attitude.
    if differing := sum(abs(np.dot(q, last)) < _SAME_ATTITUDE for q, last in repeats):
        warn(
            f"{path}: {count(differing, 'repeated epoch')} with another attitude; the last is kept"
        )
    times = sorted(kept)
    return np.array(times), np.array([kept[time] for time in times])
