"""Steps that are powers of two, the figures of each orbit, and the clock."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND
from simulator import simulate_orbit
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
C = 299_792_458.0
QUICK = {"bits": 260, "quantiser": "round", "margin": 4}


@pytest.fixture(scope="module")
def track():
    return only_track(simulate_orbit(900e3, 1.0, span="4h", step="60s"))


def with_clock(track, af0=2e-4, af1=3e-9, af2=1e-14):
    t = (track.times - track.times[0]) / SECOND
    return navmsg.Orbits({"L01": replace(track, clocks=af0 + af1 * t + af2 * t**2)})


def test_powers_of_two_cost_what_a_design_without_them_shows(track):
    orbits = with_clock(track)
    free = navmsg.design(orbits, "kepler", **QUICK)
    binary = navmsg.design(orbits, "kepler", power_of_two=True, clock_error=0.01, **QUICK)
    assert all(math.log2(field.lsb).is_integer() for field in binary.spec.fields.values())
    assert binary.free_steps == {"orbit_bits": 260, "decoded_sisre_m": free.sisre}
    assert binary.sisre > free.sisre
    assert f"cost +0 bits and +{100 * (binary.sisre - free.sisre):.2f} cm" in str(binary)
    assert free.free_steps is free.clock is None


def test_each_orbit_has_the_figures_of_its_own_round_trip(track):
    low = only_track(simulate_orbit(500e3, 1.0, span="1h", step="60s"))
    orbits = navmsg.Orbits({"L01": track[:61], "L02": low})
    far = only_track(simulate_orbit(5000e3, 1.0, span="20min", step="60s"))
    check = navmsg.Orbits({**orbits, "L03": far})
    result = navmsg.design(orbits, "kepler", check=check, **QUICK | {"bits": 300})
    found = result.to_dict()
    *checked, lost = found["check"]["by_orbit"]
    for name, designed, row in zip(orbits, found["by_orbit"], checked, strict=True):
        alone = navmsg.roundtrip(orbits.select(name), result.spec, quantiser="round")
        assert designed["sat"] == row["sat"] == name
        assert row["decoded_sisre_m"] == pytest.approx(alone.decoded_sisre)
        assert designed["fit_sisre_m"] == pytest.approx(alone.fit_sisre, rel=0.05)
        assert f"{100 * row['decoded_sisre_m']:.2f}" in str(result).split("Each orbit")[1]
    assert lost["sat"] == "L03"
    assert "cannot hold" in lost["error"]


def test_a_clock_sized_from_the_data_is_received_within_its_error(track):
    orbits = with_clock(track)
    result = navmsg.design(orbits, "kepler", clock_error=0.02, **QUICK)
    assert result.passed
    largest_af0 = only_track(orbits).clocks[150]  # in the last window of the first two thirds
    assert max(result.spec.carriers["af0"].range) == pytest.approx(4 * largest_af0, rel=0.02)
    errors = navmsg.roundtrip(orbits, result.spec, quantiser="round").decoded.clock
    assert 0.005 < np.abs(errors).max() <= result.clock["bound_m"] <= 0.02
    assert 0 < result.clock["check"]["max_m"] <= 0.02


def test_stated_limits_size_a_clock_without_data(cli, track):
    navmsg.write_orbits(navmsg.Orbits({"L01": replace(track, clocks=None)}), "o.sp3")
    line = "design o.sp3 --model kepler --bits 260 --quantiser round --margin 4 -o a.toml"
    unsized = cli(*line.split(), "--clock-error", "5mm")
    assert "no window has a clock" in unsized.out
    assert navmsg.load_spec("a.toml").carriers["af0"].bits == 31

    limits = ("--clock-limits", "1e-3,1e-8,1e-13")
    found = json.loads(cli(*line.split(), "--clock-error", "5mm", *limits, "--json").out)
    assert found["clock"]["check"]["rms_m"] is None
    af0, af1, af2 = (navmsg.load_spec("a.toml").carriers[f"af{k}"] for k in range(3))
    for field, limit in ((af0, 1e-3), (af1, 1e-8), (af2, 1e-13)):
        assert limit <= max(field.range) < 1.01 * limit
    assert 0.0025 < C * (af0.step + af1.step * 600 + af2.step * 600**2) / 2 <= 0.005


def test_a_clock_beyond_its_limits_fails_the_check(track):
    options = {"clock_error": 0.01, "clock_limits": [1e-4, 1e-8, 1e-13]}
    result = navmsg.design(with_clock(track), "kepler", **options, **QUICK)
    assert not result.passed
    assert "'af0' cannot hold" in result.failure


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"clock_limits": [1e-3, 1e-8, 1e-13]}, "need a clock error too"),
        ({"clock_error": 0}, "above zero"),
        ({"clock_error": 0.01, "clock_limits": [1e-3]}, "each of af0, af1, af2: 3, not 1"),
        ({"clock_error": 0.01, "clock_limits": [1e-3, 0, 0]}, "limits must be above 0"),
    ],
)
def test_wrong_clock_options_are_explained(track, options, expected):
    with pytest.raises(navmsg.NavmsgError, match=expected):
        navmsg.design(with_clock(track), "kepler", bits=260, **options)
