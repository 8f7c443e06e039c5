"""Earth orientation: the table's ends, and what was known when."""

from pathlib import Path

import numpy as np
import pytest
from astropy_iers_data import IERS_A_FILE

import navmsg
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.series import ARCSECOND
from navmsg.geo.time import DAY, SECOND, parse_time
from tests.geo.erp_files import MIDNIGHT, MJD, erp


def finals(path, first, last, forecast_from=None):
    """Real rows by MJD, of which the later ones are marked as forecasts."""
    lines = Path(IERS_A_FILE).read_text().splitlines()
    rows = {int(line[7:12]): line for line in lines if first <= int(line[7:12]) <= last}
    for mjd in range(forecast_from or last + 1, last + 1):
        rows[mjd] = rows[mjd][:57] + "P" + rows[mjd][58:]  # the flag of UT1
    path.write_text("\n".join(rows.values()) + "\n")
    return path


def values(table, *times):
    return np.column_stack(table.at(np.array(times)))


def test_nominal_values_continue_the_installed_table_with_a_note():
    table = read_orientation()
    for end, direction in ((table.times[0], -1), (table.times[-1], 1)):
        hours = end + direction * np.arange(-48, 96) * 3600 * SECOND
        with pytest.warns(navmsg.NavmsgWarning, match="nominal values") as notes:
            near, far = values(table, *hours), values(table, end + direction * 300 * DAY)
        assert len({str(note.message) for note in notes}) == 1
        assert (np.abs(np.diff(near, axis=0)) < [2e-4 * ARCSECOND, 2e-4 * ARCSECOND, 2e-4]).all()
        assert (far == near[-1]).all()


def test_a_users_file_must_cover_the_data(tmp_path):
    table = read_orientation([erp(tmp_path / "a.erp", days=[0, 1, 2, 20, 21, 22])])
    with pytest.raises(navmsg.NavmsgError, match="erp, which runs from 2024-02-28 to 2024-03-21"):
        values(table, MIDNIGHT + 30 * DAY)
    with pytest.raises(navmsg.NavmsgError, match="no row between 2024-03-01 and 2024-03-19"):
        values(table, MIDNIGHT, MIDNIGHT + 10 * DAY, MIDNIGHT + 21 * DAY)
    with pytest.raises(navmsg.NavmsgError, match="beyond the Earth-orientation table"):
        table.known_at(MIDNIGHT + 30 * DAY)


def test_what_was_known_does_not_depend_on_later_rows(tmp_path):
    now = MIDNIGHT + DAY // 2
    times = now + np.arange(-8, 14 * 4) * DAY // 4
    until_now = read_orientation([finals(tmp_path / "then", MJD - 9, MJD)]).known_at(now)
    later = read_orientation([finals(tmp_path / "later", MJD - 9, MJD + 30, MJD + 5)])
    for table in (later, read_orientation()):
        assert values(table.known_at(now), *times) == pytest.approx(
            values(until_now, *times), abs=1e-13
        )
    error = np.abs(values(until_now, *times) - values(later, *times))
    assert (error[:12] < [1e-3 * ARCSECOND, 1e-3 * ARCSECOND, 1e-4]).all()
    assert (error[-1] < [0.03 * ARCSECOND, 0.03 * ARCSECOND, 0.01]).all()


def test_the_forecasts_of_a_users_file_were_known(tmp_path):
    table = read_orientation([finals(tmp_path / "finals", MJD - 9, MJD + 30, MJD + 1)])
    then = MIDNIGHT + 14 * DAY
    known = table.known_at(MIDNIGHT + DAY // 2)
    assert values(known, then) == pytest.approx(values(read_orientation(), then), abs=1e-13)
    with pytest.warns(navmsg.NavmsgWarning, match="finals runs from .* nominal values"):
        values(known, MIDNIGHT + 40 * DAY)


def test_ut1r_runs_smoothly_through_a_leap_second():
    days = parse_time("2016-12-29") + np.arange(6) * DAY
    assert np.abs(np.diff(read_orientation().at(days).ut1r)).max() < 0.002


def table_of(days, parts):
    """Observed rows, with the same value for all three parts."""
    rows = np.outer(parts, np.ones(3))
    return OrientationTable("made", MIDNIGHT + DAY * np.array(days), rows, predicted_from=2**62)


def test_rows_hold_for_a_day_to_each_side_and_bridge_six_days():
    days = [0, 1, 7, 14, 15]
    table = table_of(days, days)
    covered = np.array([-1, 4, 8, 13, 16])
    assert values(table, *(MIDNIGHT + DAY * covered))[:, 0] == pytest.approx(covered)
    for day, beyond in ((-1, -1), (8, 1), (13, -1), (16, 1)):
        with pytest.raises(navmsg.NavmsgError, match="beyond"):
            values(table, MIDNIGHT + day * DAY + beyond)


@pytest.mark.parametrize("hours", [1, 23, 47])
def test_a_forecast_is_the_line_through_the_last_two_rows_before_it(hours):
    table = table_of([-3, -2, -1, 0, 3], [0, 50, 7, 10, 99])
    now = MIDNIGHT + hours * 3600 * SECOND
    value, rate = table.trend(now)
    assert value == pytest.approx(10 + 3 * hours / 24)
    assert rate * 86_400 == pytest.approx(3)
    assert values(table.known_at(now), MIDNIGHT + 60 * DAY) == pytest.approx(10 + 3 * 60)


def test_a_forecast_at_a_row_has_the_two_days_before_it_and_none_starts_from_older_rows():
    table = table_of([-3, -2, -1, 0, 3], [0, 50, 7, 10, 99])
    assert table.trend(MIDNIGHT)[0] == pytest.approx(7 + (7 - 50))
    with pytest.raises(navmsg.NavmsgError, match="no row between"):
        table.trend(MIDNIGHT + 2 * DAY + 1)


@pytest.mark.parametrize("part", ["5000", "270000"], ids=["x", "y"])
def test_a_pole_that_is_arcseconds_off_is_left_out(part, tmp_path):
    """The real one stays within 0.7″ of the origin."""
    path = erp(tmp_path / "a.erp")
    path.write_text(path.read_text().replace(f" {part} ", " 2700000 "))
    with pytest.warns(navmsg.NavmsgWarning, match="not plausible"):
        table = read_orientation([path])
    assert table.times[0] == MIDNIGHT + DAY
