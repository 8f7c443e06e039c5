import json

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.formats.orbits.attitude import read_quaternions
from navmsg.geo.antenna import oriented, shifted
from navmsg.geo.time import SECOND
from navmsg.provider.attitude import held_attitude_errors
from simulator import attitude_scenario, simulate_orbit
from tests.helpers import only_track
from tools.data import LEO_FILES, between, first_day
from tools.prediction_accuracy import prediction_errors

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
OFFSET = (1.0, -0.01, 1.2)


@pytest.fixture(scope="module")
def sentinel(data):
    return first_day(navmsg.read_orbits(data / LEO_FILES["Sentinel-6A"]))


@pytest.fixture(scope="module")
def high():
    return simulate_orbit(1336e3, 1.15, span="6h", step="30s")


def test_sentinel_6_is_predicted_to_centimetres(sentinel):
    errors = prediction_errors(sentinel, 12)
    assert rms(errors[30].orbit_sisre) < 0.06
    assert rms(errors[60].orbit_sisre) < 0.12


def test_the_command_goes_on_from_the_end(high, cli):
    truth = only_track(high)
    navmsg.write_orbits(between(high, 0, truth.times[0] + 4 * 3600 * SECOND + 1), "past.sp3")
    cli("predict", "past.sp3", "-o", "ahead.sp3")
    ahead = only_track(navmsg.read_orbits("ahead.sp3"))
    assert len(ahead) == 61
    assert RangeErrors.between(ahead, truth.at(ahead.times)).orbit_sisre.max() < 0.1
    navmsg.write_orbits(between(high, 0, truth.times[60]), "short.sp3")
    assert "needs 90min" in cli("predict", "short.sp3", "-o", "no.sp3", status=2).err


def test_the_round_trip_tells_prediction_from_fit(high, cli):
    navmsg.write_orbits(high, "o.sp3")
    found = json.loads(
        cli("roundtrip", "o.sp3", "--spec", "leo-kepler16", "--predict", "--json").out
    )
    parts = [found[f"{part}_sisre_m"] for part in ("prediction", "fit", "quantisation")]
    assert min(parts) > 0
    assert np.linalg.norm(parts) == pytest.approx(found["decoded_sisre_m"], rel=0.1)


@pytest.mark.parametrize(("backwards", "along"), [(False, 1), (True, -1)])
def test_the_nominal_frames_point_ahead_or_back_and_down(high, backwards, along):
    track = only_track(high)
    shift = only_track(navmsg.Antenna((1, 0, 2), backwards).apply(high)).positions - track.positions
    for axis, expected in ((track.positions, -2), (track.velocities, along)):
        found = np.sum(shift * axis, axis=1) / np.linalg.norm(axis, axis=1)
        assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("name", "low", "high_"), [("C", 0.03, 0.05), ("F", 0.001, 0.006)])
def test_holding_the_attitude_costs_what_wang_found(high, name, low, high_):
    errors = held_attitude_errors(navmsg.Antenna(OFFSET, attitude=attitude_scenario(name)), high)
    assert low < rms(RangeErrors.concatenate(list(errors.values())).position) < high_


@pytest.mark.parametrize("antenna", [None, navmsg.Antenna(OFFSET, attitude=attitude_scenario("A"))])
def test_the_offset_does_not_harm_the_fit(sentinel, antenna):
    result = navmsg.roundtrip(sentinel, "leo-kepler18-rates", window="10min", antenna=antenna)
    assert 0.001 < result.to_dict()["fit_sisre_m"] < 0.003


def test_grace_looks_a_degree_off_nadir(data, cli):
    orbit, attitude = (data / f"attitude/grace-a-{n}.csv.gz" for n in ("orbit", "quaternions"))
    antenna = navmsg.Antenna((0, 0, 1), attitude=navmsg.read_attitude(attitude))
    with pytest.warns(navmsg.NavmsgWarning, match="32 gaps"):
        track, angles = oriented(antenna, only_track(navmsg.read_orbits(orbit)))
    down = shifted(antenna, track, angles).positions - track.positions
    cosines = -np.sum(down * track.positions, axis=1) / np.linalg.norm(track.positions, axis=1)
    assert 0.5 < np.degrees(np.median(np.arccos(cosines))) < 1.5
    options = ("--antenna", "1,-0.01,1.2", "--attitude", attitude)
    assert "attitude" in cli("roundtrip", orbit, "--spec", "leo-kepler22", *options).out.lower()


@pytest.mark.parametrize(
    ("frames", "kind", "row"),
    [
        (("EME2000", "SC_BODY_1"), "FIRST", "0.8 0.6 0 0"),
        (("SC_BODY_1", "ICRF"), "LAST", "-0.6 0 0 0.8"),
    ],
)
def test_aem_and_csv_say_the_same(frames, kind, row, tmp_path):
    (tmp_path / "a.aem").write_text(
        f"CCSDS_AEM_VERS = 1.0\nMETA_START\nREF_FRAME_A = {frames[0]}\nREF_FRAME_B = {frames[1]}\n"
        "ATTITUDE_DIR = A2B\nTIME_SYSTEM = UTC\nATTITUDE_TYPE ="
        f" QUATERNION\nQUATERNION_TYPE = {kind}\n"
        f"META_STOP\nDATA_START\n2025-001T00:00:00 {row}\n2025-01-01T00:00:10 {row}\nDATA_STOP\n"
    )
    (tmp_path / "a.csv").write_text(
        "time,q0,q1,q2,q3\n2025-01-01T00:00:18,0.8,0.6,0,0\n2025-01-01T00:00:28,0.8,0.6,0,0\n"
    )
    for aem, csv in zip(*(read_quaternions(tmp_path / n) for n in ("a.aem", "a.csv")), strict=True):
        assert np.array_equal(aem, csv)
