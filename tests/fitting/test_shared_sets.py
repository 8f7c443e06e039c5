"""The sets that a constellation shares."""

import numpy as np
import pytest

import navmsg
from tests.closed_forms import START
from tests.two_week_truth import (
    family,
)

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.mark.parametrize(
    "earlier", [(60_368.5, 10_000, 270_000, -30_000), (60_366.5, 14_000, 266_000, -22_000)]
)
def test_the_earth_orientation_is_the_line_through_the_last_two_rows(earlier, tmp_path):
    """An IGS ERP file in µas and 0.1 µs. Its last row lies after the epoch, and is far off."""
    rows = [(60_360.5, 0, 250_000, 0), earlier]
    rows += [(60_369.5, 8_000, 272_000, -34_000), (60_370.5, 90_000, 0, 0)]
    lines = "".join(f"{mjd} {xp} {yp} {ut1}\n" for mjd, xp, yp, ut1 in rows)
    (tmp_path / "a.erp").write_text(f"version 2\nMJD Xpole Ypole UT1R-UTC\n{lines}")
    sets = navmsg.fit(navmsg.Orbits({"E01": family()["E01"]}), "longterm", eop=tmp_path / "a.erp")
    orientation, _ = sets
    values = orientation.values
    microarcsecond = np.pi / 648e9
    assert orientation.reference_time == START
    assert values["xp"] / microarcsecond == pytest.approx(7_000, abs=10)
    assert values["yp"] / microarcsecond == pytest.approx(273_000, abs=10)
    assert values["xp_dot"] / microarcsecond * 86_400 == pytest.approx(-2_000, abs=10)
    assert values["ut1r"] == pytest.approx(-18 - 0.0036, abs=1e-6)
