"""What the fits minimise, and what their clocks mean, against RTKLIB, scipy and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

import navmsg
from navmsg.fitting.least_squares import Prior, Samples, first_guess, solve
from navmsg.models.registry import MODELS
from simulator import simulate_orbit
from tests import rtklib
from tests.closed_forms import START, KeplerOrbit, dot, gps_times, length, unit

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
RADIAL_WEIGHT, LEVEL_WEIGHT = 0.419, 0.642  # Xie et al. (2018), Table 2, at 400 km


def weighted_misses(values, track):
    """By RTKLIB's user algorithm, and scaled so that their norm is the SISRE."""
    reference = round((values["week"] * 604_800 + values["time_of_week"]) * 1e3) * 10**6
    misses = rtklib.broadcast_states(values, (track.times - reference) / 1e9)[0] - track.positions
    up = unit(track.positions)
    radial = dot(misses, up)[:, None] * up
    return (RADIAL_WEIGHT * radial + LEVEL_WEIGHT * (misses - radial)).ravel() / np.sqrt(len(track))


@pytest.fixture(scope="module")
def low_orbit():
    return simulate_orbit(400e3, 1.2, eccentricity=0.004, span="30min", step="30s", degree=20)


def test_scipy_finds_no_lower_sisre_than_the_fit(low_orbit):
    track = low_orbit["L01"][:41]
    (floats,) = navmsg.fit(navmsg.Orbits({"L01": track}), "leo-kepler16", window="20min").floats
    names, fields = ["sqrt_a", *rtklib.ORBIT_NAMES], navmsg.load_spec("leo-kepler16").carriers
    steps = {name: 1e-6 * np.ptp(fields[name].range) for name in names}

    def misses(changes):
        moved = {n: floats[n] + steps[n] * x for n, x in zip(names, changes, strict=True)}
        return weighted_misses(floats | moved, track)

    def partials(changes):
        moves = 0.01 * np.eye(len(names))
        return np.transpose([misses(changes + h) - misses(changes - h) for h in moves]) / 0.02

    start = np.zeros(len(names))
    best = least_squares(misses, start, partials, method="lm", max_nfev=10)
    assert length(misses(start)) < 1.002 * length(best.fun)


def test_the_round_trip_reports_the_sisre_that_rtklib_gets_from_the_bits(low_orbit):
    result = navmsg.roundtrip(low_orbit, "leo-kepler16", window="20min", update="10min")
    track, (first, second) = low_orbit["L01"], navmsg.decode(result.stream)
    windows = [(first, track[:41]), (second, track[20:])]
    squares = [length(weighted_misses(one.values, part)) ** 2 for one, part in windows]
    assert result.decoded_sisre == pytest.approx(np.sqrt(np.mean(squares)), rel=0.005)
    assert result.fit_sisre < result.decoded_sisre


@pytest.mark.parametrize("share", [1.0, 1e-4])
def test_an_orbit_that_rtklib_made_from_a_set_is_fitted_to_a_millimetre(low_orbit, share):
    """With a small share of the corrections, the first guess is already within decimetres."""
    track = low_orbit["L01"][:41]
    (made,) = navmsg.fit(navmsg.Orbits({"L01": track}), "leo-kepler16", window="20min").floats
    corrections = ("delta_n", "node_dot", "i_dot", "crc", "crs", "cuc", "cus", "cic", "cis")
    made |= {name: share * made[name] for name in corrections}
    positions = rtklib.broadcast_states(made, np.arange(-600.0, 601, 30))[0]
    given = navmsg.Track.of(track.times, positions)
    (found,) = navmsg.fit(navmsg.Orbits({"L01": given}), "leo-kepler16", window="20min").floats
    assert length(weighted_misses(found, given)) < 1e-3


ECCENTRIC_GPS = KeplerOrbit(26_560e3, 0.02, 0.96, 1.0, 2.0, 0.5)


def parabola(seconds):
    return 3e-5 - 4e-11 * seconds + 2e-15 * seconds**2


@pytest.mark.parametrize("quantiser", ["round", "joint"])
def test_rtklib_gets_the_clock_and_its_relativistic_term_from_a_fitted_set(quantiser):
    seconds = np.arange(0.0, 14_401.0, 300.0)
    truth = replace(ECCENTRIC_GPS.track(seconds), clocks=parabola(seconds))
    (one,) = navmsg.fit(navmsg.Orbits({"G01": truth}), "gps-lnav", window="4h", quantiser=quantiser)
    positions, clocks = rtklib.broadcast_states(
        one.values, (truth.times - one.reference_time) / 1e9
    )
    assert length(positions - truth.positions).max() < 0.2
    # The fields' steps allow 1.4 ns. The relativistic term is up to 46 ns.
    assert clocks == pytest.approx(
        parabola(seconds) + ECCENTRIC_GPS.relativity(seconds), abs=1.4e-9
    )


def test_a_receiver_counts_the_clock_from_its_own_reference_time_as_rtklib_does():
    seconds = np.arange(0.0, 14_401.0, 300.0)
    truth = replace(ECCENTRIC_GPS.track(seconds), clocks=parabola(seconds))
    (one,) = navmsg.fit(navmsg.Orbits({"G01": truth}), "gps-lnav", window="4h", quantiser="round")
    toc = one.spec.carriers["clock_time"].name
    one = replace(one, raw={**one.raw, toc: one.raw[toc] - 100})
    assert one.values["time_of_week"] - one.values["clock_time"] == 1600
    elapsed = np.array([-3000.0, 0.0, 5000.0])
    track = navmsg.evaluate([one], gps_times(elapsed) + one.reference_time - START)["G01"]
    expected = rtklib.broadcast_states(one.values, elapsed)[1]
    assert track.clocks + track.relativity == pytest.approx(expected, abs=1e-11, rel=0)


def test_a_track_gives_keplers_orbit_and_a_straight_clock_between_its_samples():
    orbit = replace(ECCENTRIC_GPS, clock_offset=1e-4, clock_drift=1e-9)
    seconds = np.array([1.0, 3333.0, 7200.0])
    found = orbit.track(np.arange(0.0, 7201.0, 300.0)).at(gps_times(seconds))
    assert found.positions == pytest.approx(orbit.track(seconds).positions, abs=1e-3, rel=0)
    assert found.clocks == pytest.approx(orbit.clock(seconds), abs=1e-15, rel=0)


def test_a_stiff_prior_outweighs_the_samples():
    spec, seconds = navmsg.load_spec("gps-lnav"), np.arange(-3600.0, 3601.0, 300.0)
    model = MODELS[spec.model](spec.carriers, spec.constants)
    positions, used = ECCENTRIC_GPS.track(seconds).positions, np.ones((1, len(seconds)), bool)
    samples = Samples(seconds[None], positions[None], used, 7200.0)
    start = first_guess(model, samples)
    centre = start * (1 + 1e-6)
    found, _ = solve(model, samples, start, Prior(centre, np.full_like(start, 1e15)))
    assert found == pytest.approx(centre, rel=1e-9, abs=1e-12)
