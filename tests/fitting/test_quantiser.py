import itertools
import math

import numpy as np
import pytest

import navmsg
from navmsg.designing.design import short_arc_model
from navmsg.fitting.designer import Designer
from navmsg.fitting.joint import quantise_jointly
from navmsg.fitting.lattice import closest_integers
from navmsg.fitting.lattice_list import nearby_integers
from navmsg.fitting.least_squares import Samples, window_sisre
from navmsg.fitting.survey import survey_windows
from navmsg.geo.time import SECOND
from simulator import simulate_orbit, sweep_orbits
from tests.helpers import edited_spec, only_track
from tools.data import LEO_FILES, first_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
LEO_SPECS = [spec.name for spec in navmsg.builtin_specs() if spec.name.startswith("leo")]


def test_the_lattice_search_finds_what_brute_force_finds():
    rng = np.random.default_rng(0)
    triangles = np.linalg.qr(rng.normal(size=(30, 4, 4)) + rng.normal(size=(30, 4, 1)), mode="r")
    reals = rng.uniform(-0.5, 0.5, (30, 4))
    integers, distances, _ = closest_integers(triangles, reals, 1500)
    grid = np.array(list(itertools.product(range(-7, 8), repeat=4)))
    for triangle, real, found, distance in zip(triangles, reals, integers, distances, strict=True):
        assert distance == pytest.approx(np.sum((triangle @ (found - real)) ** 2))
        assert distance <= np.sum(((grid - real) @ triangle.T) ** 2, axis=1).min() + 1e-12


def test_the_list_of_nearest_points_is_that_of_brute_force():
    rng = np.random.default_rng(1)
    triangles = np.linalg.qr(rng.normal(size=(10, 3, 3)) + 3 * np.eye(3), mode="r")
    reals = rng.uniform(-2, 2, (10, 3))
    grid = np.array(list(itertools.product(range(-15, 16), repeat=3)))
    lists = nearby_integers(triangles, reals, 9, 10_000)
    for triangle, real, found in zip(triangles, reals, lists, strict=True):
        nearest = np.argsort(np.sum(((grid - real) @ triangle.T) ** 2, axis=1))[:9]
        assert sorted(found.tolist()) == sorted(grid[nearest].tolist())


def positions_of(model, samples, values):
    return model.positions(samples.named(model.to_unknowns(values)), samples.elapsed)


def joint_sisre(model, fields, samples, values):
    chosen = quantise_jointly(model, fields, samples, values)
    for name in model.parameters:
        fields[name].to_raw(chosen[name])  # raises if the field cannot hold it
    return window_sisre(samples, positions_of(model, samples, chosen))


def test_windows_whose_nearest_point_lies_outside_the_fields_are_still_quantised_jointly():
    """Near the equator, only long moves of narrow fields make up for a node step of 2.8 m."""
    orbits = simulate_orbit(950e3, math.radians(60), span="4h", step="10s", degree=30)
    _, model = short_arc_model("kepler", ["crc3", "crs3"])
    (batch,) = survey_windows(model, orbits, 600 * SECOND, 10 * SECOND).batches
    bits = np.array([12, 12, 9, 24, 24, 22, 9, 7, 7, 10, 11, 10, 9, 7, 7, 8, 8])
    fields = Designer(model, [batch], 2, True).fields(bits)
    sine_of_latitude = np.abs(batch.samples.positions[:, 30, 2]) / 7.33e6
    batch = batch[np.flatnonzero((sine_of_latitude > 0.015) & (sine_of_latitude < 0.2))]
    assert len(batch.sisre) > 150
    assert joint_sisre(model, fields, batch.samples, batch.values).max() < 0.08


@pytest.mark.parametrize("eccentricity", [0, 3e-8, 1e-7, 1e-5])
def test_an_eccentricity_at_the_end_of_its_field_costs_little(orbit, eccentricity):
    spec, model = short_arc_model("leo-kepler22-compact")
    (batch,) = survey_windows(model, orbit, 1200 * SECOND, 120 * SECOND).batches
    samples = batch.samples
    values = batch.values | {"e": np.full(len(samples), eccentricity)}
    exact = np.moveaxis(positions_of(model, samples, values), 0, -1)
    samples = Samples(samples.elapsed, exact, samples.used, samples.length)
    assert joint_sisre(model, spec.carriers, samples, values).max() < 0.025


