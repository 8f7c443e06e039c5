"""The element models against RTKLIB, scipy's rotations and IS-GPS-200."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import navmsg
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.registry import MODELS
from tests.models.example_sets import example_set, states_of

ELAPSED = np.linspace(-900, 900, 7)


def test_16_parameters_agree_with_rtklib_eph2pos_to_1_mm(orbit):
    rtk = pytest.importorskip("pyrtklib")
    from tests.rtklib import ORBIT_NAMES

    for ephemeris in navmsg.fit(navmsg.Orbits({"G01": orbit["L74"]}), "leo-kepler16"):
        week = int(ephemeris.values["week"])
        eph = rtk.eph_t()
        for ours, theirs in ORBIT_NAMES.items():
            setattr(eph, theirs, ephemeris.values[ours])
        eph.sat = 1
        eph.toes = ephemeris.values["time_of_week"]
        eph.A = ephemeris.values["sqrt_a"] ** 2
        eph.toe = eph.toc = rtk.gpst2time(week, eph.toes)
        times = ephemeris.reference_time + np.array([-600, -17, 0, 600]) * SECOND
        positions = navmsg.evaluate([ephemeris], times)["G01"].positions
        for time, position in zip(times, positions, strict=True):
            found, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
            epoch = rtk.gpst2time(week, (time - week * WEEK) / SECOND)
            rtk.eph2pos(epoch, eph, found, clock, variance)
            assert np.linalg.norm(position - list(found)) < 1e-3


def harmonics(values, letter, angle):
    return sum(
        values[f"c{letter}c{ending}"] * np.cos(multiple * angle)
        + values[f"c{letter}s{ending}"] * np.sin(multiple * angle)
        for multiple, ending in ((1, "1"), (2, ""), (3, "3"))
    )


def change(values, name, t):
    return values[f"{name}_dot"] * t + values[f"{name}_ddot"] * t * t / 2


def radius_and_true_anomaly(values, gm, t, a0, e, m0):
    """By scipy's root finder."""
    a = a0 + change(values, "a", t)
    M = m0 + (np.sqrt(gm / a**3) + values["delta_n"] + change(values, "n", t)) * t
    E = brentq(lambda E: E - e * np.sin(E) - M, -10, 10, xtol=1e-15)
    return a * (1 - e * np.cos(E)), 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(E / 2))


def test_kepler_turns_its_ellipse_by_the_three_euler_angles():
    model, values = example_set("kepler")
    positions, _ = states_of(model, values, ELAPSED)
    ellipse = values["sqrt_a"] ** 2, values["e"], values["m0"]
    for t, position in zip(ELAPSED, positions, strict=True):
        r, nu = radius_and_true_anomaly(values, model.constants["gm"], t, *ellipse)
        u = values["perigee"] + nu
        i = values["i0"] + change(values, "i", t) + harmonics(values, "i", u)
        earth_angle = model.constants["earth_rate"] * (t + values["time_of_week"])
        node = values["node0"] + change(values, "node", t) - earth_angle
        rotation = Rotation.from_euler("ZXZ", [node, i, u + harmonics(values, "u", u)])
        expected = rotation.apply([r + harmonics(values, "r", u), 0, 0])
        assert position == pytest.approx(expected, abs=1e-6)


def test_equinoctial_equals_the_classical_elements_of_mengs_equation_1():
    model, values = example_set("equinoctial")
    positions, _ = states_of(model, values, ELAPSED)
    perigee = np.arctan2(values["ey"], values["ex"])
    ellipse = values["a"], np.hypot(values["ex"], values["ey"]), values["lambda0"] - perigee
    for t, position in zip(ELAPSED, positions, strict=True):
        r, nu = radius_and_true_anomaly(values, model.constants["gm"], t, *ellipse)
        f = perigee + nu
        ix = values["ix0"] + change(values, "ix", t)
        iy = values["iy0"] + change(values, "iy", t)
        node = np.arctan2(iy, ix)
        i = 2 * np.arcsin(np.hypot(ix, iy))
        u = f + harmonics(values, "l", f) - node
        rotation = Rotation.from_euler("ZXZ", [node - model.constants["earth_rate"] * t, i, u])
        expected = rotation.apply([r + harmonics(values, "r", f), 0, harmonics(values, "n", f)])
        assert position == pytest.approx(expected, abs=1e-6)


def test_the_relativistic_term_is_that_of_is_gps_200():
    F = -4.442807633e-10  # s/√m
    sqrt_a, e, E = 5153.6, 0.02, 1.0
    parameters = [first for first, *_ in MODELS["kepler"].required]
    model = MODELS["kepler"](parameters, {"gm": 3.986005e14, "earth_rate": 7.2921151467e-5})
    values = dict.fromkeys([*parameters, "time_of_week"], 0.0)
    values |= {"sqrt_a": sqrt_a, "e": e, "m0": E - e * np.sin(E)}
    track = navmsg.Track.of([0], *states_of(model, values, [0.0]))
    assert track.relativity[0] == pytest.approx(F * e * sqrt_a * np.sin(E), rel=1e-8)
