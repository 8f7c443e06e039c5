"""Predictions against satkit's orbit, and against a future that the past cannot show."""

from dataclasses import replace

import brahe
import numpy as np
import pytest

import navmsg
from navmsg.dynamics.force_model import ForceModel
from navmsg.dynamics.rotation import to_fixed
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.precise_sky import precise_sky
from navmsg.provider.uploads import _Upload
from simulator import simulate_orbit
from tests.closed_forms import START, START_TEXT, KeplerOrbit, gps_times, length, unit
from tests.outside_forces import (
    NO_FIELD,
    acceleration,
    box_wing,
    conservative_forces,
    msis_drag,
    steady_earth,
    sun_and_moon,
)
from tools.peers import load_satkit, satkit_time

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
HOUR = 3600.0


@pytest.mark.parametrize("altitude", [450e3, 2000e3, 20_000e3])
def test_the_estimators_forces_start_from_those_of_the_peers(altitude):
    """A low orbit starts from Cd · A/m = 0.02 m²/kg, and from 50 nm/s² of radiation."""
    state = np.hstack(KeplerOrbit(6378e3 + altitude, 0.001, 0.5, 5.5).state([0.0]))[0]
    expected = conservative_forces(state)
    if altitude < 2500e3:
        expected += msis_drag(state, 0.02) + box_wing(state[:3], sun_and_moon()[0], 0, 0, 5e-8)
    model = ForceModel(precise_sky(START, 0, 0, steady_earth), altitude, (0.0, HOUR))
    found = acceleration(replace(model.integrator(0 * model.sigmas), field=NO_FIELD), state)
    tolerance = 0.03 * length(msis_drag(state, 0.02)) if altitude < 1000e3 else 3e-10
    assert found == pytest.approx(expected, abs=tolerance)


def test_a_high_orbit_has_schwarzschilds_term():
    """At 0.3 nm/s² it is lost in the errors of Sun and Moon, so those are switched off."""
    state = np.hstack(KeplerOrbit(26_560e3, 0.01, 0.96).state([0.0]))[0]
    model = ForceModel(precise_sky(START, 0, 0, steady_earth), 20_182e3, (0.0, HOUR))
    whole = model.integrator(0 * model.sigmas)
    alone = replace(whole, field=NO_FIELD, forces=whole.forces._replace(bodies=False))
    assert acceleration(alone, state) == pytest.approx(brahe.accel_relativity(state), abs=1e-11)


@pytest.mark.parametrize(("axis", "degree", "reach"), [(7.72e6, 70, 0.015), (26.56e6, 12, 0.006)])
def test_the_next_hour_of_satkits_orbit_is_predicted(axis, degree, reach):
    satkit, seconds = load_satkit(), np.arange(0.0, 5 * HOUR + 1, 60)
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
    positions = to_fixed(sky, seconds, np.array([orbit.interp(one) for one in moments]))[:, :3]
    # The clock changed its rate half an hour before the end, which a line must forget.
    clocks = 1e-5 + 3e-11 * np.maximum(seconds, 3.5 * HOUR)
    truth = navmsg.Track.of(gps_times(seconds), positions, clocks=clocks)

    hole = np.abs(seconds - 3 * HOUR) < 200  # too short to end the arc
    ahead = navmsg.predict(navmsg.Orbits({"L01": truth[(seconds <= 4 * HOUR) & ~hole]}))["L01"]
    future = truth[seconds >= 4 * HOUR]
    assert np.array_equal(ahead.times, future.times)
    assert length(ahead.positions - future.positions).max() < reach
    assert ahead.clocks == pytest.approx(future.clocks, abs=1e-14, rel=0)


def test_predicted_sets_owe_nothing_to_the_future_and_are_scored_against_it():
    """Two satellites share four hours. Then one climbs, turns, and changes its clock's rate."""
    plain = simulate_orbit(1336e3, 1.15, start=START_TEXT, span="5h", step="60s")["L01"]
    plain = replace(plain, clocks=np.full(len(plain), 1e-5))
    hours_ahead = np.maximum((plain.times - START) / 1e9 / HOUR - 4, 0)
    climb = 6.0 * hours_ahead**2  # m
    other = replace(
        plain,
        positions=plain.positions + climb[:, None] * unit(plain.positions),
        clocks=plain.clocks + 1e-8 * hours_ahead,
    )

    def round_trip(track, turn):
        def attitude(track, nominal):
            return plain.times, np.outer(hours_ahead, [turn, 0, 0])

        return navmsg.roundtrip(
            navmsg.Orbits({"L01": track}),
            "leo-kepler22",
            window="20min",
            update="20min",
            quantiser="round",
            predict=True,
            antenna=navmsg.Antenna((1.0, 0.0, 1.0), attitude=attitude),
        )

    expected, surprised = round_trip(plain, 0.0), round_trip(other, 0.1)
    assert surprised.sets == 3
    assert surprised.stream == expected.stream
    assert expected.service_sisre < 0.1
    # At the end the sets are 6 m too low, and their clock is 10 ns behind.
    errors = surprised.service.errors
    assert errors.radial[-1] == pytest.approx(-6.0, abs=0.1)
    assert errors.clock[-1] == pytest.approx(-2.998, abs=0.01)
    assert surprised.shares["prediction"] > 0.99


def test_an_upload_and_its_lost_windows_reach_half_a_window_round_the_reference_times():
    upload = _Upload("L01", gps_times([600, 1200]), half_window=600 * 10**9)
    assert np.array_equal(upload.times[[0, -1]], gps_times([0, 1800]))
    spans = [(flag.start, flag.stop) for flag in upload.flags(upload.references, "lost")]
    assert np.array_equal(spans, gps_times([(0, 1200), (600, 1800)]))
