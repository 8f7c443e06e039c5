"""Where a set has a clock, and what it means, against RTKLIB and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND
from tests import rtklib
from tests.closed_forms import START, gps_times, length
from tests.fitting.helpers import ECCENTRIC_GPS, alone
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def parabola(seconds):
    return 3e-5 - 4e-11 * seconds + 2e-15 * seconds**2


@pytest.mark.parametrize("quantiser", ["round", "joint"])
def test_rtklib_gets_the_clock_and_its_relativistic_term_from_a_fitted_set(quantiser):
    seconds = np.arange(0.0, 14_401.0, 300.0)
    truth = replace(ECCENTRIC_GPS.track(seconds), clocks=parabola(seconds))
    (ephemeris,) = navmsg.fit(
        navmsg.Orbits({"G01": truth}), "gps-lnav", window="4h", quantiser=quantiser
    )
    positions, clocks = rtklib.broadcast_states(
        ephemeris.values, (truth.times - ephemeris.reference_time) / 1e9
    )
    assert length(positions - truth.positions).max() < 0.2
    # The fields' steps allow 1.4 ns. The relativistic term is up to 46 ns.
    assert clocks == pytest.approx(
        parabola(seconds) + ECCENTRIC_GPS.relativity(seconds), abs=1.4e-9
    )


def test_a_receiver_counts_the_clock_from_its_own_reference_time_as_rtklib_does():
    seconds = np.arange(0.0, 14_401.0, 300.0)
    truth = replace(ECCENTRIC_GPS.track(seconds), clocks=parabola(seconds))
    (ephemeris,) = navmsg.fit(
        navmsg.Orbits({"G01": truth}), "gps-lnav", window="4h", quantiser="round"
    )
    toc = ephemeris.spec.carriers["clock_time"].name
    ephemeris = replace(ephemeris, raw={**ephemeris.raw, toc: ephemeris.raw[toc] - 100})
    assert ephemeris.values["time_of_week"] - ephemeris.values["clock_time"] == 1600
    elapsed = np.array([-3000.0, 0.0, 5000.0])
    track = navmsg.evaluate([ephemeris], gps_times(elapsed) + ephemeris.reference_time - START)[
        "G01"
    ]
    _, expected = rtklib.broadcast_states(ephemeris.values, elapsed)
    assert track.clocks + track.relativity == pytest.approx(expected, abs=1e-11, rel=0)


def test_the_clock_is_fitted_where_it_is_sound(orbit):
    track = only_track(orbit)
    t = (track.times - track.times[0]) / SECOND
    clocks = 2e-4 + 3e-9 * t + 1e-14 * t * t
    clocks[t > 55 * 60] += 1e-6  # a jump
    clocks[t > 3 * 3600] = np.nan
    sets = navmsg.fit(alone(replace(track, clocks=clocks)), "leo-kepler20")
    assert [flag.cause for flag in sets.without_clock].count("clock jump") == 2
    received = only_track(navmsg.evaluate(sets, track.times))
    known = ~np.isnan(received.clocks)
    assert known[[0, 200, 340]].all()
    assert not known[[110, 400]].any()
    assert received.clocks[known] == pytest.approx(clocks[known], abs=3e-11)


def test_an_af2_held_at_its_edge_is_counted_and_shown():
    seconds = np.arange(0.0, 14_401.0, 300.0)
    clocks = 3.56e-15 * (seconds - 7200) ** 2  # the field ends at 3.525e-15
    orbits = navmsg.Orbits({"G01": replace(ECCENTRIC_GPS.track(seconds), clocks=clocks)})
    with pytest.warns(navmsg.NavmsgWarning, match="af2 is held at the edge of its field in 1 set"):
        sets = navmsg.fit(orbits, "gps-lnav", window="4h", quantiser="round")
    assert sets[0].raw["af2"] == 127
    assert sets.af2_at_edge == [pytest.approx(0.164, abs=0.005)]
