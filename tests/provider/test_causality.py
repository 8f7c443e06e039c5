"""No bit of a predicted message depends on what came later than a latency before it was sent."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND
from tests.provider.operator_inputs import START
from tests.provider.tracks import HOUR

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

LATENCY = 70 * SECOND  # over a step of the track
SECOND_UPLOAD = START + 4 * HOUR + 1200 * SECOND
NOW = SECOND_UPLOAD - LATENCY  # the second upload knows all up to here


def attitude_turning_from(time):
    times = START + np.arange(-7, 5 * 3600, 20) * SECOND  # never at a sample of the orbit
    turns = np.where(times > time, 0.2, 0.0) + 1e-6 * (times - START) / SECOND
    return lambda track, nominal: (times, np.outer(turns, [1, 1, 1]))


def operate(track, turn_from=START + 9 * HOUR):
    return navmsg.fit(
        navmsg.Orbits({"L01": track}),
        "leo-pnt",
        predict=True,
        upload="20min",
        clock_update="30s",
        latency=LATENCY / SECOND,
        noise=navmsg.InputNoise(orbit=0.01, clock=1e-11),
        antenna=navmsg.Antenna((1.0, 0.0, 1.0), attitude=attitude_turning_from(turn_from)),
    )


def stream_until(sets, time):
    return navmsg.encode([each for each in sets if each.transmit_time <= time])


@pytest.fixture(scope="module")
def track(clocked_leo):
    """With no velocities, so that any would have to be interpolated."""
    track = clocked_leo[clocked_leo.times < START + 4 * HOUR + 2400 * SECOND]
    return replace(track, velocities=np.full_like(track.velocities, np.nan))


@pytest.fixture(scope="module")
def sets(track):
    return operate(track)


def test_another_future_leaves_the_past_stream_unchanged(track, sets):
    later = track.times > NOW
    first_later = track.times[later][:1]
    changed = replace(
        track,
        positions=track.positions + np.where(later[:, None], 5e3, 0.0),
        clocks=track.clocks + np.where(later, 1e-3, 0.0),
        manoeuvres=first_later,
        clock_jumps=first_later,
    )
    surprised = operate(changed, turn_from=NOW)
    assert stream_until(surprised, SECOND_UPLOAD) == stream_until(sets, SECOND_UPLOAD)
    soon = SECOND_UPLOAD + 30 * SECOND  # and no sample waits longer than it must
    assert stream_until(surprised, soon) != stream_until(sets, soon)


def test_an_input_that_ends_early_gives_the_start_of_the_same_stream(track, sets):
    end = SECOND_UPLOAD - 60 * SECOND  # the first sample after NOW
    assert navmsg.encode(operate(track[track.times <= end])) == stream_until(sets, SECOND_UPLOAD)


def test_the_first_almanac_keeps_the_latency_too(track, sets):
    first_upload = START + 4 * HOUR
    short = track[track.times <= first_upload]
    later = short.times > first_upload - LATENCY
    changed = replace(short, positions=short.positions + np.where(later[:, None], 5e4, 0.0))
    assert stream_until(operate(changed), first_upload) == stream_until(sets, first_upload)


def test_sets_come_in_the_order_of_sending_and_leave_no_hole(sets, track):
    sent = [each.transmit_time for each in sets]
    assert sent == sorted(sent)
    assert {"ephemeris", "clock", "leo_almanac"} <= {each.kind for each in sets}
    for each in sets:
        if each.kind == "ephemeris" or each.is_clock:
            assert each.transmit_time == each.valid_span[0]
            assert sets.origins[each].newest_sample <= each.transmit_time - LATENCY
    times = np.arange(START + 4 * HOUR, track.times[-1] + 1, 5 * SECOND)
    served = navmsg.evaluate(navmsg.decode(navmsg.encode(sets)), times)["L01"]
    assert np.isfinite(served.clocks).sum() == len(times)
