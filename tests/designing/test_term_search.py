"""The ranking of terms, against the published one."""

import json
import re
from pathlib import Path

import pytest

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


def test_search_reproduces_xies_tables(cli):
    """With the manual's example, which is too slow to be run a second time with the others."""
    manual = (Path(__file__).parents[2] / "docs/design.md").read_text()
    (example,) = re.findall(r"(?m)^navmsg (search --altitude 600,1000 .*)", manual)
    found = json.loads(cli(*example.split(), "--json").out)
    assert next(row["terms"] for row in found["ranking"] if row["added"] == 2) == ["crc3", "crs3"]
    ours = {
        (frozenset(row["terms"]), round(row["altitude_m"], -5), row["window_s"]): row["sisre_m"]
        for row in found["rows"]
    }
    for terms, by_altitude in XIE.items():
        for km, published in by_altitude.items():
            reached = [100 * ours[frozenset(terms.split()), km * 1e3, s] for s in (1200, 1800)]
            assert reached == pytest.approx(published, rel=0.25), (terms, km)