@pytest.mark.parametrize("spec", LEO_SPECS)
def test_no_window_is_worse_than_with_plain_rounding(orbit, spec):
    joint, plain = (navmsg.roundtrip(orbit, spec, quantiser=q).decoded for q in ("joint", "round"))
    squares = [(errors.orbit_sisre.reshape(23, -1) ** 2).mean(axis=1) for errors in (joint, plain)]
    assert (squares[0] <= squares[1] * (1 + 1e-6)).all()


@pytest.mark.parametrize(("km", "degrees"), [(800, 98), (1336, 66), (1000, 30)])
def test_a_nearly_circular_orbit_costs_the_kepler_form_little(km, degrees):
    orbits = simulate_orbit(km * 1e3, math.radians(degrees), eccentricity=0, span="8h", step="30s")
    result = navmsg.roundtrip(orbits, "leo-kepler22-compact")
    assert result.quantisation.orbit_sisre.mean() < 0.006
    assert navmsg.roundtrip(orbits, "leo-kepler22-compact", quantiser="round").decoded_sisre > 0.05


def test_a_term_beyond_its_field_is_held_at_the_edge_and_the_cost_is_told(orbit):
    field = r'"a_ddot", bits = \d+, signed = true, lsb = [^,]+(, offset = [^,]+)?'
    narrow = edited_spec("leo-kepler22", (field, '"a_ddot", bits = 8, signed = true, lsb = 2e-6'))
    with pytest.warns(navmsg.NavmsgWarning, match=r"held at the edge.*cm instead of"):
        result = navmsg.roundtrip(orbit, narrow)
    limits = [
        navmsg.roundtrip(orbit, name).decoded_sisre for name in ("leo-kepler22", "leo-kepler20")
    ]
    assert result.held_at_edge > 5
    assert limits[0] < result.decoded_sisre < limits[1]


def test_giving_up_states_the_best_inside(orbit):
    field = r'"radial2", bits = \d+, signed = true, lsb = [^,]+(, offset = [^,]+)?'
    narrow = edited_spec(
        "leo-dynamic-lite", (field, '"radial2", bits = 4, signed = true, lsb = 0.01')
    )
    with pytest.raises(navmsg.RangeError, match=r"'radial2' cannot hold.*the best inside errs by"):
        navmsg.fit(orbit, narrow)


@pytest.mark.parametrize("mission", LEO_FILES)
def test_the_headline_layouts_on_real_orbits(data, mission):
    orbits = navmsg.read_orbits(data / LEO_FILES[mission])
    dynamic = navmsg.roundtrip(orbits, "leo-dynamic")
    assert dynamic.decoded_sisre <= 0.01
    assert (dynamic.orbit_bits, dynamic.frame_bits) <= (208, 56 * 8)
    compact = navmsg.roundtrip(first_day(orbits), "leo-kepler22-compact")
    floats = navmsg.roundtrip(first_day(orbits), "leo-kepler22").fit_sisre
    assert compact.orbit_bits <= 384
    assert compact.decoded_sisre <= max(1.1 * floats, floats + 0.003)
    assert dynamic.held_at_edge == compact.held_at_edge == len(dynamic.skipped) == 0


@pytest.mark.parametrize(
    ("spec", "altitudes", "degrees", "limit"),
    [
        ("leo-dynamic", (420, 2000), (0, 63, 180), 0.012),
        ("leo-kepler22-compact", (420, 1400), (8, 63, 140), 0.1),
    ],
)
def test_the_headline_layouts_hold_their_envelope(spec, altitudes, degrees, limit):
    orbits = sweep_orbits(
        np.multiply(altitudes, 1e3), np.radians(degrees), (0, 0.005), seed=9, span="3h"
    )
    result = navmsg.roundtrip(orbits, spec)
    assert (result.skipped, result.held_at_edge) == ([], 0)
    assert all(
        np.sqrt(np.mean(e.orbit_sisre**2)) < limit for e in result.service.satellites.values()
    )


@pytest.mark.parametrize("spec", ["leo-dynamic", "leo-dynamic-lite"])
def test_the_dynamic_velocity_is_the_derivative_and_near_the_truth(orbit, spec):
    one = navmsg.fit(orbit, spec)[3]
    times = one.reference_time + np.arange(-590, 590, 30) * 10**9
    earlier, now, later = (
        only_track(navmsg.evaluate([one], times + d)) for d in (-(10**7), 0, 10**7)
    )
    assert now.velocities == pytest.approx(
        (later.positions - earlier.positions) / 0.02, abs=1e-6, rel=0
    )
    assert now.velocities == pytest.approx(only_track(orbit).at(times).velocities, abs=3e-3, rel=0)
