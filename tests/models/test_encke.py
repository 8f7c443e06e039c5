"""The model `encke` and its selectors, against Kepler's equation, scipy and real orbits."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import navmsg
from navmsg.dynamics.gravity import gravity, gravity_field
from navmsg.geo.constants import EARTH_GM, EARTH_RATE
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.base import STATE
from navmsg.models.encke import state
from navmsg.models.encke.fields import truncations
from tests.closed_forms import KeplerOrbit
from tests.helpers import only_track
from tests.models.example_sets import as_columns, example_set, plain_version, states_of
from tools.data import LEO_FILES
from tools.encke_limits import with_offset, with_thrust

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

SPEC = "leo-pnt"
OMEGA = np.array([0, 0, EARTH_RATE])
POLAR = {
    "validity": 1200.0,
    "radius": 6.78e6,
    "latitude": 1.4,
    "longitude": 2.0,
    "heading": 0.0,
    "radial_rate": 100.0,
    "speed_excess": 50.0,
}


def bare_model():
    full, _ = example_set("encke")
    return type(full)(state.UNITS, {**full.constants, "earth_rate": EARTH_RATE})


def integrated(start, field, times):
    """By scipy in the whole field at once, forwards or backwards."""

    def derivative(_, y):
        r, v = np.split(y, 2)
        return np.r_[v, gravity(field, *r) - np.cross(OMEGA, 2 * v + np.cross(OMEGA, r))]

    return solve_ivp(derivative, (0, times[-1]), start, "DOP853", times, rtol=1e-13).y.T


def around_toe(start, field):
    """One window of the orbit whose state at the reference time is `start`."""
    t = np.arange(0.0, 601, 30)
    states = np.vstack([integrated(start, field, -t)[:0:-1], integrated(start, field, t)])
    times = 2300 * WEEK + np.arange(len(states)) * 30 * SECOND
    return navmsg.Orbits({"L01": Track.of(times, states[:, :3])}, "scipy")


def start_of(values):
    return state.to_cartesian(as_columns(values), EARTH_RATE).ravel()


def orbit_sets(orbits, **options):
    """Through the bits, with no window lost or held at a field's edge."""
    fitted = navmsg.fit(orbits, SPEC, **options)
    assert not fitted.skipped and not fitted.held_at_edge
    spec = navmsg.load_spec(SPEC)
    return [each for each in spec.decode(spec.encode(fitted)) if each.kind == "ephemeris"]


def rms_error(orbits, sets):
    """In 3D and metres, over each set's whole window. It is about 1.7 times the SISRE."""
    truth = only_track(orbits)
    model = navmsg.models.registry.model_of(navmsg.load_spec(SPEC))
    errors = []
    for each in sets:
        elapsed = (truth.times - each.reference_time) / SECOND
        within = np.abs(elapsed) <= each.values["validity"] / 2
        values = {name: each.values[name] for name in (*each.spec.orbit_fields, "validity")}
        positions, _ = states_of(model, values, elapsed[within])
        errors.append(positions - truth.positions[within])
    return np.sqrt(np.mean(np.sum(np.vstack(errors) ** 2, axis=1)))


def test_a_point_mass_follows_keplers_equation():
    orbit = KeplerOrbit(6.9e6, 0.02, 1.7, 2.0, 3.0, 0.5)
    position, velocity = np.split(orbit.state_vector(0.0), 2)
    start = np.r_[position, velocity - np.cross(OMEGA, position)]
    values = {k: v.item() for k, v in state.from_cartesian(start[:, None], EARTH_RATE).items()}
    t = np.linspace(-900, 900, 7)
    positions, _ = states_of(bare_model(), values | {"validity": 1800.0, "gravity_field": 2}, t)
    x, y, z = orbit.position(t).T
    fixed = (x + 1j * y) * np.exp(-1j * EARTH_RATE * t)
    assert positions == pytest.approx(np.c_[fixed.real, fixed.imag, z], abs=1e-4, rel=0)


@pytest.mark.parametrize("number", [0, 1, 3, 4])
def test_over_the_pole_it_follows_scipy_in_the_whole_field(number):
    model = bare_model()
    field = gravity_field(*truncations(model.constants)[number])
    t = np.linspace(0, 600, 17)
    expected = integrated(start_of(POLAR), field, t)
    positions, velocities = states_of(model, POLAR | {"gravity_field": number}, t)
    assert positions == pytest.approx(expected[:, :3], abs=2e-3, rel=0)
    assert velocities == pytest.approx(expected[:, 3:], abs=3e-5, rel=0)


