import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import navmsg
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.kepler.model import WORTH_COMPILING
from navmsg.models.registry import MODELS, Equinoctial, Kepler

CONSTANTS = {"gm": 3.986005e14, "earth_rate": 7.2921151467e-5}
ELAPSED = np.linspace(-900, 900, 7)


def with_every_term(kind):
    """A model with all its optional terms, each worth about a kilometre."""
    model = kind([name for name in kind.units if name != "sqrt_a"], CONSTANTS)
    rng = np.random.default_rng(1)
    values = {"a": 7.2e6, "e": 0.03, "i0": 1.0, "node0": 2.0, "perigee": -1.0, "m0": 0.4}
    values |= {"ex": 0.02, "ey": -0.02, "ix0": 0.5, "iy0": -0.6, "lambda0": 2.5}
    for name in model.corrections:
        length, _, time = kind.units[name].partition("/s")
        power = int(time[1:]) if time else "/" in kind.units[name]
        values[name] = rng.normal() * 1e3 / (1 if length == "m" else 7e6) / 900**power
    return model, {
        name: np.array([value]) for name, value in (values | {"time_of_week": 1e5}).items()
    }


def states(model, values, elapsed):
    return model.states(values, np.zeros(len(elapsed), int), elapsed)


def test_16_parameters_agree_with_rtklib_eph2pos_to_1_mm(orbit):
    rtk = pytest.importorskip("pyrtklib")
    track = orbit["L74"]
    names = {"e": "e", "i0": "i0", "OMG0": "node0", "omg": "perigee", "M0": "m0", "deln": "delta_n"}
    names |= {"OMGd": "node_dot", "idot": "i_dot", "toes": "time_of_week"}
    names |= {name: name for name in ("crc", "crs", "cuc", "cus", "cic", "cis")}
    for one in navmsg.fit(navmsg.Orbits({"G01": track}), "leo-kepler16"):
        eph, week = rtk.eph_t(), int(one.values["week"])
        for theirs, ours in names.items():
            setattr(eph, theirs, one.values[ours])
        eph.sat, eph.A = 1, one.values["sqrt_a"] ** 2
        eph.toe = eph.toc = rtk.gpst2time(week, eph.toes)
        times = one.reference_time + np.array([-600, -17, 0, 600]) * SECOND
        for time, position in zip(
            times, navmsg.evaluate([one], times)["G01"].positions, strict=True
        ):
            found, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
            rtk.eph2pos(
                rtk.gpst2time(week, (time - week * WEEK) / SECOND), eph, found, clock, variance
            )
            assert np.linalg.norm(position - list(found)) < 1e-3


def harmonic(p, letter, angle):
    return sum(
        p[f"c{letter}c{suffix}"] * np.cos(k * angle) + p[f"c{letter}s{suffix}"] * np.sin(k * angle)
        for k, suffix in ((1, "1"), (2, ""), (3, "3"))
    )


def anomalies(p, t, e, start):
    """Semi-major axis, and eccentric and true anomaly, by a root finder."""
    a = p["a"] + p["a_dot"] * t + p["a_ddot"] * t * t / 2
    n = np.sqrt(CONSTANTS["gm"] / a**3) + p["delta_n"] + p["n_dot"] * t + p["n_ddot"] * t * t / 2
    big_e = brentq(lambda x: x - e * np.sin(x) - start - n * t, -10, 10, xtol=1e-15)
    return a, big_e, 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(big_e / 2))


def test_kepler_follows_xies_equations_3_to_12():
    model, values = with_every_term(Kepler)
    p = {name: value[0] for name, value in values.items()}
    for t, position in zip(ELAPSED, states(model, values, ELAPSED)[0], strict=True):
        a, big_e, true = anomalies(p, t, p["e"], p["m0"])
        u = p["perigee"] + true
        i = p["i0"] + harmonic(p, "i", u) + p["i_dot"] * t + p["i_ddot"] * t * t / 2
        node = p["node0"] + p["node_dot"] * t + p["node_ddot"] * t * t / 2
        node -= CONSTANTS["earth_rate"] * (t + p["time_of_week"])
        r = a * (1 - p["e"] * np.cos(big_e)) + harmonic(p, "r", u)
        turn = Rotation.from_euler("ZXZ", [node, i, u + harmonic(p, "u", u)])
        assert position == pytest.approx(turn.apply([r, 0, 0]), abs=1e-6)


