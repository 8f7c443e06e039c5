"""A refusal says what the file is."""

import io
import tarfile

import numpy as np
import pytest

import navmsg
from navmsg.files.known_formats import known_format
from tests.formats.orbits.sample_orbit import (
    zipped,
)
from tests.two_body import read_texts

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


def tarred():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("orbit"))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (zipped(a="1", b="2"), r"zip archive of 2 files \(a, b\)"),
        (zipped(a="1")[:40], "zip archive cannot be unpacked"),
        (zipped(**{"xl/workbook.xml": "", "b": ""}), "Excel workbook"),
        (tarred(), "tar archive"),
        (b"%PDF-1.5\n\xe2\xe3", "PDF"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (b"7z\xbc\xaf\x27\x1c\0", "7z"),
        (b"\xaa\x44\x12\x1c\x2b\0", "NovAtel"),
        (b"\xe2\x7f\x02ab\x11\xe2\x7f", "BINEX"),
        ("<!DOCTYPE html>\n<title>404</title>", "HTML page"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (f"SAT\n1 99999U {'0' * 60}\n2 99999 {'0' * 61}\n", "two-line elements"),
        ("CCSDS_OPM_VERS = 2.0\n", r"\(OPM\)"),
        ("stk.v.11.0\nBEGIN Ephemeris\n", "STK ephemeris"),
        (f"{'     3.04           C':60}RINEX VERSION / TYPE\n", "RINEX clock"),
        (f"{'     3.04           OBSERVATION DATA':60}RINEX VERSION / TYPE\n", "RINEX observation"),
        ("$GNGGA,000000.00,,,,,0,00,,,,,,,*56\n", "NMEA"),
        ("******** Week 100 almanac for PRN-01 ********\n", "YUMA"),
        ("31  CURRENT.ALM\n 100 319488\n\n1\n63\n0\n", "SEM almanac"),
        (navmsg.load_spec("gps-lnav").text, "navmsg spec"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_a_refusal_names_a_well_known_format(tmp_path, content, name):
    with pytest.raises(navmsg.NavmsgError, match=name):
        read_texts(tmp_path, content)


def test_random_bytes_have_no_known_format():
    rng = np.random.default_rng(1)
    assert {known_format(rng.bytes(8192)) for _ in range(100)} == {None}
