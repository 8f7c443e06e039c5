"""The Chebyshev model against scipy and numpy, and its built-in spec on orbits it has not seen."""

import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from scipy.special import eval_chebyt, eval_chebyu

import navmsg
from navmsg.designing.field_ranges import needed_range
from navmsg.designing.survey import survey_windows
from navmsg.geo.time import SECOND
from navmsg.models.registry import MODELS, model_of
from simulator import sweep_orbits
from tests.models.example_sets import example_set, states_of
from tools.data import LEO_FILES, first_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
SPEC = "leo-chebyshev"


def fitted_windows(model, orbits):
    return survey_windows(model, orbits, 1200 * SECOND, 600 * SECOND).batches


def test_states_are_sums_of_scipys_polynomials():
    model, values = example_set("chebyshev")
    half_window = values["validity"] / 2
    s = np.linspace(-1, 1, 9)
    n = np.arange(14)
    c = np.array([[values[f"{axis}{degree}"] for axis in "xyz"] for degree in n])
    T = eval_chebyt(n, s[:, None])
    dT_ds = n * eval_chebyu(n - 1, s[:, None])
    positions, velocities = states_of(model, values, s * half_window)
    assert positions == pytest.approx(T @ c, rel=0, abs=1e-8)
    assert velocities == pytest.approx(dT_ds @ c / half_window, rel=0, abs=1e-9)


def test_the_fit_finds_numpys_coefficients(orbit):
    """To a centimetre only, since navmsg weights the radial and the other errors differently."""
    (batch,) = fitted_windows(model_of(navmsg.load_spec(SPEC)), orbit)
    t, positions = batch.samples.elapsed[0], batch.samples.positions[0]
    for axis, coordinate in zip("xyz", positions.T, strict=True):
        expected = Chebyshev.fit(t, coordinate, 10, domain=[-600, 600]).coef
        found = [batch.values[f"{axis}{degree}"][0] for degree in range(11)]
        assert found == pytest.approx(expected, rel=0, abs=0.01)


def test_a_degree_that_lacks_an_axis_still_gets_a_range(orbit):
    terms = [f"{axis}{degree}" for degree in range(8) for axis in "xyz"]
    model = MODELS["chebyshev"]([*terms, "x8", "y8"], {})
    (batch,) = fitted_windows(model, orbit)
    longest = np.hypot(batch.values["x8"], batch.values["y8"]).max()
    assert needed_range(model, "x8", [batch], margin=1) == pytest.approx((-longest, longest))


def test_the_spec_holds_the_corners_of_its_envelope_at_any_longitude():
    orbits = sweep_orbits([400e3, 2200e3], np.radians([0, 35, 90, 180]), [0.01], seed=9, span="3h")
    result = navmsg.roundtrip(orbits, SPEC)
    assert (result.skipped, result.held_at_edge) == ([], 0)
    assert result.decoded_sisre < 0.02

    # At another longitude, one axis may have to carry a coefficient's whole length.
    spec = navmsg.load_spec(SPEC)
    for batch in fitted_windows(model_of(spec), orbits):
        for degree in range(11):
            names = [f"{axis}{degree}" for axis in "xyz"]
            longest = np.linalg.norm([batch.values[name] for name in names], axis=0).max()
            for name in names:
                low, high = spec.carriers[name].range
                assert longest < min(-low, high), name


@pytest.mark.parametrize("mission", LEO_FILES)
def test_the_spec_on_real_orbits(data, mission):
    result = navmsg.roundtrip(first_day(navmsg.read_orbits(data / LEO_FILES[mission])), SPEC)
    assert (result.skipped, result.held_at_edge) == ([], 0)
    assert result.decoded_sisre < 0.02