def test_equinoctial_equals_the_classical_elements_of_mengs_equation_1():
    model, values = with_every_term(Equinoctial)
    p = {name: value[0] for name, value in values.items()}
    e, perigee = np.hypot(p["ex"], p["ey"]), np.arctan2(p["ey"], p["ex"])
    for t, position in zip(ELAPSED, states(model, values, ELAPSED)[0], strict=True):
        a, big_e, true = anomalies(p, t, e, p["lambda0"] - perigee)
        ix, iy = (p[f"{s}0"] + p[f"{s}_dot"] * t + p[f"{s}_ddot"] * t * t / 2 for s in ("ix", "iy"))
        f, node, i = perigee + true, np.arctan2(iy, ix), 2 * np.arcsin(np.hypot(ix, iy))
        local = [a * (1 - e * np.cos(big_e)) + harmonic(p, "r", f), 0, harmonic(p, "n", f)]
        angles = [node - CONSTANTS["earth_rate"] * t, i, f + harmonic(p, "l", f) - node]
        assert position == pytest.approx(Rotation.from_euler("ZXZ", angles).apply(local), abs=1e-6)


@pytest.mark.parametrize("kind", [Kepler, Equinoctial])
def test_velocity_is_the_derivative_of_position(kind):
    model, values = with_every_term(kind)
    later, earlier = (states(model, values, ELAPSED + shift)[0] for shift in (0.01, -0.01))
    assert states(model, values, ELAPSED)[1] == pytest.approx((later - earlier) / 0.02, abs=1e-5)


@pytest.mark.parametrize("kind", [Kepler, Equinoctial])
def test_partials_match_finite_differences(kind):
    model, values = with_every_term(kind)
    unknowns, t = model.to_unknowns(values), ELAPSED[None]
    line = model.linearise(unknowns, t)
    for name in model.unknowns:
        key, factor = line.columns[name]
        partial = line.vectors[key] * factor
        step = 10 / np.abs(partial).max()
        up, down = (
            model.linearise(unknowns | {name: unknowns[name] + s}, t) for s in (step, -step)
        )
        assert (up.position - down.position) / 2 == pytest.approx(partial * step, abs=1e-6), name


def test_the_relativistic_term_is_that_of_is_gps_200():
    model = Kepler([group[0] for group in Kepler.required], CONSTANTS)
    values = {name: np.zeros(1) for name in (*model.parameters, "time_of_week")}
    values |= {
        "sqrt_a": np.array([5153.6]),
        "e": np.array([0.02]),
        "m0": np.array([1 - 0.02 * np.sin(1)]),
    }
    track = navmsg.Track.of([0], *states(model, values, np.zeros(1)))
    assert track.relativity[0] == pytest.approx(
        -4.442807633e-10 * 0.02 * 5153.6 * np.sin(1), rel=1e-8
    )


@pytest.mark.parametrize("model", ["kepler", "cnav"])
@pytest.mark.parametrize("e", [0, 0.009, 0.19, 0.74])
def test_the_compiled_batch_is_the_same_algorithm(model, e):
    kind, rng = MODELS[model], np.random.default_rng(2)
    values = {
        "a": 2.6e7,
        "e": e,
        "i0": 1.1,
        "node0": -2.0,
        "perigee": 0.4,
        "m0": 3.0,
        "time_of_week": 5e5,
    }
    for name, unit in kind.units.items():
        length, _, time = unit.partition("/s")
        size = (
            1e4 / (1 if length == "m" else 2.6e7) / 2e4 ** (int(time[1:]) if time else "/" in unit)
        )
        values.setdefault(name, size * rng.normal())
    del values["sqrt_a"]
    algorithm = kind(values, {"gm": 3.986e14, "earth_rate": 7.292e-5})
    columns = {name: value * np.array([1, 0.99]) for name, value in values.items()}
    elapsed = np.linspace(-3e4, 3e4, WORTH_COMPILING)
    sets = np.arange(WORTH_COMPILING) // 700 % 2
    batch, plain = (
        algorithm.states(columns, sets, elapsed),
        algorithm.states(columns, sets[::7], elapsed[::7]),
    )
    assert np.abs(batch[0][::7] - plain[0]).max() < 1e-5
    assert np.abs(batch[1][::7] - plain[1]).max() < 1e-8
