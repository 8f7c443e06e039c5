"""Short-arc sets against published and independent figures, and the orbits that a spec refuses."""

import math

import pytest

import navmsg
from simulator import simulate_orbit
from tests.helpers import edited_spec
from tools.data import LEO_FILES, first_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
WIDE_SPECS = [
    "leo-kepler16",
    "leo-kepler18",
    "leo-kepler18-rates",
    "leo-kepler20",
    "leo-kepler22",
    "leo-equinoctial16",
    "leo-equinoctial22",
]
# Orbit-only SISRE in cm that an independent float implementation reached with 16 to 22 parameters.
INDEPENDENT_FLOATS = {
    "Swarm-A": (24.5, 8.7, 6.2, 4.7),
    "Sentinel-3A": (17.7, 5.0, 2.9, 2.1),
    "Sentinel-6A": (8.0, 1.8, 0.88, 0.54),
    "Jason-2": (8.4, 1.9, 0.89, 0.54),
}


@pytest.mark.parametrize("mission", LEO_FILES)
def test_real_orbits_reach_an_independent_implementation(data, mission):
    orbits = first_day(navmsg.read_orbits(data / LEO_FILES[mission]))
    floats_cm = dict(zip((16, 18, 20, 22), INDEPENDENT_FLOATS[mission], strict=True))
    limits = {f"leo-kepler{parameters}": 1.1 * cm for parameters, cm in floats_cm.items()}
    limits["leo-equinoctial22"] = floats_cm[20]
    for spec, cm in limits.items():
        result = navmsg.roundtrip(orbits, spec, window="20min", update="20min")
        assert result.sets >= 71
        assert result.skipped == []
        assert result.decoded_sisre <= min(cm / 100, 1.05 * result.fit_sisre), spec


def test_sentinel_6a_reaches_wangs_2_mm(data):
    orbits = navmsg.read_orbits(data / LEO_FILES["Sentinel-6A"])
    assert navmsg.roundtrip(orbits, "leo-kepler18-rates", window="10min").decoded_sisre < 0.0025


@pytest.mark.parametrize("eccentricity", [0, 0.001, 0.015, 0.03])
@pytest.mark.parametrize("degrees", [0, 0.01, 45, 90, 98])
def test_mengs_model_keeps_under_3_cm_at_1000_km(degrees, eccentricity):
    orbits = simulate_orbit(
        1000e3, math.radians(degrees), eccentricity=eccentricity, span="8h", step="30s"
    )
    assert navmsg.roundtrip(orbits, "leo-equinoctial22").decoded_sisre < 0.03


@pytest.mark.parametrize("degrees", [0, 1, 55, 98, 150])
@pytest.mark.parametrize(("km", "eccentricity"), [(300, 0), (300, 0.03), (2000, 0), (2000, 0.03)])
def test_the_fields_hold_the_corners_of_the_envelope(km, eccentricity, degrees):
    orbits = simulate_orbit(
        km * 1e3,
        math.radians(degrees),
        eccentricity=eccentricity,
        node=km,
        span="3h",
        step="30s",
        area_to_mass=0,
    )
    for spec in WIDE_SPECS:
        if degrees == 0 and "kepler" in spec:  # its elements are singular there
            continue
        for window, limit in (("10min", 0.2), ("30min", 6.0)):
            result = navmsg.roundtrip(orbits, spec, window=window)
            assert result.skipped == []
            assert result.decoded_sisre < limit


def test_a_singular_orbit_names_a_spec_that_will_do():
    with pytest.raises(navmsg.FitError, match=r"singular.*leo-equinoctial22 will do"):
        navmsg.fit(simulate_orbit(1000e3, 0.0, span="1h"), "leo-kepler20")


def test_a_value_that_does_not_fit_names_the_field_and_a_spec_that_will_do(orbit):
    narrow = edited_spec("leo-kepler16", (r'"sqrt_a", bits = \d+', '"sqrt_a", bits = 8'))
    with pytest.raises(navmsg.RangeError, match=r"L74 at 2025.*'sqrt_a'.*range.*leo-\S+ will do"):
        navmsg.fit(orbit, narrow)


def test_an_orbit_beyond_every_spec_says_so():
    with pytest.raises(navmsg.RangeError, match="no built-in spec will do"):
        navmsg.fit(simulate_orbit(9000e3, 1.0, span="1h"), "leo-kepler20")
