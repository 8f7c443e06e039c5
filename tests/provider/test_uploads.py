"""An upload knows nothing of its future, and one bad stretch costs only itself."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.fitting.windows import Schedule
from navmsg.geo.time import SECOND
from navmsg.provider import uploads
from navmsg.provider.fit_notes import Note, Topic
from navmsg.provider.operation import Operation
from navmsg.provider.orbits_to_sets import fit_with_notes
from navmsg.provider.request import FitRequest
from navmsg.provider.upload_plan import plan_uploads
from navmsg.provider.uploads import NOT_FITTED, UNPREDICTABLE, fit_uploads
from tests.closed_forms import KeplerOrbit, gps_times
from tests.provider.operator_inputs import MJD, START, orientation_file
from tests.provider.tracks import HOUR


def operate(track, eop=()):
    request = FitRequest(navmsg.load_spec("leo-kepler20"), eop=eop)
    return fit_uploads(navmsg.Orbits({"L01": track}), request)


def test_an_upload_is_blind_to_the_later_orbit_clock_and_orientation(clocked_leo, tmp_path):
    later = clocked_leo.times > START + 5 * HOUR
    changed = replace(
        clocked_leo,
        positions=clocked_leo.positions + np.where(later[:, None], 50.0, 0.0),
        clocks=clocked_leo.clocks + np.where(later, 1e-7, 0.0),
    )
    right = operate(clocked_leo[clocked_leo.times <= START + 6 * HOUR])
    with pytest.warns(navmsg.NavmsgWarning, match=UNPREDICTABLE):
        wrong = operate(changed, eop=[orientation_file(tmp_path / "f", MJD + 1)])
    assert right[-1].reference_time > START + 5.5 * HOUR
    assert right[:10] == wrong[:10]  # two uploads, the second of which runs into the change


def test_one_failing_upload_is_counted_and_the_fits_notes_are_gathered(clocked_leo, monkeypatch):
    def fit(orbits, request, known_until):
        first = int(orbits.times[0])
        if START + 4.5 * HOUR < first < START + 5 * HOUR:
            raise navmsg.FitError(f"{orbits.source}: it does not fit")
        sets, notes = fit_with_notes(orbits, request)
        counted_elsewhere = Note(Topic.SKIPPED_WINDOWS, "the run counts these itself")
        return sets, [*notes, counted_elsewhere, Note(Topic.INTERPOLATION, f"a note at {first}")]

    monkeypatch.setattr(uploads, "fit_with_notes", fit)
    with pytest.warns(navmsg.NavmsgWarning) as caught:
        sets = operate(clocked_leo)
    assert [flag.cause for flag in sets.skipped] == [NOT_FITTED] * 5
    assert len(sets) == 24 - 5
    skipped, failed, noted = (str(warning.message) for warning in caught)
    assert "5 windows gave no set" in skipped
    assert "L01 at 2024-02-28T10:50:00: it does not fit (1 upload failed)" in failed
    assert noted.endswith(f"10:00:00 and 3 others: a note at {START + 4 * HOUR}")


def test_it_is_an_error_if_most_uploads_fail(clocked_leo, monkeypatch):
    def fit(orbits, request, known_until):
        raise navmsg.RangeError("a cannot hold it")

    monkeypatch.setattr(uploads, "fit_with_notes", fit)
    with pytest.raises(navmsg.RangeError, match="a cannot hold it"):
        operate(clocked_leo)


def test_sets_without_a_clock_are_counted(clocked_leo):
    gap = (clocked_leo.times > START + 4.2 * HOUR) & (clocked_leo.times < START + 5 * HOUR)
    broken = replace(clocked_leo, clocks=np.where(gap, np.nan, clocked_leo.clocks))
    with pytest.warns(navmsg.NavmsgWarning, match=r"no clock in 5 sets \(clock gap: 5\)"):
        sets = operate(broken[broken.times <= START + 6 * HOUR])
    assert len(sets.without_clock) == 5


def test_an_upload_and_its_lost_windows_extend_half_a_window_round_the_reference_times():
    track = KeplerOrbit(7.7e6).track(np.arange(-4 * 3600.0, 3600, 60))
    schedule = Schedule(1200 * SECOND, 600 * SECOND)
    upload, *_ = plan_uploads("L01", track, schedule, Operation(upload=1200 * SECOND))
    assert np.array_equal(upload.times[[0, -1]], gps_times([0, 1800]))
    spans = [(flag.start, flag.stop) for flag in upload.flags(upload.middles, "lost")]
    assert np.array_equal(spans, gps_times([(0, 1200), (600, 1800)]))


def test_progress_rises_in_equal_steps_to_one(clocked_leo):
    shares = []
    request = FitRequest(navmsg.load_spec("leo-kepler20"), progress=shares.append)
    fit_uploads(navmsg.Orbits({"L01": clocked_leo}), request)
    assert len(shares) > 1
    assert shares == pytest.approx(np.arange(1, len(shares) + 1) / len(shares))


@pytest.mark.parametrize(("window", "update", "served"), [(20, 10, 5), (30, 30, 2), (120, 60, 1)])
def test_an_upload_serves_the_windows_of_one_hour_and_at_least_one(window, update, served):
    """In minutes. The first upload follows four hours of orbit."""
    track = KeplerOrbit(26_560e3).track(np.arange(0.0, 10 * 3600 + 1, 300))
    schedule = Schedule(window * 60 * 10**9, update * 60 * 10**9)
    first, *later = plan_uploads("G01", track, schedule, Operation())
    assert first.start == gps_times(4 * 3600)
    assert len(first.middles) == served
    references = np.concatenate([upload.due for upload in (first, *later)])
    minutes = np.arange(240 + window / 2, 600 + window / 2, update)
    assert np.array_equal(references, gps_times(60 * minutes))


def test_too_short_an_orbit_is_told_that_it_needs_more_than_four_hours():
    track = KeplerOrbit(7.7e6).track(np.arange(0.0, 4 * 3600 + 1, 60))
    with pytest.raises(navmsg.FitError, match="needs more than 4h of unbroken orbit"):
        operate(track)
