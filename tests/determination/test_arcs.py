"""Where arcs begin, end and meet, and when one gets a warning."""

from types import SimpleNamespace

import numpy as np
import pytest

from navmsg.determination import arcs
from navmsg.determination.estimator import ArcSolution, Noise
from navmsg.determination.observations import Observations
from navmsg.determination.post_fit import warn_of_weak_arc
from navmsg.determination.ranging import CodeAndCarrier
from tests.closed_forms import START, gps_times
from tests.determination.exact_ranges import RECEIVER, ranges_at

HOUR = 3600  # s


@pytest.mark.parametrize(
    ("hours", "spans"),
    [
        (2, [(0, 2)]),
        (41, [(0, 41)]),
        (43, [(0, 30), (24, 43)]),
        (78, [(0, 30), (24, 54), (48, 78)]),
    ],
)
def test_arcs_of_30_hours_begin_a_day_apart_and_the_last_takes_under_half_a_day_more(hours, spans):
    found = arcs.arc_spans(START, int(gps_times(hours * HOUR)), 30 * HOUR * 10**9)
    assert np.array_equal(found, gps_times(HOUR * np.array(spans)))


@pytest.mark.parametrize(("metres", "warnings"), [(11.9, 0), (12.1, 1)])
def test_an_arc_fits_poorly_beyond_three_times_the_codes_noise(metres, warnings, recwarn):
    signals = SimpleNamespace(times=gps_times([0, 30]), code=np.array([metres, -metres]))
    warn_of_weak_arc("leo.rnx", signals, Noise(4.0, 0.1))
    assert sum("fits poorly" in str(warning.message) for warning in recwarn) == warnings


@pytest.mark.parametrize(("gap", "warnings"), [(HOUR, 0), (HOUR + 1, 1)])
def test_a_gap_of_more_than_an_hour_gets_a_warning(gap, warnings, recwarn):
    signals = SimpleNamespace(times=gps_times([0, gap]), code=np.zeros(2))
    warn_of_weak_arc("leo.rnx", signals, Noise(4.0, 0.1))
    assert sum("has no observation" in str(warning.message) for warning in recwarn) == warnings


@pytest.fixture
def three_arcs(monkeypatch):
    """Hours 0 to 12, 6 to 18 and 12 to 24, and the progress made. The step is 7 minutes.

    The estimator is replaced by the true orbit. It finds a cycle slip in every pass at 11:15.
    """
    ranges, _ = ranges_at(np.arange(0.0, 24 * HOUR + 1, 1800))

    def true_arc(ranges, code_biases, noise, times, orientation, antenna, forces):
        zeros = np.zeros(len(ranges))
        passes = 2 * ranges.passes + (ranges.times > gps_times(11.25 * HOUR))
        track = RECEIVER.track((times - START) / 1e9)
        return ArcSolution(track, None, passes, CodeAndCarrier(zeros, zeros), zeros)

    monkeypatch.setattr(arcs, "determine_arc", true_arc)
    names, code = np.char.mod("G%02d", ranges.passes + 1), ranges.code
    observations = Observations(ranges.times, names, code, code, code, code < 0, {}, "leo.rnx")
    options = SimpleNamespace(
        arc_length=12 * HOUR * 10**9, step=420 * 10**9, antenna=None, forces=None
    )
    progress = []
    solver = arcs.ArcSolver(observations, ranges, Noise(1.0, 0.01), None, options)
    solved, failed = solver.solve_all(progress.append)
    assert not failed
    return solved, progress


def test_each_arc_has_the_steps_of_one_grid_that_lie_within_its_observations(three_arcs):
    solved, progress = three_arcs
    grid = np.arange(0, 24 * HOUR + 1, 420)
    for arc, start in zip(solved, (0, 6 * HOUR, 12 * HOUR), strict=True):
        within = grid[(grid >= start) & (grid <= start + 12 * HOUR)]
        assert np.array_equal(arc.track.times, gps_times(within))
    assert progress == pytest.approx([1 / 3, 2 / 3, 1])


def test_no_two_arcs_share_a_pass_number(three_arcs):
    solved, _ = three_arcs
    numbers = np.concatenate([np.unique(arc.signals.passes) for arc in solved])
    assert numbers.dtype == np.int64
    assert (np.diff(numbers) > 0).all()


def test_arcs_meet_in_the_middle_of_their_overlap_where_a_slip_counts_once(three_arcs):
    solved, _ = three_arcs
    track, signals, slips = arcs.join_arcs(solved)
    assert np.array_equal(track.times, gps_times(np.arange(0, 24 * HOUR + 1, 420)))
    of_middle_arc = np.isin(signals.passes, solved[1].signals.passes)
    hours = (signals.times[of_middle_arc] - START) / 1e9 / HOUR
    assert [hours.min(), hours.max()] == pytest.approx([9, 15], abs=0.51)
    all_hours = (solved[1].signals.times - START) / 1e9 / HOUR
    satellites = solved[1].unsplit_passes
    before = satellites[(all_hours >= hours.min()) & (all_hours < 11.25)]
    after = satellites[(all_hours > 11.25) & (all_hours <= hours.max())]
    assert slips == len(np.intersect1d(before, after)) > 0
