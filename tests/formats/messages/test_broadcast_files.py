"""Real and fitted RINEX navigation files, against RTKLIB, georinex and precise orbits."""

import gzip
import json
import re

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND, format_time, parse_time
from tests.formats.messages.recordings import read_cached
from tests.gnss import steady

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GPS_EPOCH_IN_UNIX_TIME = 315_964_800  # s
BROADCAST = "broadcast/BRDC00IGS_R_20230010000_01D_MN.rnx.gz"
BROADCAST_4 = "broadcast/BRD400DLR_S_20230710000_01D_MN.rnx.gz"


def rtklib_ephemerides(path):
    rtk = pytest.importorskip("pyrtklib")
    nav = rtk.nav_t()
    assert rtk.readrnx(str(path), 1, "", rtk.obs_t(), nav, rtk.sta_t())
    return rtk, [nav.eph[k] for k in range(nav.n)], nav


def assert_rtklib_agrees(path, sets, stride=1):
    rtk, ephemerides, _kept_alive = rtklib_ephemerides(path)
    by_key = {
        (rtk.satid2no(decoded.satellite), decoded.reference_time, decoded.issue): decoded
        for decoded in sets
        if decoded.healthy
    }
    compared = 0
    for eph in ephemerides[::stride]:
        toe = (eph.toe.time - GPS_EPOCH_IN_UNIX_TIME) * SECOND
        if decoded := by_key.get((eph.sat, toe, eph.iode)):
            position, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
            rtk.eph2pos(rtk.timeadd(eph.toe, 1500.0), eph, position, clock, variance)
            ours = navmsg.evaluate([decoded], [toe + 1500 * SECOND])[decoded.satellite]
            assert np.linalg.norm(ours.positions[0] - list(position)) < 1e-3
            assert ours.clocks[0] + ours.relativity[0] == pytest.approx(clock[0], abs=1e-8)
            compared += 1
    return compared


def test_broadcast_positions_match_rtklib_to_1_mm_and_the_sp3_to_metres(data, tmp_path):
    sets = read_cached(data / BROADCAST)
    (tmp_path / "brdc.rnx").write_bytes(gzip.decompress((data / BROADCAST).read_bytes()))
    assert assert_rtklib_agrees(tmp_path / "brdc.rnx", sets, 11) > 400
    assert sets.counts.passed_over["NavIC records"] == 216
    precise = navmsg.read_orbits(
        data / "broadcast/WUM0MGXFIN_20230010000_01D_05M_ORB.SP3.gz"
    ).select("G,E")
    errors = navmsg.compare(navmsg.evaluate(sets, precise.times), precise).satellites
    assert len(errors) > 50
    assert max(np.median(part.position) for part in errors.values()) < 3


def test_cnav_agrees_with_lnav_of_the_same_hour(data):
    times = parse_time("2023-03-12T03:00") + np.arange(20) * 3600 * SECOND
    for system in ("gps", "qzss"):
        cnav, lnav = (
            navmsg.evaluate(
                [s for s in read_cached(data / BROADCAST_4) if s.spec.name == f"{system}-{n}"],
                times,
            )
            for n in ("cnav", "lnav")
        )
        errors = navmsg.compare(cnav, lnav).errors
        assert len(errors) >= 40
        assert np.percentile(errors.position, 95) < 3
        assert np.percentile(np.abs(errors.clock), 95) < 2


@pytest.mark.parametrize("name", ["a.rnx", "a.nav"])
def test_rinex_keeps_every_field_and_both_galileo_messages(data, tmp_path, name):
    sets = [
        decoded
        for decoded in read_cached(data / BROADCAST_4)[::7]
        if name == "a.rnx" or not re.search("cnav|glonass", decoded.spec.name)
    ]
    navmsg.write_sets(sets, tmp_path / name)
    assert {"galileo-inav", "galileo-fnav"} < {decoded.spec.name for decoded in sets}
    assert steady(navmsg.read_sets(tmp_path / name)) == steady(sets)


@pytest.mark.filterwarnings("ignore")
def test_a_fitted_lnav_file_is_read_by_rtklib_and_georinex(data, cli):
    orbit = data / "galileo/gbm21872.sp3.gz"
    assert "other systems" in cli("fit", orbit, "--spec", "gps-lnav", "-o", "fit.nav").err
    assert json.loads(cli("compare", "fit.nav", orbit, "--json").out)["sisre_m"]["rms"] < 0.3
    sets = navmsg.read_sets("fit.nav")
    assert assert_rtklib_agrees("fit.nav", sets) == len(sets) > 300
    found = (
        pytest.importorskip("georinex")
        .load("fit.nav")
        .sel(sv="G01", time=format_time(sets[0].reference_time))
    )
    assert float(found.Eccentricity) == pytest.approx(sets[0].values["e"], rel=1e-11)
