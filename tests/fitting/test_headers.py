"""The satellite, time and issue of data that a set states."""

from dataclasses import replace

import pytest

import navmsg
from navmsg.geo.time import WEEK
from tests.fitting.helpers import alone
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_names_week_rollover_and_fractional_epochs_survive(orbit):
    track = only_track(orbit)
    track = replace(track, times=track.times - track.times[200] + 2300 * WEEK + 123_456_789)
    orbits = navmsg.Orbits(dict.fromkeys(("E01", "L74", "Z16383"), track))
    sets = navmsg.decode(navmsg.encode(navmsg.fit(orbits, "leo-kepler20")))
    assert {ephemeris.values["week"] for ephemeris in sets} == {2299, 2300}
    assert len({ephemeris.issue for ephemeris in sets[:20]}) == 20
    comparison = navmsg.compare(navmsg.evaluate(sets, orbits.times), orbits)
    assert list(comparison.satellites) == ["E01", "L74", "Z16383"]
    assert comparison.orbit_sisre < 0.04


def test_a_number_that_frames_cannot_carry_is_refused(orbit):
    with pytest.raises(navmsg.RangeError, match="L16384"):
        navmsg.fit(alone(only_track(orbit), "L16384"), "leo-kepler16")


def test_a_name_that_is_a_word_gets_a_number(orbit):
    with pytest.warns(navmsg.NavmsgWarning, match="Sentinel is called L01"):
        sets = navmsg.fit(alone(only_track(orbit), "Sentinel"), "leo-kepler16")
    assert {ephemeris.satellite for ephemeris in sets} == {"L01"}
