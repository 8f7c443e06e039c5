"""The model against RTKLIB and scipy, and its built-in spec on orbits it has not seen."""

import numpy as np
import pytest
from scipy.special import eval_legendre

import navmsg
from simulator import sweep_orbits
from tests.firmware.helpers import needs_compiler
from tests.helpers import edited_spec
from tests.models.example_sets import example_set, states_of
from tools.data import LEO_FILES, first_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
SPEC = "leo-kepler-rac"
AXES = ("radial", "along", "cross")


def rtklib_position(values, t, **changes):
    """Of the ellipse with the rates that GPS has, and no harmonics."""
    rtk = pytest.importorskip("pyrtklib")
    from tests.rtklib import ORBIT_NAMES

    values = values | changes
    eph = rtk.eph_t()
    for ours, theirs in ORBIT_NAMES.items():
        setattr(eph, theirs, values.get(ours, 0.0))
    eph.sat, eph.toes, eph.A = 1, values["time_of_week"], values["sqrt_a"] ** 2
    week = int(values["week"])
    eph.toe = eph.toc = rtk.gpst2time(week, eph.toes)
    found, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
    rtk.eph2pos(rtk.gpst2time(week, eph.toes + t), eph, found, clock, variance)
    return np.array(list(found))


@pytest.mark.parametrize("t", [-900.0, -310.0, 0.0, 555.0])
def test_a_position_is_rtklibs_plus_scipys_polynomials_along_rtklibs_axes(t):
    model, values = example_set("kepler-rac")
    values |= dict.fromkeys(["a_dot", "a_ddot", "n_dot", "n_ddot", "i_ddot", "node_ddot"], 0.0)
    on_ellipse = rtklib_position(values, t)
    quarter_turn_on = rtklib_position(values, t, perigee=values["perigee"] + np.pi / 2)
    radial, along = (point / np.linalg.norm(point) for point in (on_ellipse, quarter_turn_on))
    s = 2 * t / values["validity"]
    expected = on_ellipse + sum(
        values[f"{name}{degree}"] * eval_legendre(degree, s) * axis
        for name, axis in zip(AXES, (radial, along, np.cross(radial, along)), strict=True)
        for degree in range(2, 11)
    )
    (position,), _ = states_of(model, values, [t])
    assert position == pytest.approx(expected, rel=0, abs=1e-4)


def test_the_spec_holds_the_corners_of_its_envelope():
    orbits = sweep_orbits([400e3, 1400e3], np.radians([5, 90, 150]), [0, 0.01], seed=9, span="2h")
    result = navmsg.roundtrip(orbits, SPEC)
    assert (result.skipped, result.held_at_edge) == ([], 0)
    assert result.decoded_sisre < 0.025


@pytest.mark.parametrize("mission", LEO_FILES)
def test_the_spec_on_real_orbits(data, mission):
    result = navmsg.roundtrip(first_day(navmsg.read_orbits(data / LEO_FILES[mission])), SPEC)
    assert (result.skipped, result.held_at_edge) == ([], 0)
    assert result.decoded_sisre < 0.03


@needs_compiler
def test_the_c_of_a_spec_with_no_polynomial_conforms():
    terms = [name for name in navmsg.load_spec(SPEC).orbit_fields if name.startswith(AXES)]
    spec = edited_spec(SPEC, *((rf'  \{{ name = "{term}".*\n', "") for term in terms))
    result = navmsg.conform(spec)
    assert result.passed, str(result)
