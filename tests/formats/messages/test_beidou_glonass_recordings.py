"""BeiDou and GLONASS on recordings from the sky, against RTKLIB and cssrlib."""

import csv
import gzip
from functools import cache

import numpy as np
import pytest

import navmsg
from navmsg.catalog import builtin_spec
from navmsg.codec.building import field_values
from navmsg.codec.captures import Capture
from navmsg.codec.encoder import frames_of
from navmsg.formats.messages.receiver_log import ReceiverLog
from navmsg.geo.time import SECOND

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GPS_EPOCH_IN_UNIX_TIME = 315_964_800
MULTI = "signals/multi-20240202.ubx.gz"
KEYS = {
    MULTI: "signals/multi-20240202.convbin.nav",
    "signals/sbf-log_0000.sbf.gz": "signals/sbf-log_0000.convbin.nav",
    "signals/gpsd-rtcm3.2.rtcm3.gz": "signals/gpsd-rtcm3.2.convbin.nav",
    "bits/20221213-010900.rtcm3": "bits/keys/20221213-010900.convbin.nav",
}
NEAR = {"signals/gpsd-rtcm3.2.rtcm3.gz": "2017-01-01"}
SPECS = ("beidou-d1", "beidou-d2", "beidou-cnav2", "glonass-fdma")


@cache
def recorded(data, name):
    sets = navmsg.read_sets(data / name, near=NEAR.get(name), all_kinds=True)
    return [decoded for decoded in sets if decoded.spec.name in SPECS]


def ephemerides(data, name, *specs):
    return [s for s in recorded(data, name) if s.spec.name in specs and s.kind == "ephemeris"]


def paired_with_rtklib(rtk, sets, records):
    """Each set with RTKLIB's record. Neither side may have one that the other lacks."""
    theirs = {(r.sat, (r.toe.time - GPS_EPOCH_IN_UNIX_TIME) * SECOND): r for r in records}
    keys = [(rtk.satid2no(decoded.satellite), decoded.reference_time) for decoded in sets]
    assert sorted(keys) == sorted(theirs)
    return [(decoded, theirs[key]) for decoded, key in zip(sets, keys, strict=True)]


def assert_same_states(rtk, decoded, record, propagate, metres):
    if not decoded.healthy:
        return
    for elapsed in (-850, 0, 777):
        position, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
        propagate(rtk.timeadd(record.toe, elapsed), record, position, clock, variance)
        time = decoded.reference_time + elapsed * SECOND
        ours = navmsg.evaluate([decoded], [time])[decoded.satellite]
        assert np.linalg.norm(ours.positions[0] - list(position)) < metres
        assert ours.clocks[0] + ours.relativity[0] == pytest.approx(clock[0], rel=0, abs=2e-10)


@pytest.fixture(params=KEYS)
def log_and_key(request, data):
    rtk = pytest.importorskip("pyrtklib")
    nav = rtk.nav_t()
    assert rtk.readrnx(str(data / KEYS[request.param]), 1, "", rtk.obs_t(), nav, rtk.sta_t())
    return request.param, rtk, nav


def test_d1_and_d2_equal_rtklibs_in_every_field_and_to_1_mm(data, log_and_key):
    from tests.rtklib import ORBIT_NAMES

    name, rtk, nav = log_and_key
    beidou = range(rtk.satid2no("C01"), rtk.satid2no("C01") + 63)
    records = [nav.eph[k] for k in range(nav.n) if nav.eph[k].sat in beidou]
    sets = ephemerides(data, name, "beidou-d1", "beidou-d2")
    if "sbf" in name:  # RTKLIB refuses a BDSNav block above C32
        sets = [decoded for decoded in sets if decoded.satellite <= "C32"]
    assert len(sets) >= 13
    names = {**ORBIT_NAMES, "af0": "f0", "af1": "f1", "af2": "f2"}
    names |= {"aode": "iode", "aodc": "iodc", "health": "svh", "urai": "sva"}
    for decoded, eph in paired_with_rtklib(rtk, sets, records):
        theirs = {ours: getattr(eph, their) for ours, their in names.items()}
        theirs |= {"sqrt_a": eph.A**0.5, "tgd1": eph.tgd[0], "tgd2": eph.tgd[1]}
        if eph.iode == eph.toes // 720 % 240:  # from raw frames, RTKLIB makes up issues of data
            del theirs["aode"], theirs["aodc"]
        fields = decoded.spec.fields
        raw = {field: fields[field].nearest_raw(value) for field, value in theirs.items()}
        assert raw.items() <= decoded.raw.items()
        assert_same_states(rtk, decoded, eph, rtk.eph2pos, 1e-3)


