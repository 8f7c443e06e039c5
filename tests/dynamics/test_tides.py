"""Solid, pole and ocean tides against brahe's, and the table of waves against Sun and Moon."""

import gzip
from dataclasses import replace

import brahe
import numpy as np
import pytest

from navmsg.dynamics import tide_table
from navmsg.dynamics.doodson import doodson_arguments, multipliers
from navmsg.dynamics.earth_field import egm2008_about_secular_pole
from navmsg.dynamics.gravity import coefficients, gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.ocean_tides import ASTRONOMICAL_AMPLITUDES, OceanTides
from navmsg.dynamics.rotation import to_fixed
from navmsg.dynamics.solid_tides import tide_potential
from navmsg.formats.earth.tides import read_tides
from navmsg.geo.constants import LOVE_K2, MOON_GM, SUN_GM
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.series import ARCSECOND, centuries
from navmsg.geo.sky import MOON, SUN, Orientation, mean_sidereal_angle
from navmsg.geo.time import parse_time
from tests.closed_forms import START, START_MJD, KeplerOrbit, length
from tests.outside_forces import steady_earth

POLE = (0.3 * ARCSECOND, 0.1 * ARCSECOND)  # a third of an arcsecond from the secular one
STATE = np.hstack(KeplerOrbit(7000e3, 0.001, 1.1, 0.5).state([0.0]))[0]
SPAN = 2700.0  # s
DEGREE = 6
NO_OCEAN = OceanTides("none", ("255.555",), *np.zeros((2, 1, 2, 3, 3)))


def wobbling_earth(times):
    xp, yp = POLE
    return Orientation(np.full(len(times), xp), np.full(len(times), yp), np.full(len(times), -18.0))


def our_end(love, tides=None):
    sky = precise_sky(START, 0, SPAN, wobbling_earth)
    integrator = Integrator(
        sky, gravity_field(DEGREE), Forces(love), 20.0, tides=tides, tide_degree=DEGREE
    )
    return integrator.states(0, STATE, np.array([SPAN]))[0, :3]


def brahes_end(**tides):
    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_values(*POLE, 0, 0, 0, 0))
    source = brahe.EphemerisSource.LowPrecision
    forces = brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.spherical_harmonic(DEGREE, DEGREE),
        tides=brahe.TidesConfiguration(
            brahe.PermanentTideConfig.OFF, ephemeris_source=source, **tides
        ),
    )
    settings = brahe.NumericalPropagationConfig.default().with_abs_tol(1e-7).with_rel_tol(1e-12)
    epoch = brahe.Epoch.from_mjd(float(START_MJD), brahe.TimeSystem.GPS)
    propagator = brahe.NumericalOrbitPropagator(epoch, STATE, settings, forces, None)
    propagator.propagate_to(epoch + SPAN)
    return propagator.current_state()[:3]


def test_solid_tides_move_an_orbit_as_brahes_do():
    """With the solid pole tide. The ocean's, which brahe has only with FES2004, adds 0.3%."""
    theirs = brahes_end(solid=brahe.SolidTideConfig(True, True)) - brahes_end()
    without = our_end(0.0)
    assert length(our_end(LOVE_K2, NO_OCEAN) - without - theirs) < 0.005 * length(theirs)


def test_frequency_dependence_and_pole_tide_each_move_it_as_brahes_do(monkeypatch):
    step_1 = brahes_end(solid=brahe.SolidTideConfig(False, False))
    step_2 = brahes_end(solid=brahe.SolidTideConfig(True, False))
    with_pole = brahes_end(solid=brahe.SolidTideConfig(True, True))
    ends = [our_end(LOVE_K2, NO_OCEAN)]
    for name in ("pole_tides", "frequency_dependence"):
        monkeypatch.setattr(tide_table, name, lambda *_: 0)
        ends.append(our_end(LOVE_K2, NO_OCEAN))
    by_pole, by_frequency = -np.diff(ends, axis=0)
    assert length(by_frequency - (step_2 - step_1)) < 0.02 * length(by_frequency)
    ocean_share = 1.145  # Eq. 6.24 adds 13% to the solid S21 and 16% to C21
    assert length(by_pole - ocean_share * (with_pole - step_2)) < 0.04 * length(by_pole)


def test_fes2004_moves_an_orbit_as_in_brahe(data, tmp_path, monkeypatch):
    fes2004 = data / "forces" / "fes2004_Cnm-Snm.dat.gz"
    (tmp_path / "tides").mkdir()  # where brahe finds the file, and so downloads none
    (tmp_path / "tides" / fes2004.stem).write_bytes(gzip.decompress(fes2004.read_bytes()))
    monkeypatch.setenv("BRAHE_CACHE", str(tmp_path))
    theirs = brahes_end(ocean=brahe.OceanTideConfig(DEGREE, DEGREE)) - brahes_end()
    ours = our_end(LOVE_K2, read_tides(fes2004)) - our_end(LOVE_K2, NO_OCEAN)
    assert length(ours - theirs) < 0.02 * length(theirs)


def test_a_long_integration_has_the_tides_of_each_of_its_legs():
    """At 2 s, a leg is 4000 s, and a sky of a day is too long for one table."""
    sky = precise_sky(START, -86_400, 86_400, wobbling_earth)
    coarse = Integrator(sky, gravity_field(2), Forces(LOVE_K2), 8.0, tides=NO_OCEAN, tide_degree=4)
    times = np.array([-9000.0, 9000.0])
    fine, once = replace(coarse, step=2.0).states(0, STATE, times), coarse.states(0, STATE, times)
    assert np.abs(fine - once).max() < 1e-4
    assert np.abs(replace(coarse, tides=None).states(0, STATE, times) - once).max() > 0.01


def test_egm2008s_figure_axis_is_the_secular_pole_of_the_years_of_its_data():
    moved = egm2008_about_secular_pole(parse_time("2005-01-01"))
    assert moved[:, 2, 1] == pytest.approx(np.array(coefficients())[:, 2, 1], abs=6e-11)


@pytest.mark.parametrize(("order", "eta"), [(1, -1j), (2, 1)])
def test_the_waves_add_up_to_the_potential_of_sun_and_moon(order, eta):
    """Petit and Luzum (2010), Eq. 6.8: each wave is η_m · A_m · H_f · e^(iθ)."""
    sky = precise_sky(START, 0, 40 * 86_400, steady_earth)
    potential = 0
    for column, gm in ((SUN, SUN_GM), (MOON, MOON_GM)):
        inertial = np.pad(sky.table[:, column : column + 3], ((0, 0), (0, 3)))
        potential += tide_potential(to_fixed(sky, sky.elapsed, inertial)[:, :3], gm)[2, order]
    waves = {k: h for k, h in ASTRONOMICAL_AMPLITUDES.items() if k.startswith(str(order))}
    gmst = mean_sidereal_angle(sky.times, np.zeros(len(sky.times)))
    theta = multipliers(waves) @ doodson_arguments(centuries(sky.times), gmst)
    a_m = (-1) ** order * 3.1274e-8
    total = eta * a_m * np.array(list(waves.values())) @ np.exp(1j * theta)
    assert np.std(total - potential) < 0.02 * np.std(potential)
