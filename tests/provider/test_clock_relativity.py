"""The periodic relativistic term is counted once, whichever way the input has it."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson, solve_ivp

import navmsg
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.time import SECOND
from navmsg.provider.clock_relativity import in_navmsg_convention, j2_term
from tests.provider.operator_inputs import START

J2 = 1.08263e-3


def potential(r):
    radius = np.sqrt(np.sum(r * r, axis=-1))
    flattening = J2 * (EARTH_RADIUS / radius) ** 2 * (3 * (r[..., 2] / radius) ** 2 - 1) / 2
    return EARTH_GM / radius * (1 - flattening)


@pytest.fixture(scope="module")
def oscillator():
    """A low orbit with e = 0.003, whose clock is its proper time. r·v is the same in any frame."""

    def motion(_, state):
        return [*state[3:], *potential(state[:3] + 1j * np.eye(3)).imag]

    t = np.arange(0, 4 * 3600, 30)
    start = [7e6, 0, 0, 0, 2500, 7135]
    states = solve_ivp(motion, t[[0, -1]], start, "DOP853", t, rtol=1e-10).y.T
    r, v = states[:, :3], states[:, 3:]
    rates = -(np.sum(v * v, axis=1) / 2 + potential(r)) / SPEED_OF_LIGHT**2
    return navmsg.Track.of(START + t * SECOND, r, v, cumulative_simpson(rates, x=t, initial=0))


def converted(track, option):
    return in_navmsg_convention(navmsg.Orbits({"L01": track}), option)["L01"]


@pytest.mark.parametrize("has_velocities", [True, False])
def test_proper_time_less_the_term_is_a_line_and_the_j2_term(oscillator, has_velocities):
    given = oscillator if has_velocities else replace(oscillator, velocities=None)
    with warnings.catch_warnings(action="error"):
        rest = converted(given, "included").clocks - j2_term(oscillator)
    rows = np.arange(len(rest))
    assert abs(rest - np.polyval(np.polyfit(rows, rest, 1), rows)).max() < 2e-11
    assert abs(j2_term(oscillator)).max() > 7e-10


def test_the_term_needs_no_later_position(oscillator):
    bare = replace(oscillator, velocities=None)
    assert (
        converted(bare[:99], "included").clocks == converted(bare, "included").clocks[:99]
    ).all()


def test_clocks_whose_term_is_unknown_are_counted(oscillator):
    holed = replace(oscillator, velocities=None)[np.r_[:100, 200:400]]
    with pytest.warns(navmsg.NavmsgWarning, match="5 clock samples of L01 are left out"):
        assert np.isnan(converted(holed, "included").clocks[100:105]).all()


def test_a_clock_that_contradicts_the_option_is_named_despite_a_reset(oscillator):
    reset = replace(oscillator, clocks=oscillator.clocks + 13.6e-3 * (np.arange(480) > 200))
    with pytest.warns(navmsg.NavmsgWarning, match="L01 seem to hold.*twice.*relativity included"):
        assert (converted(reset, "removed").clocks == reset.clocks).all()
    with pytest.warns(navmsg.NavmsgWarning, match="L01 seem to lack"):
        converted(replace(reset, clocks=reset.clocks - reset.relativity), "included")


@pytest.mark.parametrize("option", ["removed", "included"])
def test_a_clock_too_noisy_to_tell_contradicts_nothing(oscillator, option):
    for seed in range(20):
        noise = np.random.default_rng(seed).normal(0, 3e-8, len(oscillator))
        with warnings.catch_warnings(action="error"):
            converted(replace(oscillator, clocks=oscillator.clocks + noise), option)


def test_gfz_has_removed_the_term(data):
    orbits = navmsg.read_orbits(data / "galileo/gbm21872.sp3.gz").select(["E14", "G02"])
    with warnings.catch_warnings(action="error"):
        in_navmsg_convention(orbits, "removed")
    with pytest.warns(navmsg.NavmsgWarning, match="E14, G02 seem to lack"):
        in_navmsg_convention(orbits, "included")


def test_another_word_is_refused(oscillator):
    with pytest.raises(navmsg.NavmsgError, match="must be 'removed' or 'included', not 'yes'"):
        converted(oscillator, "yes")


def test_a_receiver_gets_proper_time_from_a_fit_of_it(track):
    moving = track.at(track.times)
    proper = replace(moving, clocks=1e-5 + moving.relativity)
    sets = navmsg.fit(navmsg.Orbits({"L01": proper}), "leo-kepler16", clock_relativity="included")
    (received,) = navmsg.evaluate(sets, proper.times[10:-10]).values()
    assert abs(proper.relativity).max() > 5e-10
    assert received.clocks + received.relativity == pytest.approx(proper.clocks[10:-10], abs=1e-10)
