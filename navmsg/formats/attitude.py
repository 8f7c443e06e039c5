"""Quaternions that turn body vectors into inertial ones, from CSV or CCSDS AEM."""

import re

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError
from navmsg.formats.ccsds import INERTIAL_FRAMES, epoch_of, kvn_segments
from navmsg.formats.csv_table import CsvTable
from navmsg.formats.files import PathLike, read_text

_COLUMNS = ("time", "q0", "q1", "q2", "q3")
_NORM_TOLERANCE = 1e-3
Row = tuple[int, list[float]]


def _checked(quaternion: list[float]) -> list[float]:
    if len(quaternion) != 4 or not abs(np.linalg.norm(quaternion) - 1) < _NORM_TOLERANCE:
        raise NavmsgError(f"{quaternion} is no unit quaternion")
    return quaternion


def _from_csv(text: str, source: str) -> list[Row]:
    table = CsvTable(text, source, _COLUMNS)
    with table.placing():
        rows = [
            (table.time(row), [table.number(row, name) for name in _COLUMNS[1:]])
            for row in table.rows()
        ]
        return [(time, _checked(q)) for time, q in rows if not np.isnan(q).any()]


def _from_aem(text: str, source: str) -> list[Row]:
    rows = []
    for segment in kvn_segments(text, source):
        with segment.placing():
            frames = [segment.need(f"REF_FRAME_{end}").upper() for end in "AB"]
            if not segment.need("ATTITUDE_TYPE").upper().startswith("QUATERNION"):
                raise NavmsgError("ATTITUDE_TYPE must be QUATERNION")
            if sum(frame in INERTIAL_FRAMES for frame in frames) != 1:
                raise NavmsgError(
                    f"one of the two frames must be among {', '.join(INERTIAL_FRAMES)}"
                )
            forwards = segment.meta.get("ATTITUDE_DIR", "A2B").upper() == "A2B"
            sign = 1 if forwards == (frames[0] in INERTIAL_FRAMES) else -1
            last = segment.meta.get("QUATERNION_TYPE", "LAST").upper() == "LAST"
            for epoch, numbers in segment.rows(4):
                q = [numbers[3], *numbers[:3]] if last else numbers[:4]
                rows.append(
                    (epoch_of(epoch, segment.scale), _checked([q[0], *(sign * x for x in q[1:])]))
                )
    return rows


def read_quaternions(path: PathLike) -> tuple[Ints, Floats]:
    """Times, and quaternions with the scalar first."""
    text = read_text(path)
    parse = _from_aem if re.search(r"(?im)^\s*CCSDS_AEM_VERS", text[:2000]) else _from_csv
    rows = dict(parse(text, str(path)))
    if len(rows) < 2:
        raise NavmsgError(f"{path}: an attitude needs at least two quaternions")
    return np.array(sorted(rows)), np.array([rows[time] for time in sorted(rows)])
