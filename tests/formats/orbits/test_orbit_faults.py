"""Damaged and doubtful orbit files. A warning that a test does not expect is an error."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import warnings
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.files.io import write_file
from navmsg.files.known_formats import known_format
from navmsg.formats.observations.antex import read_antex
from navmsg.formats.orbits import sp3
from navmsg.formats.orbits.attitude import read_quaternions
from navmsg.formats.orbits.csv import format_orbit_csv
from navmsg.geo.inertial_check import inertial_satellites
from tests.helpers import only_track
from tests.two_body import oem_segment, oem_text, read_texts, seconds_of, sp3_text, track_at

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")
SECONDS = np.arange(30) * 60
TRACK = track_at(SECONDS)
SP3 = sp3_text({"L01": TRACK})
CSV = format_orbit_csv(navmsg.Orbits({"L01": TRACK}))
ENDINGS = ["sp3", "csv", "oem", "xml", "eof"]


def written(folder, ending, track=TRACK):
    navmsg.write_orbits(navmsg.Orbits({"L01": track}), folder / f"a.{ending}")
    return (folder / f"a.{ending}").read_text()


def place_of_x(text, row):
    """Where the x of a sample stands, in metres or kilometres."""
    x = TRACK.positions[row, 0]
    return re.search(rf"{int(x)}\.\d+|{int(x / 1e3)}\.\d+", text).span()


def assert_all_but(track, *lost):
    kept = np.delete(np.arange(len(TRACK)), lost)
    assert track.times.tolist() == TRACK.times[kept].tolist()
    assert track.positions == pytest.approx(TRACK.positions[kept], abs=1e-3, rel=0)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("row", [0, 12, 29])
@pytest.mark.parametrize("garbage", ["x7?", '<"&', "1e99"])
def test_a_garbled_sample_costs_only_itself(tmp_path, ending, row, garbage):
    text = written(tmp_path, ending)
    start, end = place_of_x(text, row)
    line = text.count("\n", 0, start) + 1
    with warnings.catch_warnings(record=True, action="always") as caught:
        orbits = read_texts(tmp_path, text[:start] + garbage + text[end:])
    assert f"1 bad record left out: line {line}: " in str(caught[0].message)
    assert_all_but(orbits["L01"], row)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_position_inside_the_earth_costs_only_itself_unless_most_are(tmp_path, ending):
    sunk = replace(TRACK, positions=TRACK.positions.copy())
    sunk.positions[7] /= 2
    with pytest.warns(match="1 bad record .* 3600 km from the Earth's centre"):
        assert_all_but(read_texts(tmp_path, written(tmp_path, ending, sunk))["L01"], 7)
    sunk.positions[10:] /= 2
    with pytest.raises(navmsg.NavmsgError, match=r"line \d+: .*\(21 of 30 records are bad\)"):
        read_texts(tmp_path, written(tmp_path, ending, sunk))


@pytest.mark.parametrize("ending", ENDINGS)
def test_no_cut_of_the_last_record_gives_a_wrong_value(tmp_path, ending):
    text = written(tmp_path, ending)
    for end in range(place_of_x(text, 29)[0], len(text), 3):
        with warnings.catch_warnings(record=True, action="always") as caught:
            track = read_texts(tmp_path, text[:end])["L01"]
        assert len(track) == 30 or (len(track) == 29 and caught)
        assert track.positions[-1] == pytest.approx(
            TRACK.positions[len(track) - 1], abs=1e-3, rel=0
        )
        assert not np.any(np.abs(track.velocities - TRACK.velocities[: len(track)]) > 1e-5)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_cut_gzip_gives_what_it_holds(tmp_path, ending):
    packed = gzip.compress(written(tmp_path, ending).encode())
    with warnings.catch_warnings(record=True, action="always") as caught:
        track = read_texts(tmp_path, packed[:-200])["L01"]
    assert "cut short" in str(caught[0].message)
    assert 20 < len(track) < 30
    assert_all_but(track, *range(len(track), 30))


@pytest.mark.parametrize("line", ["*  2024 03 01 00 1x 00.0", "?? 2024 03 01 00 12 00.0"])
def test_positions_after_a_garbled_epoch_get_no_other_time(tmp_path, line):
    text = sp3_text({"L01": TRACK, "L02": TRACK}).replace("*  2024 03 01 00 12 00.00000000", line)
    with pytest.warns(match="3 bad records left out: line 40"):
        assert_all_but(read_texts(tmp_path, text)["L02"], 12)


@pytest.mark.parametrize("tag", ["<OSV>", "</OSV>"])
def test_a_lost_tag_costs_one_state_vector(tmp_path, tag):
    lines = written(tmp_path, "eof").split("\n")
    lines[10] = lines[10].replace(tag, "")
    with pytest.warns(match="1 bad record"):
        assert_all_but(read_texts(tmp_path, "\n".join(lines))["L01"], 5)


def test_a_segment_about_the_moon_costs_only_itself(tmp_path):
    text = oem_text(oem_segment(TRACK[:25]), oem_segment(TRACK[25:], CENTER_NAME="MOON"))
    with pytest.warns(match="5 bad records left out: line 33: the centre is MOON"):
        assert_all_but(read_texts(tmp_path, text)["SAT"], *range(25, 30))


@pytest.mark.parametrize("by_column", [True, False])
def test_a_flagged_clock_event_is_kept_and_never_interpolated(tmp_path, monkeypatch, by_column):
    stepped = replace(TRACK, clocks=np.where(SECONDS < 900, 1e-4, 2e-4))
    lines = sp3_text({"L01": stepped, "L02": stepped}).split("\n")
    lines[3 + 3 * 15 + 2] += " " * 14 + "E"
    lines[3 + 3 * 28 + 1] += " " * 18 + "M"
    if by_column:
        monkeypatch.setattr(sp3, "pieces_by_line", None)
    else:
        monkeypatch.setattr(sp3, "pieces_by_column", lambda reader, text: None)
    orbits = read_texts(tmp_path, "\n".join(lines))
    assert [seconds_of(t.clock_jumps).tolist() for t in orbits.values()] == [[], [900]]
    assert [seconds_of(t.manoeuvres).tolist() for t in orbits.values()] == [[1680], []]
    around = orbits["L02"][3:].at(TRACK.times[14] + np.arange(-1, 4) * 30 * 10**9)
    assert around.clocks == pytest.approx([1e-4, 1e-4, np.nan, 2e-4, 2e-4], nan_ok=True)
    flagged = [line for line in written(tmp_path, "sp3", orbits["L02"]).split("\n") if line[74:]]
    assert [line[46:] for line in flagged] == [lines[3 + 3 * 15 + 2][46:]]


@pytest.mark.parametrize("write", [sp3_text, lambda t: format_orbit_csv(navmsg.Orbits(t))])
def test_zeros_that_stand_for_no_clock_are_none(tmp_path, write):
    crossing, filled = (SECONDS - 600) * 1e-10, np.where(SECONDS < 600, 0, 1e-4)
    columns = {"L01": np.zeros(30), "L02": crossing, "L03": filled}
    with pytest.warns(match="clock of L01, L03 is exactly zero in 40 samples"):
        orbits = read_texts(
            tmp_path, write({n: replace(TRACK, clocks=c) for n, c in columns.items()})
        )
    assert [int(np.isnan(track.clocks).sum()) for track in orbits.values()] == [30, 0, 10]


def test_a_simulations_perfect_clock_survives_our_sp3(tmp_path):
    text = written(tmp_path, "sp3", replace(TRACK, clocks=np.zeros(30)))
    assert read_texts(tmp_path, text)["L01"].clocks.tolist() == [0] * 30


def test_a_listed_satellite_without_records_is_named(tmp_path):
    with pytest.warns(match="the header lists L02, of which"):
        read_texts(tmp_path, sp3_text({"L01": TRACK}, listed=["L01", "L02", "  0", " 00"]))


@pytest.mark.parametrize("version", "ab")
def test_early_sp3_has_no_time_system(tmp_path, version):
    assert_all_but(read_texts(tmp_path, sp3_text({"L01": TRACK}, version, "XYZ"))["L01"])
    with pytest.warns(match="UTC is ignored"):
        assert_all_but(read_texts(tmp_path, sp3_text({"L01": TRACK}, version, "UTC"))["L01"])


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    "day_and_time", [(29, 23, 59, 60), (29, 23, 60, 0), (29, 24, 0, 0), (30, 0, 0, 0)]
)
def test_every_reader_carries_a_date_over(tmp_path, ending, day_and_time):
    text = written(tmp_path, ending)
    day, hour, minute, second = day_and_time
    iso = f"2024-02-{day}T{hour:02d}:{minute:02d}:{second:02d}"
    old, new = {
        "sp3": ("*  2024  3  1  0  0  0", f"*  2024  2 {day} {hour} {minute} {second}"),
        "eof": ("TAI=2024-03-01T00:00:19", f"TAI={iso}"),
    }.get(ending, ("2024-03-01T00:00:00", iso))
    assert old in text
    first = read_texts(tmp_path, text.replace(old, new)).times[0]
    assert seconds_of(first) == (-19 if ending == "eof" else 0)


@pytest.mark.parametrize("step", [1800, 3000, 6080])
def test_sparse_samples_cannot_fault_good_velocities(tmp_path, step):
    sparse = track_at(np.arange(20) * step)
    found = read_texts(tmp_path, oem_text(oem_segment(sparse)))["SAT"]
    assert found.velocities == pytest.approx(sparse.velocities, abs=1e-5)


ORBITS = {  # axis, eccentricity, inclination and step
    "polar LEO": (6.8e6, 0.001, 1.57, 1),
    "sparse LEO": (7.2e6, 0.0, 1.72, 480),
    "equatorial LEO": (7.2e6, 0.0, 0.0, 30),
    "GPS": (26.56e6, 0.01, 0.96, 900),
    "GEO": (42.164e6, 0.0, 0.0, 300),
    "IGSO": (42.164e6, 0.075, 0.75, 900),
    "Molniya": (26.6e6, 0.74, 1.107, 300),
}


@pytest.mark.parametrize("rows", [12, 1500])
@pytest.mark.parametrize("name", ORBITS)
def test_inertial_positions_are_told_from_earth_fixed_ones(name, rows):
    axis, eccentricity, inclination, step = ORBITS[name]
    orbit = {"axis": axis, "eccentricity": eccentricity, "inclination": inclination}
    seconds = np.arange(rows) * step
    tracks = {"fixed": track_at(seconds, **orbit), "inertial": track_at(seconds, rate=0, **orbit)}
    rounded = {key: replace(t, positions=t.positions.round(3)) for key, t in tracks.items()}
    assert inertial_satellites(rounded) == ["inertial"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_reader_says_that_positions_look_inertial(tmp_path, ending):
    with pytest.warns(match="positions look inertial"):
        read_texts(tmp_path, written(tmp_path, ending, track_at(SECONDS, rate=0)))


@pytest.mark.parametrize("header", ["epoch,x_km,y_km,z_km", "time,x_m,y_m,z_m", "t,a,b,c"])
def test_columns_override_the_header(tmp_path, header):
    rows = [line.split(",") for line in CSV.splitlines()[1:]]
    body = "".join(f"{r[0]},{','.join(str(float(x) / 1e3) for x in r[2:5])}\n" for r in rows)
    assert_all_but(read_texts(tmp_path, f"{header}\n{body}", columns="time,x_km,y_km,z_km")["L01"])
    # Beside a file that needs the columns, one with a whole header keeps it.
    assert_all_but(read_texts(tmp_path, body, CSV, columns="time,x_km,y_km,z_km")["L01"])


@pytest.mark.parametrize("columns", [None, "time,x_km,y_km,z_km"])
def test_an_stk_report_is_never_read_as_gps_time(tmp_path, columns):
    text = '"Time (UTCG)","x (km)","y (km)","z (km)"\n2 Apr 2023 00:00:00.000,7000.0,1.0,1.0\n'
    with pytest.raises(navmsg.NavmsgError, match="it is an STK report"):
        read_texts(tmp_path, text, columns=columns)


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("orbit"))
    return buffer.getvalue()


PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(a=data)]


@pytest.mark.parametrize("pack", [*PACKERS, lambda data: zipped(a=gzip.compress(data))])
def test_packed_files_are_read_from_a_path_or_standard_input(tmp_path, monkeypatch, pack):
    assert_all_but(read_texts(tmp_path, pack(SP3.encode()))["L01"])
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(pack(SP3.encode()))))
    assert_all_but(only_track(navmsg.read_orbits("-")))


def test_standard_output_takes_csv_and_a_closed_pipe_is_not_our_error(capsys, monkeypatch):
    navmsg.write_orbits(navmsg.Orbits({"L01": TRACK}), "-")
    assert capsys.readouterr().out == CSV

    class Closed(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    monkeypatch.setattr("sys.stdout", Closed())
    with pytest.raises(BrokenPipeError):
        write_file("-", "text")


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


def test_an_oem_of_several_objects_gets_a_warning(tmp_path):
    with pytest.warns(match="one object, and this one holds 2"):
        navmsg.write_orbits(navmsg.Orbits({"L01": TRACK, "L02": TRACK}), tmp_path / "a.oem")


AEM_HEADER = (
    "CCSDS_AEM_VERS = 1.0\nMETA_START\nREF_FRAME_A = ICRF3\nREF_FRAME_B = SC_BODY_1\n"
    "TIME_SYSTEM = GPS\nATTITUDE_TYPE = QUATERNION\nQUATERNION_TYPE = FIRST\nMETA_STOP\n"
)


@pytest.mark.parametrize(("header", "mark"), [("time,q0,q1,q2,q3\n", ","), (AEM_HEADER, " ")])
def test_a_bad_quaternion_costs_only_itself(tmp_path, header, mark):
    rows = {"00:58": "0.6 0.8 0 0", "00:59": "0.6 0.1 0 0", "00:60": "0 0 1 0"}
    body = "".join(f"2024-03-01T{time}:00 {q}\n" for time, q in rows.items())
    (tmp_path / "q").write_text(header + body.replace(" ", mark))
    with pytest.warns(match="1 bad record .* no unit quaternion"):
        times, quaternions = read_quaternions(tmp_path / "q")
    assert seconds_of(times).tolist() == [3480, 3600]
    assert quaternions.tolist() == [[0.6, 0.8, 0, 0], [0, 0, 1, 0]]


def test_a_bad_antenna_costs_only_itself(tmp_path):
    lines = [("     1.4", "ANTEX VERSION / SYST")]
    for name, up in (("G01", "1500.00"), ("G02", "15x0.00"), ("G03", "700.00")):
        lines += [
            (f"{'BLOCK IIF':20}{name}", "TYPE / SERIAL NO"),
            ("  2024     2    29    23    60    0.0000000", "VALID FROM"),
            ("   G01", "START OF FREQUENCY"),
            (f"{394:10.2f}{0:10.2f}{up:>10}", "NORTH / EAST / UP"),
        ]
    (tmp_path / "a.atx").write_text("".join(f"{text:60}{label}\n" for text, label in lines))
    with pytest.warns(match="line 9: NORTH / EAST / UP of G02"):
        antennas = read_antex(tmp_path / "a.atx")
    assert {a.satellite: a.offsets["1"][2] for a in antennas} == {"G01": 1.5, "G03": 0.7}
    assert seconds_of(antennas[0].start) == 0
