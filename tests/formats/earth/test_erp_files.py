"""Reading ERP files: their spellings, bad rows, and a real one."""

import numpy as np
import pytest

import navmsg
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.series import ARCSECOND
from navmsg.geo.sky import zonal_tides
from navmsg.geo.time import DAY, format_time
from tests.geo.erp_files import MIDNIGHT, erp


@pytest.mark.parametrize(
    ("top", "header", "ut1"),
    [
        ("VERSION 2", "  MJD  X-P  Y-P  UT1UTC  LOD", -30_000),
        ("version 2", "MJD Xpole Ypole UT1 -UTC LOD", -30_000),
        ("Version: 2", "* mjd X pole Y pole UT1_UTC LOD", -30_000),
        ("no version", 'MJD X Y UT-UTC LOD\n  10**-6" 10**-6" .1us', -30_000),
        ("version 2", "MJD X Y UT1TAI LOD", -370_030_000),
    ],
)
def test_every_spelling_of_an_erp_header_gives_the_written_values(tmp_path, top, header, ut1):
    table = read_orientation([erp(tmp_path / "a.erp", header, top, ut1=ut1)])
    xp, yp, ut1r = table.at(np.array([MIDNIGHT]))
    assert np.concatenate([xp, yp]) / ARCSECOND == pytest.approx([0.005, 0.27])
    assert ut1r + zonal_tides(np.array([MIDNIGHT])) == pytest.approx(-18.003, abs=1e-9)


@pytest.mark.parametrize(
    "bad",
    [
        "60371.00 5600 ****** -36000 2000",
        "60371.00 5600 272700 -36",
        "6O371.00 5600 272700 -36000 2000",
        "60371.00 5600 972700 -36000 2000",
        "60371.00 nan 272700 -36000 2000",
    ],
)
def test_a_bad_row_costs_only_itself(tmp_path, bad):
    path = erp(tmp_path / "a.erp")
    path.write_text(path.read_text().replace("60371.00 5600 272700 -36000 2000", bad))
    with pytest.warns(navmsg.NavmsgWarning, match="a.erp: line 6: .*1 row of"):
        table = read_orientation([path])
    assert len(table.times) == 7
    assert table.at(np.array([MIDNIGHT + 3 * DAY])).yp / ARCSECOND == pytest.approx(0.2727)


def test_an_igs_erp_file_agrees_with_the_iers(data):
    table = read_orientation([data / "broadcast/igs19P2082.erp.gz"])
    assert format_time(table.times[0]) == "2019-12-01T12:00:18"
    error = np.abs(table.values - np.column_stack(read_orientation().at(table.times))).max(axis=0)
    assert (error < [2e-4 * ARCSECOND, 2e-4 * ARCSECOND, 5e-5]).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [("hello", "no Earth orientation"), ("MJD X Y UT1-UTC\n58818.5 1 x 3\n", "line 2: expected")],
)
def test_a_wrong_eop_file_is_named(tmp_path, text, expected):
    (tmp_path / "eop").write_text(text)
    with pytest.raises(navmsg.NavmsgError, match=f"eop: {expected}"):
        read_orientation([tmp_path / "eop"])
