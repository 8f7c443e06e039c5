"""A new orbit file format is one file, and its name in one list."""

import sys

import pytest

import navmsg
from navmsg.formats import orbits
from navmsg.formats.orbits import registry
from tests.formats.orbits.sample_orbit import TRACK, assert_all_but

XYZ_MODULE = """
import numpy as np

from navmsg.formats.orbits.declaration import OrbitFormat
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import checked_orbits
from navmsg.geo.orbits import Track


def read(file):
    rows = [line.split() for line in file.text.splitlines()[1:]]
    times = np.array([int(time) for time, *_ in rows])
    positions = np.array([position for _, *position in rows], float)
    track = Track(times, positions, np.full_like(positions, np.nan), np.full(len(rows), np.nan))
    return checked_orbits([Piece("L01", track, file.source)], file.source)


def write(orbits, options):
    samples = zip(orbits["L01"].times, orbits["L01"].positions)
    return "XYZ ORBIT\\n" + "".join(f"{time} {x} {y} {z}\\n" for time, (x, y, z) in samples)


FORMAT = OrbitFormat("XYZ", lambda file: file.text.startswith("XYZ ORBIT"), read, {".xyz": write})
"""


@pytest.fixture(autouse=True)
def xyz_format(tmp_path, monkeypatch):
    (tmp_path / "xyz.py").write_text(XYZ_MODULE)
    monkeypatch.setattr(orbits, "__path__", [*orbits.__path__, str(tmp_path)])
    monkeypatch.setattr(registry, "FORMAT_MODULES", ["xyz", *registry.FORMAT_MODULES])
    yield
    sys.modules.pop(f"{orbits.__name__}.xyz", None)


def test_it_is_written_by_its_ending_and_read_by_its_content(tmp_path):
    navmsg.write_orbits(navmsg.Orbits({"L01": TRACK}), tmp_path / "a.XYZ")
    renamed = (tmp_path / "a.XYZ").rename(tmp_path / "a.sp3")
    assert renamed.read_text().startswith("XYZ ORBIT")
    assert_all_but(navmsg.read_orbits(renamed)["L01"])


def test_the_refusals_name_it(tmp_path):
    (tmp_path / "a.txt").write_text("Minutes of the meeting.\n")
    with pytest.raises(navmsg.NavmsgError, match="not XYZ, SP3, "):
        navmsg.read_orbits(tmp_path / "a.txt")
    with pytest.raises(navmsg.NavmsgError, match=r"must end in .*\.xyz"):
        navmsg.write_orbits(navmsg.Orbits({"L01": TRACK}), tmp_path / "a.txt")
