"""Sets on a grid of epochs. The fixture's sets cover 00:00 to 04:00 of 1 January 2025."""

import pytest

import navmsg
from navmsg.firmware.samples import sample_sets
from navmsg.geo.time import SECOND, parse_time
from navmsg.receiver.tabulation import distinct_sets, tabulate

MIDNIGHT = parse_time("2025-01-01")
HOUR = 3600 * SECOND


def test_a_repeated_set_takes_the_place_of_its_last_copy(sets):
    first, second, *_ = sets
    assert distinct_sets([first, second, first]) == [second, first]


def test_the_grid_starts_where_asked_and_epochs_beyond_the_sets_are_counted(sets):
    start = MIDNIGHT - 3 * HOUR // 2
    table = tabulate(list(sets), "sets", start, MIDNIGHT + 6 * HOUR, HOUR)
    assert ((table.orbits.times - MIDNIGHT) / HOUR).tolist() == [0.5, 1.5, 2.5, 3.5]
    assert (table.positions, table.uncovered, table.withheld) == (4, 4, 0)


def test_without_start_and_stop_the_grid_spans_the_sets(sets):
    table = tabulate(list(sets), "sets", None, None, HOUR)
    assert ((table.orbits.times - MIDNIGHT) / HOUR).tolist() == [0, 1, 2, 3, 4]
    assert table.uncovered == 0


def test_too_many_positions_are_refused(sets):
    with pytest.raises(navmsg.NavmsgError, match="more than the limit"):
        tabulate(list(sets), "sets", None, None, SECOND // 10_000)


def test_shared_sets_alone_are_named_by_their_kind():
    samples = sample_sets(navmsg.load_spec("longterm"))
    shared = [sample for sample in samples if sample.kind != "ephemeris"]
    with pytest.raises(navmsg.NavmsgError, match=r"a\.bin: .* only Earth orientation"):
        tabulate(shared, "a.bin", None, None, HOUR)
