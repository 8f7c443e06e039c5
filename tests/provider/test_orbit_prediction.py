"""Predicted orbits against real ones and satkit's, and blind to what came later."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.dynamics.rotation import to_fixed
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import DAY, SECOND
from navmsg.provider.orbit_prediction import _thinned
from tests.closed_forms import START, KeplerOrbit, gps_times, length
from tests.helpers import only_track
from tests.provider.operator_inputs import MJD, orientation_file
from tools.data import between
from tools.peers import load_satkit, satkit_time
from tools.prediction_accuracy import prediction_errors

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
HOUR = 3600.0  # s


def test_sentinel_6_is_predicted_to_centimetres(sentinel):
    errors = prediction_errors(sentinel, 12)
    assert rms(errors[30].orbit_sisre) < 0.06
    assert rms(errors[60].orbit_sisre) < 0.12


def test_the_command_goes_on_from_the_end(high_leo, cli):
    truth = only_track(high_leo)
    navmsg.write_orbits(between(high_leo, 0, truth.times[0] + 4 * 3600 * SECOND + 1), "past.sp3")
    cli("predict", "past.sp3", "-o", "next.sp3")
    predicted = only_track(navmsg.read_orbits("next.sp3"))
    assert len(predicted) == 61
    assert RangeErrors.between(predicted, truth.at(predicted.times)).orbit_sisre.max() < 0.1
    navmsg.write_orbits(between(high_leo, 0, truth.times[60]), "short.sp3")
    assert "needs 90min" in cli("predict", "short.sp3", "-o", "no.sp3", status=2).err


@pytest.mark.parametrize(("axis", "degree", "limit"), [(7.72e6, 70, 0.015), (26.56e6, 12, 0.006)])
def test_the_next_hour_of_satkits_orbit_is_predicted(axis, degree, limit):
    satkit = load_satkit()
    seconds = np.arange(0.0, 5 * HOUR + 1, 60)
    settings = satkit.propsettings(
        gravity_degree=degree,
        gravity_model=satkit.gravmodel.egm2008,
        tide_model=satkit.tidemodel.solid_step1,
        abs_error=1e-12,
        rel_error=1e-12,
    )
    start = np.hstack(KeplerOrbit(axis, 0.002, 1.15, 0.5).state([0.0]))[0]
    moments = [satkit_time(time) for time in gps_times(seconds).tolist()]
    orbit = satkit.propagate(start, moments[0], moments[-1], propsettings=settings)
    sky = precise_sky(START, 0, seconds[-1], read_orientation().at)
    positions = to_fixed(sky, seconds, np.array([orbit.interp(moment) for moment in moments]))[
        :, :3
    ]
    # The clock changed its rate half an hour before the end, which a line must forget.
    clocks = 1e-5 + 3e-11 * np.maximum(seconds, 3.5 * HOUR)
    truth = navmsg.Track.of(gps_times(seconds), positions, clocks=clocks)

    hole = np.abs(seconds - 3 * HOUR) < 200  # too short to end the arc
    predicted = navmsg.predict(navmsg.Orbits({"L01": truth[(seconds <= 4 * HOUR) & ~hole]}))["L01"]
    future = truth[seconds >= 4 * HOUR]
    assert np.array_equal(predicted.times, future.times)
    assert length(predicted.positions - future.positions).max() < limit
    assert predicted.clocks == pytest.approx(future.clocks, abs=1e-14, rel=0)


def test_predict_is_blind_to_later_earth_orientation(clocked_leo, tmp_path):
    orbits = navmsg.Orbits({"L01": clocked_leo})
    right, later_wrong, today_wrong = (
        only_track(navmsg.predict(orbits, "12h", "1h", eop=orientation_file(tmp_path / "f", mjd)))
        for mjd in (MJD + 99, MJD + 1, MJD)
    )
    assert np.array_equal(right.positions, later_wrong.positions)
    assert np.abs(right.positions - today_wrong.positions).max() > 1


def test_a_future_mission_is_predicted_with_a_note(clocked_leo):
    future = navmsg.Orbits({"L01": replace(clocked_leo, times=clocked_leo.times + 9000 * DAY)})
    with pytest.warns(navmsg.NavmsgWarning, match="nominal values"):
        predicted = only_track(navmsg.predict(future, "10min"))
    assert np.linalg.norm(predicted.positions[0] - clocked_leo.positions[-1]) < 1


def test_a_dense_orbit_is_predicted_from_one_sample_a_minute():
    orbit = KeplerOrbit(26_560e3, 0.002, 0.96, 0.5)
    dense = orbit.track(np.arange(0.0, 2 * HOUR + 21, 20))
    to_the_last = np.arange(20.0, 2 * HOUR + 21, 60)
    assert np.array_equal(_thinned(dense).times, gps_times(to_the_last))
