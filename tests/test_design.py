import json
import math
from pathlib import Path

import pytest

import navmsg
from navmsg.geo.time import DAY
from simulator import simulate_orbit

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

# Xie (2018), Tables 3 and 4: URE in cm for 20 and 30 minutes.
XIE = {
    "": {1000: (12.8, 36.2), 600: (19.1, 56.2)},
    "a_dot n_dot": {1000: (5.0, 19.8), 600: (11.5, 34.7)},
    "cuc1 cus1": {1000: (5.2, 18.6), 600: (8.8, 30.0)},
    "crc3 crs3": {1000: (3.0, 11.8), 600: (6.3, 21.8)},
    "cuc3 cus3": {1000: (5.1, 18.3), 600: (8.7, 29.1)},
    "a_dot a_ddot n_dot n_ddot": {1000: (2.5, 11.3), 600: (5.7, 22.6)},
    "crc3 crs3 a_dot n_dot": {1000: (1.7, 7.4), 600: (4.0, 15.2)},
    "crc3 crs3 cuc3 cus3": {1000: (2.2, 9.9), 600: (5.4, 20.2)},
    "crc3 crs3 cic3 cis3 a_dot n_dot": {1000: (1.4, 6.2), 600: (3.1, 11.8)},
    "crc3 crs3 a_dot n_dot i_ddot a_ddot": {1000: (1.0, 5.3), 600: (2.9, 11.7)},
}


@pytest.fixture(scope="module")
def day():
    return simulate_orbit(700e3, math.radians(70), step="60s")


def test_search_reproduces_xies_tables(cli):
    found = json.loads(
        cli("search", "--altitude", "600,1000", "--fit", "20min,30min", "--json").out
    )
    assert next(row["terms"] for row in found["ranking"] if row["added"] == 2) == ["crc3", "crs3"]
    ours = {
        (frozenset(row["terms"]), round(row["altitude_m"], -5), row["window_s"]): row["sisre_m"]
        for row in found["rows"]
    }
    for terms, by_altitude in XIE.items():
        for km, published in by_altitude.items():
            reached = [100 * ours[frozenset(terms.split()), km * 1e3, s] for s in (1200, 1800)]
            assert reached == pytest.approx(published, rel=0.25), (terms, km)


def test_a_designed_spec_meets_its_target_on_another_day(cli, day):
    navmsg.write_orbits(day, "day.sp3")
    line = "design day.sp3 --model kepler --terms crc3,crs3 --sisre 8cm -o my.toml --out out"
    found = json.loads(cli(*line.split(), "--json").out)
    assert 0.06 < found["decoded_sisre_m"] <= 0.08
    assert sum(field["error_share"] for field in found["fields"]) == pytest.approx(1)
    assert all(0.3 < field["range_used"] <= 1 for field in found["fields"])
    assert found["curve"][0]["sisre_m"] > 2 * found["curve"][-1]["sisre_m"]
    assert "<img" in Path("out/report.html").read_text()
    later = simulate_orbit(
        700e3, math.radians(70), step="60s", start=day.times[0] + 40 * DAY, node=2
    )
    result = navmsg.roundtrip(later, "my.toml")
    assert (result.spec, result.orbit_bits) == ("my", found["orbit_bits"])
    assert result.decoded_sisre < 0.095


def test_a_budget_is_spent_to_the_bit_and_plain_rounding_gets_less_for_it(day):
    joint, plain = (
        navmsg.design(day, "equinoctial", bits=225, quantiser=q) for q in ("joint", "round")
    )
    assert joint.spec.orbit_bits == plain.spec.orbit_bits == 225
    assert plain.sisre > 1.2 * joint.sisre


def test_check_data_out_of_range_fails_the_check(cli, day):
    navmsg.write_orbits(day, "day.sp3")
    navmsg.write_orbits(simulate_orbit(1500e3, 1.0, span="2h"), "high.sp3")
    line = "design day.sp3 --model leo-dynamic --bits 210 --check high.sp3 -o my.toml"
    assert "cannot hold" in cli(*line.split(), status=1).out


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"sisre": 0.001}, "the model itself gives"),
        ({}, "either a SISRE target or a bit budget"),
        ({"bits": 300, "terms": ["crs4"]}, "no term 'crs4'"),
    ],
)
def test_impossible_designs_are_explained(day, options, expected):
    with pytest.raises(navmsg.NavmsgError, match=expected):
        navmsg.design(day, "kepler", **options)
