"""A prediction knows nothing of its future, and one bad stretch costs only itself."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from astropy_iers_data import IERS_A_FILE

import navmsg
from navmsg.errors import warn
from navmsg.fitting.headers import schedule_for
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.time import DAY, SECOND, parse_time
from navmsg.progress import silent
from navmsg.provider.clock_prediction import predict_clock
from navmsg.provider.uploads import NOT_FITTED, UNPREDICTABLE, Operator
from simulator import simulate_orbit
from tests.helpers import only_track

HOUR = 3600 * SECOND
START, MJD = parse_time("2024-02-28T06:00"), 60368
SPEC = "leo-kepler20"


def true_clock(times):
    return 1e-5 + 2e-11 * (times - START) / SECOND


@pytest.fixture(scope="module")
def track():
    orbit = only_track(simulate_orbit(1336e3, 1.15, start=START, span="8h", step="60s", degree=30))
    noise = np.random.default_rng(1).normal(0, 1e-11, len(orbit))
    return replace(orbit, clocks=true_clock(orbit.times) + noise)


def orientation_file(path, wrong_from):
    """Real observed rows; from an MJD on, with 0.1″ more in the pole and 50 ms more in UT1."""
    rows = []
    for line in Path(IERS_A_FILE).read_text().splitlines():
        if abs(int(line[7:12]) - MJD) < 20:
            wrong = 1 if int(line[7:12]) >= wrong_from else 0
            xp, ut1 = float(line[18:27]) + 0.1 * wrong, float(line[58:68]) + 0.05 * wrong
            rows.append(f"{line[:18]}{xp:9.6f}{line[27:58]}{ut1:10.7f}{line[68:]}")
    path.write_text("\n".join(rows))
    return path


def operate(track, fit=None, eop=()):
    schedule = schedule_for(navmsg.load_spec(SPEC), None, None)
    operator = Operator(schedule, fit or partial(navmsg.fit, spec=SPEC), read_orientation(eop))
    return operator.run(navmsg.Orbits({"L01": track}), silent)


def test_predict_is_blind_to_later_earth_orientation(track, tmp_path):
    orbits = navmsg.Orbits({"L01": track})
    right, later_wrong, today_wrong = (
        only_track(navmsg.predict(orbits, "12h", "1h", eop=orientation_file(tmp_path / "f", mjd)))
        for mjd in (MJD + 99, MJD + 1, MJD)
    )
    assert np.array_equal(right.positions, later_wrong.positions)
    assert np.abs(right.positions - today_wrong.positions).max() > 1


def test_an_upload_is_blind_to_the_later_orbit_clock_and_orientation(track, tmp_path):
    later = track.times > START + 5 * HOUR
    changed = replace(
        track,
        positions=track.positions + np.where(later[:, None], 50.0, 0.0),
        clocks=track.clocks + np.where(later, 1e-7, 0.0),
    )
    right = operate(track[track.times <= START + 6 * HOUR])
    with pytest.warns(navmsg.NavmsgWarning, match=UNPREDICTABLE):
        wrong = operate(changed, eop=[orientation_file(tmp_path / "f", MJD + 1)])
    assert right[-1].reference_time > START + 5.5 * HOUR
    assert right[:10] == wrong[:10]  # two uploads, the second of which runs into the change


def test_a_future_mission_is_predicted_with_a_note(track):
    future = navmsg.Orbits({"L01": replace(track, times=track.times + 9000 * DAY)})
    with pytest.warns(navmsg.NavmsgWarning, match="nominal values"):
        ahead = only_track(navmsg.predict(future, "10min"))
    assert np.linalg.norm(ahead.positions[0] - track.positions[-1]) < 1


def test_one_failing_upload_is_counted_and_the_fits_warnings_are_shown(track):
    def fit(orbits):
        first = int(orbits.times[0])
        if START + 4.5 * HOUR < first < START + 5 * HOUR:
            raise navmsg.FitError(f"{orbits.source}: it does not fit")
        warn(f"{orbits.source}: {first % 97} things were assumed")
        return navmsg.fit(orbits, SPEC)

    with pytest.warns(navmsg.NavmsgWarning) as caught:
        sets = operate(track, fit)
    assert [flag.cause for flag in sets.skipped] == [NOT_FITTED] * 5
    assert len(sets) == 23 - 5
    skipped, failed, assumed = (str(one.message) for one in caught)
    assert "5 windows gave no set" in skipped
    assert "L01 at 2024-02-28T10:50:00: it does not fit (1 upload failed)" in failed
    assert "and 3 others" in assumed


def test_it_is_an_error_if_most_uploads_fail(track):
    def fit(orbits):
        raise navmsg.RangeError("a cannot hold it")

    with pytest.raises(navmsg.RangeError, match="a cannot hold it"):
        operate(track, fit)


def test_sets_without_a_clock_are_counted(track):
    gap = (track.times > START + 4.2 * HOUR) & (track.times < START + 5 * HOUR)
    broken = replace(track, clocks=np.where(gap, np.nan, track.clocks))
    with pytest.warns(navmsg.NavmsgWarning, match=r"no clock in 5 sets \(clock gap: 5\)"):
        sets = operate(broken[broken.times <= START + 6 * HOUR])
    assert len(sets.without_clock) == 5


@pytest.mark.parametrize("step", [1, 5, 15])
@pytest.mark.parametrize("fault", ["wild", "reset", "flagged", "new rate"])
def test_the_clock_line_runs_through_no_fault(track, fault, step):
    past, ahead = track[::step], track.times[-1] + np.array([0, HOUR])
    since = np.arange(len(past)) >= len(past) - 4
    clocks, expected = past.clocks.copy(), true_clock(ahead)
    if fault == "wild":
        clocks[-2] += 1e-6
    elif fault == "new rate":
        kink = past.times[-6]
        clocks += 1e-10 * np.maximum(past.times - kink, 0) / SECOND
        expected += 1e-10 * (ahead - kink) / SECOND
    else:
        size = 1e-3 if fault == "reset" else 2e-10  # too small to be found
        clocks[since] += size
        expected += size
    flags = past.times[since][:1] if fault == "flagged" else past.times[:0]
    found = predict_clock(replace(past, clocks=clocks, clock_jumps=flags), ahead)
    assert found[0] == pytest.approx(expected[0], abs=3e-11)
    assert found[1] == pytest.approx(expected[1], abs=5e-10)


def test_a_leap_of_the_last_sample_gives_no_clock_and_says_so(track):
    clocks = np.r_[track.clocks[:-1], track.clocks[-1] + 1e-6]
    with pytest.warns(navmsg.NavmsgWarning, match="L01: no clock is predicted.*clock jump"):
        ahead = navmsg.predict(navmsg.Orbits({"L01": replace(track, clocks=clocks)}))
    assert np.isnan(ahead["L01"].clocks).all()
