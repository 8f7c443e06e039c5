"""Made-up orbits, and their text in each format."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.formats.orbits.csv import format_orbit_csv
from tests.two_body import track_at

SECONDS = np.arange(30) * 60
TRACK = track_at(SECONDS)
CSV = format_orbit_csv(navmsg.Orbits({"L01": TRACK}))
ENDINGS = ["sp3", "csv", "oem", "xml", "eof"]


def written(folder, ending, track=TRACK):
    navmsg.write_orbits(navmsg.Orbits({"L01": track}), folder / f"a.{ending}")
    return (folder / f"a.{ending}").read_text()


def assert_all_but(track, *lost):
    kept = np.delete(np.arange(len(TRACK)), lost)
    assert track.times.tolist() == TRACK.times[kept].tolist()
    assert track.positions == pytest.approx(TRACK.positions[kept], abs=1e-3, rel=0)


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


DENSE_TRACK = track_at(np.arange(80) * 20)


def csv_text(track):
    return format_orbit_csv(navmsg.Orbits({"L01": track}))


def with_error(track, name, row, error):
    """Positions or velocities rounded as in a file, with an error in one sample's y."""
    values = getattr(track, name).round(3)
    values[row, 1] += error
    return replace(track, **{name: values})
