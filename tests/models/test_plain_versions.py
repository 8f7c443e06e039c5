"""Each model's fast versions against its plain one."""

import numpy as np
import pytest

from navmsg.geo.constants import EARTH_RADIUS
from navmsg.models.kepler.model import WORTH_COMPILING
from tests.models.example_sets import (
    FOLDERS,
    SHORT_ARC,
    as_columns,
    example_set,
    plain_version,
    states_of,
)

POSITION_TOLERANCE = 2e-5  # m
VELOCITY_TOLERANCE = 1e-6  # m/s: the plain velocities of the element models are differences


def assert_same_state(position, velocity, plain):
    assert position == pytest.approx(plain.position, rel=0, abs=POSITION_TOLERANCE)
    assert velocity == pytest.approx(plain.velocity, rel=0, abs=VELOCITY_TOLERANCE)


@pytest.mark.parametrize("name", FOLDERS)
def test_a_small_and_a_large_batch_give_the_plain_versions_states(name):
    model, values = example_set(name)
    other = values | {parameter: 0.999 * values[parameter] for parameter in model.parameters}
    sets, elapsed = np.array([0, 1, 0, 1]), np.array([-900.0, -133.3, 0.0, 771.0])
    expected = [
        plain_version(name).state((values, other)[index], model.constants, t)
        for index, t in zip(sets, elapsed, strict=True)
    ]
    for copies in (1, WORTH_COMPILING):
        positions, velocities = model.states(
            as_columns(values, other), sets.repeat(copies), elapsed.repeat(copies)
        )
        for row, plain in enumerate(expected):
            assert_same_state(positions[row * copies], velocities[row * copies], plain)


@pytest.mark.parametrize("name", ["kepler", "cnav"])
@pytest.mark.parametrize("e", [0, 0.009, 0.19, 0.74])
def test_the_compiled_batch_holds_at_any_eccentricity_over_a_whole_orbit(name, e):
    model, values = example_set(name)
    values |= {"sqrt_a": 5100.0, "e": e}
    for parameter in values:
        if parameter.endswith("dot"):  # sized for minutes, and used here for hours
            values[parameter] *= 1e-4
    other = values | {"m0": -1.0, "i0": 2.0}
    elapsed = np.linspace(-3e4, 3e4, WORTH_COMPILING)
    sets = np.arange(WORTH_COMPILING) // 700 % 2
    columns = as_columns(values, other)
    positions, velocities = model.states(columns, sets, elapsed)

    by_numpy = model.states(columns, sets[::7], elapsed[::7])
    assert np.abs(positions[::7] - by_numpy[0]).max() < 1e-5
    assert np.abs(velocities[::7] - by_numpy[1]).max() < 1e-8
    for row in range(0, WORTH_COMPILING, 997):
        plain = plain_version(name).state((values, other)[sets[row]], model.constants, elapsed[row])
        assert_same_state(positions[row], velocities[row], plain)


@pytest.mark.parametrize("name", SHORT_ARC)
def test_terms_that_are_not_carried_are_zero(name):
    full, values = example_set(name)
    model = type(full)([first for first, *_ in full.required], full.constants)
    values = {k: v for k, v in values.items() if k not in full.parameters or k in model.parameters}
    (position,), (velocity,) = states_of(model, values, [100.0])
    assert_same_state(position, velocity, plain_version(name).state(values, model.constants, 100.0))


@pytest.mark.parametrize("t", [-950.0, 950.0])
def test_dynamic_extends_its_last_step_beyond_the_valid_span(t):
    model, values = example_set("dynamic", gravity_degree=4, gravity_order=2)
    (position,), (velocity,) = states_of(model, values, [t])
    plain = plain_version("dynamic").state(values, model.constants, t)
    assert_same_state(position, velocity, plain)


def test_longterm_through_the_earths_shadow():
    model, values = example_set("longterm", step_s=50)
    plain = plain_version("longterm")
    sun, _ = plain.sun_and_moon(plain.centuries(values, 0))
    to_sun = plain.earth_rotation(values, 0).U @ plain.unit(sun)
    sideways = plain.unit(np.cross(to_sun, [0, 0, 1]))
    # From just outside the penumbra, straight towards the shadow's axis.
    position = -29e6 * to_sun + (EARTH_RADIUS + 3e5) * sideways
    velocity = -3700 * sideways - np.cross([0, 0, 7.292e-5], position)
    values |= dict(zip(("x", "y", "z", "vx", "vy", "vz"), [*position, *velocity], strict=True))

    (end,), (end_velocity,) = states_of(model, values, [900.0])
    for place, light in ((position, 1), (plain.R3(-7.292e-5 * 900) @ end, 0)):
        assert plain.visible_share_of_sun(1.5e11 * to_sun - place, -place, EARTH_RADIUS) == light
    assert_same_state(end, end_velocity, plain.state(values, model.constants, 900.0))
