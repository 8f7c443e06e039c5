"""The first orbit, from code alone."""

import numpy as np
import pytest

from navmsg.determination.initial_orbit import (
    _densest_rows,
    _inliers,
    _parabola_state,
    _state_correction,
    code_fixes,
    state_through,
)
from navmsg.determination.ranging import Ranges
from navmsg.dynamics.force_model import ForceModel
from navmsg.fitting.dynamic_fit import STATE_STEPS
from navmsg.geo.precise_sky import precise_sky
from tests.closed_forms import START, C, KeplerOrbit, earth_fixed, gps_times, length, unit
from tests.determination.exact_ranges import RECEIVER, ranges_at
from tests.outside_forces import steady_earth


def test_the_first_fixes_find_the_receiver():
    tags = np.arange(0.0, 3000.0, 250.0)
    ranges, _ = ranges_at(tags)
    times, fixes = code_fixes(ranges)
    assert np.array_equal(times, gps_times(tags))
    # Bancroft's method turns the Earth for the receiver's clock too, which makes 0.2 m here.
    true_times = tags - RECEIVER.clock(tags)
    assert fixes == pytest.approx(RECEIVER.track(true_times).positions, abs=0.3, rel=0)


def test_a_first_orbit_grows_from_the_densest_fixes_and_not_from_stray_early_ones():
    """Kepler's orbit lacks J2, Sun and Moon, which make kilometres in the day and a half."""
    orbit = KeplerOrbit(42_164e3, 0.01, 0.1, 3.0)
    seconds = np.array([-130_000.0, -90_000, -50_000, *range(0, 7200, 120)])
    fixes = orbit.position(seconds) + np.random.default_rng(7).normal(0, 30, (len(seconds), 3))
    span = (seconds[0], seconds[-1])
    model = ForceModel(precise_sky(START, *span, steady_earth), 35_786e3, span)
    state = state_through(seconds, fixes, model)
    (position,), (velocity,) = orbit.state([0.0])
    assert state[:3] == pytest.approx(position, abs=1000, rel=0)
    assert state[3:] == pytest.approx(velocity, abs=0.2, rel=0)


def test_the_first_state_is_that_of_a_parabola_at_its_middle_time():
    seconds = np.arange(1000.0, 1101.0, 10)
    position, velocity, gravity = np.array([[7e6, 0, 0], [0, 7500, 100], [-8.1, 0, 0]])
    t = seconds[:, None] - 1050
    epoch, state = _parabola_state(
        seconds, position + velocity * t + gravity * t**2 / 2, np.arange(len(seconds))
    )
    assert epoch == 1050
    assert state == pytest.approx([*position, *velocity], abs=1e-3, rel=0)


def test_the_first_arc_is_the_span_with_most_fixes_and_has_at_least_three():
    seconds = np.array([0.0, 50, 500, 510, 520, 530, 900, 950, 990])
    assert _densest_rows(seconds, 100).tolist() == [2, 3, 4, 5]
    assert _densest_rows(seconds, 5).tolist() == [0, 1, 2]


def test_a_fix_is_an_outlier_beyond_three_times_the_median_distance():
    residuals = np.outer([8, 9, 10, 10, 10, 29, 31], [0.6, 0, 0.8])
    assert _inliers(residuals).tolist() == [0, 1, 2, 3, 4, 5]


def test_a_state_is_corrected_in_metres_and_metres_a_second():
    """In free flight, an error of the state moves the position by Δr + Δv·t."""
    partials = np.array([np.hstack([np.eye(3), t * np.eye(3)]) for t in range(10)])
    error = np.array([30.0, -20, 10, 0.1, 0.2, -0.3])
    assert _state_correction(partials * STATE_STEPS, partials @ error) == pytest.approx(error)


def test_code_fixes_are_bancrofts_right_root_for_any_geometry_and_clock():
    """Receivers below and above the satellites, with clocks that are up to 10 ms off."""
    rng = np.random.default_rng(3)
    epoch = np.repeat(np.arange(200), 5)
    receivers = unit(rng.normal(size=(200, 3))) * rng.uniform(7e6, 5e7, (200, 1))
    transmitters = 26_560e3 * unit(rng.normal(size=(len(epoch), 3)))
    code = length(transmitters - receivers[epoch]) + C * rng.uniform(-0.01, 0.01, 200)[epoch]
    at_transmission = earth_fixed(transmitters, -code / C)
    _, fixes = code_fixes(Ranges(gps_times(epoch), epoch, epoch, at_transmission, code, code))
    assert fixes == pytest.approx(receivers, abs=0.01, rel=0)
