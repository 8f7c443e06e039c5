"""The joint quantiser, against plain rounding and in the windows that are hard for it."""

import math

import numpy as np
import pytest

import navmsg
from navmsg.designing.base_model import short_arc_model
from navmsg.designing.designer import Designer
from navmsg.designing.survey import survey_windows
from navmsg.fitting.least_squares import Samples, window_sisre
from navmsg.fitting.quantiser.joint import quantise_jointly
from navmsg.geo.time import SECOND
from simulator import simulate_orbit

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
LEO_SPECS = [spec.name for spec in navmsg.builtin_specs() if spec.name.startswith("leo")]


def joint_sisre(model, fields, samples, values):
    chosen = quantise_jointly(model, fields, samples, values)
    for name in model.parameters:
        fields[name].to_raw(chosen[name])  # raises if the field cannot hold it
    return window_sisre(samples, samples.modelled_positions(model, chosen))


def test_windows_whose_nearest_point_lies_outside_the_fields_are_still_quantised_jointly():
    """Near the equator, only long moves of narrow fields make up for a node step of 2.8 m."""
    orbits = simulate_orbit(950e3, math.radians(60), span="4h", step="10s", degree=30)
    _, model = short_arc_model("kepler", ["crc3", "crs3"])
    (batch,) = survey_windows(model, orbits, 600 * SECOND, 10 * SECOND).batches
    bits = np.array([12, 12, 9, 24, 24, 22, 9, 7, 7, 10, 11, 10, 9, 7, 7, 8, 8])
    fields = Designer(model, [batch], 2, True).fields(bits)
    _, _, z_at_toe = batch.samples.positions[:, 30].T
    sine_of_latitude = np.abs(z_at_toe) / 7.33e6
    batch = batch[np.flatnonzero((sine_of_latitude > 0.015) & (sine_of_latitude < 0.2))]
    assert len(batch) > 150
    assert joint_sisre(model, fields, batch.samples, batch.values).max() < 0.08


@pytest.mark.parametrize("eccentricity", [0, 3e-8, 1e-7, 1e-5])
def test_an_eccentricity_at_the_end_of_its_field_costs_little(orbit, eccentricity):
    spec, model = short_arc_model("leo-kepler22-compact")
    (batch,) = survey_windows(model, orbit, 1200 * SECOND, 120 * SECOND).batches
    samples = batch.samples
    values = batch.values | {"e": np.full(len(samples), eccentricity)}
    exact = np.moveaxis(samples.modelled_positions(model, values), 0, -1)
    samples = Samples(samples.elapsed, exact, samples.used, samples.length)
    assert joint_sisre(model, spec.carriers, samples, values).max() < 0.025


@pytest.mark.parametrize("spec", LEO_SPECS)
def test_no_window_is_worse_than_with_plain_rounding(orbit, spec):
    def mean_square_by_window(quantiser):
        result = navmsg.roundtrip(orbit, spec, quantiser=quantiser)
        return np.mean(result.decoded.orbit_sisre.reshape(result.sets, -1) ** 2, axis=1)

    joint, plain = mean_square_by_window("joint"), mean_square_by_window("round")
    assert len(joint) == 23
    assert (joint <= plain * (1 + 1e-6)).all()


@pytest.mark.parametrize(("km", "degrees"), [(800, 98), (1336, 66), (1000, 30)])
def test_a_nearly_circular_orbit_costs_the_kepler_form_little(km, degrees):
    orbits = simulate_orbit(km * 1e3, math.radians(degrees), eccentricity=0, span="8h", step="30s")
    result = navmsg.roundtrip(orbits, "leo-kepler22-compact")
    assert result.quantisation.orbit_sisre.mean() < 0.006
    assert navmsg.roundtrip(orbits, "leo-kepler22-compact", quantiser="round").decoded_sisre > 0.05
