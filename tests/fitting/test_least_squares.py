"""What the fits minimise, against RTKLIB and scipy."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import navmsg
from navmsg.fitting.least_squares import Prior, Samples, first_guess, solve
from navmsg.models.registry import MODELS
from simulator import simulate_orbit
from tests import rtklib
from tests.closed_forms import dot, length, unit
from tests.fitting.helpers import ECCENTRIC_GPS

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
RADIAL_WEIGHT, ALONG_CROSS_WEIGHT = 0.419, 0.642  # Xie et al. (2018), Table 2, at 400 km


def weighted_residuals(values, track):
    """By RTKLIB's user algorithm, and scaled so that their norm is the SISRE."""
    reference = round((values["week"] * 604_800 + values["time_of_week"]) * 1e3) * 10**6
    positions, _ = rtklib.broadcast_states(values, (track.times - reference) / 1e9)
    residuals = positions - track.positions
    up = unit(track.positions)
    radial = dot(residuals, up)[:, None] * up
    weighted = RADIAL_WEIGHT * radial + ALONG_CROSS_WEIGHT * (residuals - radial)
    return weighted.ravel() / np.sqrt(len(track))


@pytest.fixture(scope="module")
def low_orbit():
    return simulate_orbit(400e3, 1.2, eccentricity=0.004, span="30min", step="30s", degree=20)


def test_scipy_finds_no_lower_sisre_than_the_fit(low_orbit):
    track = low_orbit["L01"][:41]
    (floats,) = navmsg.fit(navmsg.Orbits({"L01": track}), "leo-kepler16", window="20min").floats
    names = ["sqrt_a", *rtklib.ORBIT_NAMES]
    fields = navmsg.load_spec("leo-kepler16").carriers
    steps = {name: 1e-6 * np.ptp(fields[name].range) for name in names}

    def residuals(changes):
        moved = {n: floats[n] + steps[n] * x for n, x in zip(names, changes, strict=True)}
        return weighted_residuals(floats | moved, track)

    def partials(changes):
        moves = 0.01 * np.eye(len(names))
        return np.transpose([residuals(changes + h) - residuals(changes - h) for h in moves]) / 0.02

    start = np.zeros(len(names))
    best = least_squares(residuals, start, partials, method="lm", max_nfev=10)
    assert length(residuals(start)) < 1.002 * length(best.fun)


def test_the_round_trip_reports_the_sisre_that_rtklib_gets_from_the_bits(low_orbit):
    result = navmsg.roundtrip(low_orbit, "leo-kepler16", window="20min", update="10min")
    track = low_orbit["L01"]
    first, second = navmsg.decode(result.stream)
    windows = [(first, track[:41]), (second, track[20:])]
    squares = [length(weighted_residuals(decoded.values, part)) ** 2 for decoded, part in windows]
    assert result.decoded_sisre == pytest.approx(np.sqrt(np.mean(squares)), rel=0.005)
    assert result.fit_sisre < result.decoded_sisre


@pytest.mark.parametrize("share", [1.0, 1e-4])
def test_an_orbit_that_rtklib_made_from_a_set_is_fitted_to_a_millimetre(low_orbit, share):
    """With a small share of the corrections, the first guess is already within decimetres."""
    track = low_orbit["L01"][:41]
    (made,) = navmsg.fit(navmsg.Orbits({"L01": track}), "leo-kepler16", window="20min").floats
    corrections = ("delta_n", "node_dot", "i_dot", "crc", "crs", "cuc", "cus", "cic", "cis")
    made |= {name: share * made[name] for name in corrections}
    positions, _ = rtklib.broadcast_states(made, np.arange(-600.0, 601, 30))
    given = navmsg.Track.of(track.times, positions)
    (found,) = navmsg.fit(navmsg.Orbits({"L01": given}), "leo-kepler16", window="20min").floats
    assert length(weighted_residuals(found, given)) < 1e-3


def test_a_heavy_prior_outweighs_the_samples():
    spec = navmsg.load_spec("gps-lnav")
    seconds = np.arange(-3600.0, 3601.0, 300.0)
    model = MODELS[spec.model](spec.carriers, spec.constants)
    positions = ECCENTRIC_GPS.track(seconds).positions
    used = np.ones((1, len(seconds)), bool)
    samples = Samples(seconds[None], positions[None], used, 7200.0)
    start = first_guess(model, samples)
    centre = start * (1 + 1e-6)
    found, _ = solve(model, samples, start, Prior(centre, np.full_like(start, 1e15)))
    assert found == pytest.approx(centre, rel=1e-9, abs=1e-12)
