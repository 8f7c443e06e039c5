"""The user algorithms of the built-in meanings, against RTKLIB and against published figures."""

import math
import warnings

import numpy as np
import pyrtklib as rtk
import pytest

import navmsg
from navmsg.codec.building import build_set
from navmsg.geo.time import SECOND, WEEK, parse_time
from navmsg.provider.issuing import issue_set
from tests.firmware.helpers import assert_c_conforms_and_survives_fuzzing, needs_compiler
from tests.meanings.whole_message import ALPHAS, BETAS, whole_spec
from tests.rtklib import doubles

C = 299_792_458.0
NOON = parse_time("2025-01-01T12:00")


def made(spec, kind, time, subject="", **values):
    spec = navmsg.load_spec(spec)
    carriers = spec.layouts[kind].carriers
    raw = {carriers[name].name: carriers[name].nearest_raw(v) for name, v in values.items()}
    names = {"sender": f"{spec.system}01", "subject": subject}
    return issue_set(spec, kind, raw, sent=time, reference=time, serial=0, **names)


def rtk_time(time):
    return rtk.gpst2time(int(time // WEEK), time % WEEK / SECOND)


def in_semicircles(ionosphere):
    values = ionosphere.values
    return [values[f"{name}{n}"] * math.pi**n for name in ("alpha", "beta") for n in range(4)]


def test_klobuchar_equals_rtklib_to_a_micrometre(received):
    ionosphere = received["klobuchar"]
    assert in_semicircles(ionosphere) == pytest.approx([*ALPHAS, *BETAS], rel=1e-3)
    random = np.random.default_rng(1)
    times = NOON + random.integers(0, 86_400, 500) * SECOND
    sights = random.uniform([-1.55, -3.14, 0, 0.01], [1.55, 3.14, 6.28, 1.57], (500, 4))
    terms = doubles(in_semicircles(ionosphere))
    expected = [
        rtk.ionmodel(rtk_time(time), terms, doubles([*sight[:2], 0]), doubles(sight[2:]))
        for time, sight in zip(times, sights, strict=True)
    ]
    assert navmsg.ionospheric_delay(ionosphere, times, *sights.T) == pytest.approx(
        expected, abs=1e-6
    )


def test_beidous_klobuchar_has_its_own_latitude_cosine_and_shell(received):
    ionosphere = received["beidou_klobuchar"]
    terms = in_semicircles(ionosphere)
    amplitude, period = np.polyval(terms[3::-1], 1 / 6), np.polyval(terms[:3:-1], 1 / 6)
    at_17_hours = 5e-9 + amplitude * math.cos(math.tau * 3 * 3600 / period)
    for latitude in (math.pi / 6, -math.pi / 6):
        delay = navmsg.ionospheric_delay(
            ionosphere, "2025-01-01T17:00", latitude, 0, 0, math.pi / 2
        )
        assert delay == pytest.approx(C * at_17_hours, abs=1e-6)
    on_the_horizon = navmsg.ionospheric_delay(ionosphere, "2025-01-01T02:00", 0, 0, 0, 0)
    assert on_the_horizon == pytest.approx(C * 5e-9 * 6753 / math.sqrt(6753**2 - 6378**2))


def test_the_delay_goes_with_the_frequency_and_refuses_slips(received):
    ionosphere, sight = received["klobuchar"], (0.8, 0.2, 3.0, 0.5)
    on_l1 = navmsg.ionospheric_delay(ionosphere, NOON, *sight)
    on_l2 = navmsg.ionospheric_delay(ionosphere, NOON, *sight, frequency=1227.6e6)
    assert on_l2 / on_l1 == pytest.approx((77 / 60) ** 2)
    assert math.isnan(navmsg.ionospheric_delay(ionosphere, NOON, 0.8, 0.2, 3.0, -0.1))
    with pytest.raises(navmsg.NavmsgError, match="latitude must be in radians"):
        navmsg.ionospheric_delay(ionosphere, NOON, 48, 11, 180, 30)
    with pytest.raises(navmsg.NavmsgError, match=r"Klobuchar coefficients is needed.*kind utc"):
        navmsg.ionospheric_delay(received["utc"], NOON, *sight)


def test_utc_passes_through_the_leap_second_of_2016():
    """GPS announced it as day 7 of week 1929, which is 137 in eight bits."""
    event = {"leap_seconds": 17, "leap_seconds_after": 18, "leap_week": 137, "leap_day": 7}
    utc = made(whole_spec(), "utc", parse_time("2016-12-30"), **event)
    times = [f"2017-01-01T00:00:{second}" for second in ("16.5", "17.5", "18.5")]
    assert navmsg.utc_time(utc, times) == [
        "2016-12-31T23:59:59.500",
        "2016-12-31T23:59:60.500",
        "2017-01-01T00:00:00.500",
    ]
    assert navmsg.utc_offset(utc, times).tolist() == [17, 17, 18]


def test_a_time_offset_counts_from_its_reference_time(received):
    system, seconds = navmsg.time_offset(received["time_offset"], "2025-01-02")
    assert system == "GST"
    assert seconds == pytest.approx(2e-9 + 86_400 * 1e-13, abs=5e-11)


def test_a_gps_almanac_equals_rtklib_to_a_millimetre():
    toa = 2347 * WEEK + 144 * 4096 * SECOND
    orbit = {"sqrt_a": 5153.6, "e": 0.02, "i0": 0.97, "node0": 2.1, "perigee": -1.2, "m0": 0.4}
    terms = orbit | {"node_dot": -8e-9, "af0": 3e-4, "af1": 1e-11}
    almanac = made("gps-lnav-full", "almanac", toa, "G27", **terms)
    peer = rtk.alm_t()
    peer.sat, peer.toa, peer.toas = 27, rtk_time(toa), toa % WEEK / SECOND
    peer.A = almanac.values["sqrt_a"] ** 2
    names = {"e": "e", "i0": "i0", "OMG0": "node0", "omg": "perigee", "M0": "m0"}
    for theirs, ours in (names | {"OMGd": "node_dot", "f0": "af0", "f1": "af1"}).items():
        setattr(peer, theirs, almanac.values[ours])
    times = toa + np.array([-200_000, 0, 1, 2, 150_000]) * SECOND
    track = navmsg.evaluate_almanacs([almanac], times)["G27"]
    for time, position, clock in zip(times, track.positions, track.clocks, strict=True):
        xyz, bias = doubles([0, 0, 0]), doubles([0])
        rtk.alm2pos(rtk_time(time), peer, xyz, bias)
        assert position == pytest.approx([xyz[0], xyz[1], xyz[2]], abs=1e-3)
        assert clock == pytest.approx(bias[0], abs=1e-15)
    assert track.velocities[2] == pytest.approx((track.positions[3] - track.positions[1]) / 2)

    assert not navmsg.evaluate_almanacs([almanac], toa + 2 * WEEK)
    unhealthy = made("gps-lnav-full", "almanac", toa, "G27", health=255, **terms)
    with pytest.warns(navmsg.NavmsgWarning, match="no position of G27"):
        assert not navmsg.evaluate_almanacs([unhealthy], toa)


def test_the_leo_almanacs_velocity_is_the_derivative_of_its_position(received):
    times = NOON + np.array([-1, 0, 1]) * SECOND // 10
    track = navmsg.evaluate_almanacs(received.values(), times)["L74"]
    before, _, after = track.positions
    assert track.velocities[1] == pytest.approx((after - before) / 0.2, abs=1e-3)


def ephemeris(spec, **raw):
    spec = navmsg.load_spec(spec)
    return build_set(spec, raw, f"{spec.system}01", NOON)


def test_group_delays_of_the_gnss_signals():
    lnav = ephemeris("gps-lnav", tgd=-24)
    assert navmsg.group_delay(lnav, "L1") == -24 * 2**-31
    assert navmsg.group_delay(lnav, "L2") / 2**-31 == pytest.approx(-24 * (77 / 60) ** 2)
    cnav = ephemeris("gps-cnav", tgd=100, isc_l2c=30, isc_l5i=-4096)
    assert navmsg.group_delay(cnav, "L2C") == 70 * 2**-35
    assert math.isnan(navmsg.group_delay(cnav, "L5I"))
    inav = ephemeris("galileo-inav", bgd_e5a=7, bgd_e5b=9)
    assert navmsg.group_delay(inav, "E5b") / 2**-32 == pytest.approx(9 * (154 / 118) ** 2)
    with pytest.raises(navmsg.NavmsgError, match="signals L1, L2; name one"):
        navmsg.group_delay(lnav)


@pytest.mark.parametrize(
    ("spec", "field", "metres"),
    [
        ("gps-lnav", "ura", {0: 2.4, 5: 13.65, 6: 24, 14: 6144, 15: math.nan}),
        ("gps-cnav", "ura_ed", {-16: math.nan, -15: 0.01, -1: 1.7, 0: 2.4, 14: 6144}),
        ("galileo-fnav", "sisa", {49: 0.49, 74: 0.98, 107: 3.12, 125: 6, 255: math.nan}),
    ],
)
def test_accuracy_indices_of_the_gnss_signals(spec, field, metres):
    found = {index: navmsg.range_accuracy(ephemeris(spec, **{field: index})) for index in metres}
    assert found == pytest.approx(metres, nan_ok=True)


@needs_compiler
def test_the_c_of_every_meaning_conforms(tmp_path):
    assert_c_conforms_and_survives_fuzzing(whole_spec(), tmp_path)


def test_the_document_has_a_chapter_for_each_meaning(tmp_path):
    navmsg.write_icd(whole_spec(), tmp_path / "a.md")
    text = (tmp_path / "a.md").read_text()
    for chapter in ("Ionospheric delay", "UTC", "Almanac", "Group delays", "Accuracy"):
        assert any(line.endswith(f" {chapter}") for line in text.split("\n") if line[:3] == "## ")
    assert "1 for GST, 2 for BDT" in text
    assert "| L |  2.5 · `tgd` |" in text


@pytest.mark.filterwarnings("ignore:.*in no complete set")
def test_real_almanacs_lie_within_kilometres_of_the_ephemerides(data):
    sets = navmsg.read_sets(data / "bits" / "046r_gpslnav.txt", spec="gps-lnav-full")
    time = max(each.reference_time for each in sets if each.kind == "ephemeris")
    with warnings.catch_warnings(action="ignore"):  # of the unhealthy satellites
        fine, coarse = navmsg.evaluate(sets, time), navmsg.evaluate_almanacs(sets, time)
    both = fine.keys() & coarse.keys()
    assert len(both) >= 5
    assert max(np.linalg.norm(fine[n].positions - coarse[n].positions) for n in both) < 5e3
