"""The elements that a fit starts from, and how they answer to the broadcast parameters."""

import numpy as np
import pytest

import navmsg
from navmsg.models.registry import MODELS
from tests.closed_forms import EARTH_RATE, GM, KeplerOrbit

ORBIT = KeplerOrbit(8_000e3, 0.05, 1.1, node=0.7, perigee=0.4, mean_anomaly=0.9)


def model_of(spec_name):
    spec = navmsg.load_spec(spec_name)
    return MODELS[spec.model](spec.carriers, {"gm": GM, "earth_rate": EARTH_RATE})


def osculating_elements(spec_name):
    positions, velocities = ORBIT.state([0.0])
    earth_fixed_velocities = velocities - np.cross([0, 0, EARTH_RATE], positions)
    elements = model_of(spec_name).osculating(positions, earth_fixed_velocities)
    return {name: value.item() for name, value in elements.items()}


def in_plane_elements(perigee_longitude):
    return {
        "a": ORBIT.axis,
        "ex": ORBIT.eccentricity * np.cos(perigee_longitude),
        "ey": ORBIT.eccentricity * np.sin(perigee_longitude),
        "lambda0": perigee_longitude + ORBIT.mean_anomaly,
    }


def test_a_kepler_fit_starts_from_the_two_body_elements():
    expected = in_plane_elements(ORBIT.perigee) | {"i0": ORBIT.inclination, "node0": ORBIT.node}
    assert osculating_elements("leo-kepler16") == pytest.approx(expected, rel=1e-10)


def test_an_equinoctial_fit_starts_from_mengs_equation_1():
    expected = in_plane_elements(ORBIT.node + ORBIT.perigee)
    expected["ix0"] = np.sin(ORBIT.inclination / 2) * np.cos(ORBIT.node)
    expected["iy0"] = np.sin(ORBIT.inclination / 2) * np.sin(ORBIT.node)
    assert osculating_elements("leo-equinoctial16") == pytest.approx(expected, rel=1e-10)


def test_the_partials_that_the_quantiser_uses_are_central_differences():
    model = model_of("leo-kepler16")
    given = {"sqrt_a": 2800.0, "a": 2800.0**2, "e": 0.05, "perigee": 0.4, "m0": 0.9}
    values = {name: np.array([given.get(name, 0.1)]) for name in model.parameters}
    values["time_of_week"] = np.array([600.0])
    partials = model.unknown_partials(values)
    step = 1e-4
    for parameter in set(model.replaced) & set(model.parameters):
        above = model.to_unknowns(values | {parameter: values[parameter] + step})
        below = model.to_unknowns(values | {parameter: values[parameter] - step})
        for unknown in model.replaced.values():
            difference = (above[unknown] - below[unknown]) / (2 * step)
            assert partials.get((unknown, parameter), 0.0) == pytest.approx(difference, rel=1e-6)