@pytest.mark.parametrize("number", [2, 4, 16, 0.5])
def test_the_selectors_act_as_in_the_plain_version(number):
    model, values = example_set("encke")
    values |= {"gravity_field": number, "scale": 2}
    (position,), _ = states_of(model, values, [-950.0])
    expected = plain_version("encke").state(values, model.constants, -950.0).position
    assert position == pytest.approx(expected, abs=2e-5, rel=0, nan_ok=True)
    assert np.isnan(position).all() == (number in (16, 0.5))


def test_the_partials_of_the_state_match_finite_differences():
    values = POLAR | {"heading": 0.7}
    partials = bare_model().unknown_partials(as_columns(values))
    for name, unit in state.UNITS.items():
        step = 1e-5 if unit == "rad" else 1.0
        above, below = (start_of(values | {name: values[name] + d}) for d in (step, -step))
        found = np.ravel([partials[unknown, name] for unknown in STATE])
        assert found == pytest.approx((above - below) / (2 * step), rel=1e-6, abs=1e-8)


@pytest.mark.parametrize(
    ("latitude", "longitude", "heading"),
    [(90, 0, 30), (-90, 10, 0), (90 - 1e-6, 40, 90), (0, 180, 90), (0, 0, -90), (50, -180, 180)],
)
def test_no_place_or_heading_is_singular_for_a_circular_orbit(latitude, longitude, heading):
    angles = {"latitude": latitude, "longitude": longitude, "heading": heading}
    values = POLAR | {name: math.radians(degrees) for name, degrees in angles.items()}
    start = start_of(values | {"radial_rate": 0.0, "speed_excess": 0.0})
    orbits = around_toe(start, gravity_field(60))
    (ephemeris,) = orbit_sets(orbits)
    assert ephemeris.values["latitude"] == pytest.approx(values["latitude"], abs=1e-7)
    assert rms_error(orbits, [ephemeris]) < 0.025


@pytest.mark.parametrize("field", [(0, 0), (2, 0), (4, 0), (20, 20), (6, 6)])
def test_the_fit_finds_the_gravity_field_of_a_simulated_orbit(field):
    orbits = around_toe(start_of(POLAR), gravity_field(*field))
    (ephemeris,) = orbit_sets(orbits)
    assert truncations(ephemeris.spec.constants)[int(ephemeris.values["gravity_field"])] == field
    assert rms_error(orbits, [ephemeris]) < 0.025


def test_j2_with_a_huge_acceleration_does_not_pass_for_a_point_mass_on_the_equator():
    speed = math.sqrt(EARTH_GM / 7e6) - EARTH_RATE * 7e6
    orbits = around_toe(np.array([7e6, 0, 0, 0, speed, 0]), gravity_field(0))
    assert rms_error(orbits, orbit_sets(orbits)) < 0.025


def first_hour(orbit):
    return navmsg.Orbits({"L01": only_track(orbit)[:121]}, orbit.source)


def test_an_antenna_offset_costs_one_step_of_scale(orbit):
    orbits = with_offset(first_hour(orbit), (2, 1, -1))
    sets = orbit_sets(orbits)
    assert max(each.values["scale"] for each in sets) == 1
    assert rms_error(orbits, sets) < 0.03


@pytest.mark.parametrize(("thrust", "scale", "error"), [(1e-5, 2, 0.06), (-1e-4, 5, 0.45)])
def test_a_thrust_is_broadcast_at_the_least_scale_that_holds_it(orbit, thrust, scale, error):
    orbits = with_thrust(first_hour(orbit), lambda t: thrust)
    sets = orbit_sets(orbits)
    for each in sets:
        assert each.values["scale"] == scale
        assert each.values["along_a0"] * 2**scale == pytest.approx(thrust, rel=0.15)
    assert rms_error(orbits, sets) < error


def test_a_thrust_beyond_the_fields_is_refused(orbit):
    with pytest.raises(navmsg.FitError, match="along_a0"):
        navmsg.fit(with_thrust(first_hour(orbit), lambda t: 2e-3), SPEC)


@pytest.mark.parametrize("mission", ["Swarm-A", "Sentinel-6A"])
def test_real_orbits_fit_to_a_centimetre_in_195_bits(data, mission):
    track = only_track(navmsg.read_orbits(data / LEO_FILES[mission]))
    track = track[track.times < track.times[0] + 6 * 3600 * SECOND]
    orbits = navmsg.Orbits({"L01": Track.of(track.times, track.positions)}, mission)
    fitted = navmsg.fit(orbits, SPEC)
    sisre = [fitted.residuals[each].integers for each in fitted if each.kind == "ephemeris"]
    assert navmsg.load_spec(SPEC).orbit_bits <= 195
    assert len(sisre) > 30
    assert np.sqrt(np.mean(np.square(sisre))) < 0.01
