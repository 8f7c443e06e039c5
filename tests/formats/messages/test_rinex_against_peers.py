"""Real BeiDou and GLONASS records, and what navmsg writes of them, against other programs."""

import gzip
import re

import numpy as np
import pyrtklib as rtk
import pytest

import navmsg
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.time import SECOND, parse_time
from tests.formats.messages.recordings import read_cached
from tests.formats.messages.rinex_samples import ALPHA, BETA, VERSION_3

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GPS_EPOCH_IN_UNIX_TIME = 315_964_800  # s
BROADCAST = "broadcast/BRDC00IGS_R_20230010000_01D_MN.rnx.gz"
PRECISE = "broadcast/WUM0MGXFIN_20230010000_01D_05M_ORB.SP3.gz"


def rtklib_reads(path):
    nav = rtk.nav_t()
    assert rtk.readrnx(str(path), 1, "", rtk.obs_t(), nav, rtk.sta_t())
    return nav


def largest_differences(path, sets, system, stride=1):
    """From RTKLIB's reading of a file: the number of sets compared, and position and clock in m."""
    nav = rtklib_reads(path)
    if system == "R":
        theirs, propagate = [nav.geph[k] for k in range(nav.ng)], rtk.geph2pos
    else:
        theirs, propagate = [nav.eph[k] for k in range(nav.n)], rtk.eph2pos
    ours = {
        (rtk.satid2no(found.satellite), found.reference_time): found
        for found in sets
        if found.kind == "ephemeris" and found.spec.system == system and found.healthy
    }
    position, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
    differences = []
    for ephemeris in theirs[::stride]:
        toe = (ephemeris.toe.time - GPS_EPOCH_IN_UNIX_TIME) * SECOND
        if found := ours.get((ephemeris.sat, toe)):
            track = navmsg.evaluate([found], [toe - 900 * SECOND, toe + 777 * SECOND])[
                found.satellite
            ]
            for row, seconds in enumerate((-900.0, 777.0)):
                propagate(rtk.timeadd(ephemeris.toe, seconds), ephemeris, position, clock, variance)
                clock_error = track.clocks[row] + track.relativity[row] - clock[0]
                position_error = np.linalg.norm(track.positions[row] - list(position))
                differences.append((position_error, abs(clock_error) * SPEED_OF_LIGHT))
    return len(differences) // 2, *np.max(differences, axis=0)


@pytest.mark.parametrize(
    ("system", "metres", "clock_metres"), [("C", 1e-3, 0.05), ("R", 1e-2, 1e-6)]
)
def test_positions_and_clocks_are_rtklibs(data, tmp_path, system, metres, clock_metres):
    """RTKLIB's relativistic term is that of the ellipse, and ours that of position and velocity."""
    (tmp_path / "a.rnx").write_bytes(gzip.decompress((data / BROADCAST).read_bytes()))
    sets = read_cached(data / BROADCAST)
    compared, position, clock = largest_differences(tmp_path / "a.rnx", sets, system, stride=13)
    assert compared > 70
    assert position < metres
    assert clock < clock_metres


@pytest.mark.parametrize(("version", "system"), [(2, "R"), (3, "R"), (3, "C"), (4, "R"), (4, "C")])
def test_rtklib_reads_what_is_written(read, tmp_path, version, system):
    sets = [s for s in read("\n".join(VERSION_3), all_kinds=True) if s.spec.system == system]
    navmsg.write_sets(sets, tmp_path / "a.nav", rinex_version=version)
    compared, position, _ = largest_differences(tmp_path / "a.nav", sets, system)
    assert compared == sum(found.kind == "ephemeris" for found in sets)
    assert position < 1e-2


@pytest.mark.parametrize("version", [2, 3])
def test_rtklib_and_georinex_read_the_header(read, tmp_path, three_sets, version):
    sets = [*three_sets, *read("\n".join(VERSION_3), all_kinds=True)]
    navmsg.write_sets(sets, tmp_path / "a.23n", rinex_version=version)
    nav = rtklib_reads(tmp_path / "a.23n")
    assert list(nav.ion_gps) == pytest.approx(ALPHA + BETA, rel=1e-4)
    assert list(nav.utc_gps)[:5] == pytest.approx(
        [-5 * 2**-30, 3 * 2**-50, 503_808, 2243, 18], abs=0, rel=1e-9
    )
    found = pytest.importorskip("georinex").load(tmp_path / "a.23n")
    assert list(found.ionospheric_corr_GPS) == pytest.approx(ALPHA + BETA, rel=1e-4)
    if version == 3:
        assert found.X.sel(sv="R07").max() == 10_390_500
        assert found.TGD2.sel(sv="C19").max() == pytest.approx(-1.4e-9, abs=1e-15)


@pytest.mark.filterwarnings("ignore")
def test_glonass_fitted_to_precise_orbits_has_the_relativistic_term_in_its_clock(data, tmp_path):
    """R02's orbit is eccentric enough for the term to reach a metre."""
    times = parse_time("2023-01-01T02:00") + np.arange(60) * 300 * SECOND
    precise = navmsg.read_orbits(data / PRECISE).select("R02")
    sets = navmsg.fit(precise, "glonass-fdma")
    navmsg.write_sets(sets, tmp_path / "a.nav")
    compared, _, clock_from_rtklib = largest_differences(tmp_path / "a.nav", sets, "R")
    assert compared > 40
    assert clock_from_rtklib < 1e-6
    fitted = navmsg.evaluate(navmsg.read_sets(tmp_path / "a.nav"), times)["R02"]
    truth = precise["R02"].at(times)
    assert np.abs(truth.relativity).max() * SPEED_OF_LIGHT > 1
    assert np.linalg.norm(fitted.positions - truth.positions, axis=1).max() < 1.5
    assert np.std(fitted.clocks - truth.clocks) * SPEED_OF_LIGHT < 0.2


def test_the_corrections_of_a_merged_file_come_back_with_equal_values(data, tmp_path):
    text = gzip.decompress((data / "signals/BRD400DLR_S_20260680000_01D_MN.rnx.gz").read_bytes())

    def corrections(content):
        """Each record's words, without its transmit time, which is rounded to its field."""
        records = re.findall(r"^> (?:ION|STO|EOP) [GJECR][^>]*", content.upper(), re.MULTILINE)
        transmit_time = re.compile(r"\n {4}[ -]\d\S{17}(?=.*\n$)")
        timeless = (r if r.startswith("> ION") else transmit_time.sub(" ", r) for r in records)
        return records, sorted(" ".join(record.split()) for record in timeless)

    off_grid, on_grid = "2026 03 09 19 00 02", "2026 03 09 19 00 00"  # B-CNAV2 counts in 3 s
    records, expected = corrections(text.decode().replace(off_grid, on_grid))
    header = text[: text.index(b"\n>")].decode()
    (tmp_path / "in.rnx").write_text(header + "\n" + "".join(records))
    navmsg.write_sets(navmsg.read_sets(tmp_path / "in.rnx", all_kinds=True), tmp_path / "out.rnx")
    assert len(records) == 283
    assert corrections((tmp_path / "out.rnx").read_text())[1] == expected
