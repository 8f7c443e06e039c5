"""Bad records in an ANTEX file."""

import pytest

from navmsg.formats.observations.antex import read_antex
from tests.two_body import seconds_of

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


def test_a_bad_antenna_costs_only_itself(tmp_path):
    lines = [("     1.4", "ANTEX VERSION / SYST")]
    for name, up in (("G01", "1500.00"), ("G02", "15x0.00"), ("G03", "700.00")):
        lines += [
            (f"{'BLOCK IIF':20}{name}", "TYPE / SERIAL NO"),
            ("  2024     2    29    23    60    0.0000000", "VALID FROM"),
            ("   G01", "START OF FREQUENCY"),
            (f"{394:10.2f}{0:10.2f}{up:>10}", "NORTH / EAST / UP"),
        ]
    (tmp_path / "a.atx").write_text("".join(f"{text:60}{label}\n" for text, label in lines))
    with pytest.warns(match="line 9: NORTH / EAST / UP of G02"):
        antennas = read_antex(tmp_path / "a.atx")
    assert {a.satellite: a.offsets["1"][2] for a in antennas} == {"G01": 1.5, "G03": 0.7}
    assert seconds_of(antennas[0].start) == 0