def test_glonass_equals_rtklibs_in_every_field_and_to_1_cm(data, log_and_key):
    name, rtk, nav = log_and_key
    sets = ephemerides(data, name, "glonass-fdma")
    assert len(sets) >= 9
    for decoded, geph in paired_with_rtklib(rtk, sets, [nav.geph[k] for k in range(nav.ng)]):
        names = ("x", "y", "z", "vx", "vy", "vz", "ax", "ay", "az", "af0", "af1")
        state = [vector[k] for vector in (geph.pos, geph.vel, geph.acc) for k in range(3)]
        theirs = [*state, -geph.taun, geph.gamn]
        assert [decoded.values[n] for n in names] == pytest.approx(theirs, rel=1e-11, abs=0)
        assert decoded.given["frequency_number"] == geph.frq
        assert (decoded.raw["en"], decoded.healthy) == (geph.age, geph.svh == 0)
        assert_same_states(rtk, decoded, geph, rtk.geph2pos, 1e-2)


def test_bcnav2_equals_cssrlibs(data):
    names = {"a_dot": "Adot", "delta_n": "deln", "n_dot": "delnd", "m0": "M0", "perigee": "omg"}
    names |= {"node0": "OMG0", "node_dot": "OMGd", "i_dot": "idot"}
    names |= {"tgd_b1cp": "tgd", "tgd_b2ap": "tgd_b"}
    names |= {n: n for n in "toe iode e i0 cis cic crs crc cus cuc af0 af1 af2".split()}  # noqa: SIM905
    with (data / "signals/multi-20240202.bcnav2.cssrlib.csv").open() as file:
        rows = {(row["sat"], float(row["toe"])): row for row in csv.DictReader(file)}
    sets = ephemerides(data, MULTI, "beidou-cnav2")
    assert sorted((s.satellite, s.values["time_of_week"]) for s in sets) == sorted(rows)
    for decoded in sets:
        row, ours = rows[decoded.satellite, decoded.values["time_of_week"]], field_values(decoded)
        expected = {name: float(row[column]) for name, column in names.items()}
        assert {name: ours[name] for name in names} == pytest.approx(expected, rel=1e-13, abs=0)
        assert float(row["A"]) - ours["delta_a"] in (27_906_100, 42_162_200)
        assert decoded.values["week"] == int(row["bdt_week"])


def test_bcnav2_gives_the_positions_of_d1(data):
    d1 = {(s.satellite, s.reference_time): s for s in ephemerides(data, MULTI, "beidou-d1")}
    distances = []
    for decoded in ephemerides(data, MULTI, "beidou-cnav2"):
        if other := d1.get((decoded.satellite, decoded.reference_time)):
            times = [decoded.reference_time + 1800 * SECOND]
            a, b = (navmsg.evaluate([s], times)[s.satellite].positions for s in (decoded, other))
            distances.append(np.linalg.norm(a - b))
    assert len(distances) > 10
    assert max(distances) < 1.0


def test_every_set_of_every_kind_encodes_to_frames_that_were_received(data):
    log = ReceiverLog(MULTI)
    captures = log.captures([gzip.decompress((data / MULTI).read_bytes())], builtin_spec, None)
    received = {(c.spec, c.bits) for c in captures if isinstance(c, Capture)}
    sets = recorded(data, MULTI)
    assert {s.spec.name for s in sets} == set(SPECS)
    assert {(s.spec.name, frame) for s in sets for frame in frames_of(s)} <= received


@pytest.mark.parametrize("name", [MULTI, "bits/pygpsdata-rxmsfrbx.ubx"])
def test_almanacs_agree_with_the_ephemerides(data, name):
    own = {s.satellite: s for s in ephemerides(data, name, *SPECS) if s.healthy}
    distances = []
    for almanac in recorded(data, name):
        if (
            almanac.kind == "almanac"
            and almanac.healthy
            and (ephemeris := own.get(almanac.subject))
        ):
            times = [ephemeris.reference_time]
            rough = navmsg.evaluate_almanacs([almanac], times)[almanac.subject].positions
            exact = navmsg.evaluate([ephemeris], times)[almanac.subject].positions
            distances.append(np.linalg.norm(rough - exact))
            # B-CNAV2's √A has steps of 2⁻⁴, and half a step drifts by 17 km in three days.
            assert distances[-1] < (20e3 if almanac.spec.name == "beidou-cnav2" else 4e3)
    assert len(distances) > 10


def test_a_damaged_string_5_that_passes_its_check_gives_no_set(data):
    for kind in ("utc", "gps_offset"):
        sets = [s for s in recorded(data, MULTI) if (s.spec.system, s.kind) == ("R", kind)]
        assert len(sets) >= 3
        assert np.ptp([s.values["a0"] for s in sets]) < 1e-8
