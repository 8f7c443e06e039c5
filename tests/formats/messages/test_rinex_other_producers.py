"""BeiDou and GLONASS records as other converters fill them."""

import pytest

import navmsg
from tests.formats.messages import rinex_samples as samples
from tests.formats.messages.rinex_samples import header

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
UNKNOWN = 0.999999999999e9
# The line and the cell of a slot
TGD2, SAT_H1, AODC = (6, 3), (6, 1), (7, 1)
BN, FREQUENCY, STATUS, FT, HEALTH_FLAGS = (1, 3), (2, 3), (4, 0), (4, 2), (4, 3)
LN = 0b100


def changed(record, slots):
    lines = [line.ljust(80) for line in record]
    for (row, cell), number in slots.items():
        text = " " * 19 if number is None else f"{number:19.12e}"
        start = 4 + 19 * cell
        lines[row] = lines[row][:start] + text + lines[row][start + 19 :]
    return lines


@pytest.fixture
def read_305(read):
    return lambda record, **options: read("\n".join([*header("3.05"), *record]), **options)


def test_the_mark_for_unknown_is_a_blank_in_glonass_flags(read_305):
    marked, blank = (
        read_305(changed(samples.glonass(), dict.fromkeys((STATUS, FT, HEALTH_FLAGS), number)))
        for number in (UNKNOWN, None)
    )
    assert len(marked) == 1
    assert marked == blank


@pytest.mark.parametrize(
    ("slots", "said"),
    [
        ({AODC: 180}, "an AODC above 31"),
        ({TGD2: None}, "no tgd2, read as zero"),
        ({TGD2: UNKNOWN}, "no tgd2, read as zero"),
    ],
)
def test_beidou_slots_that_no_field_holds_are_mended_aloud(read_305, slots, said):
    with pytest.warns(navmsg.NavmsgWarning, match=f"1 record with {said}"):
        assert len(read_305(changed(samples.beidou("C19"), slots))) == 1


@pytest.mark.parametrize(
    "record",
    [
        changed(samples.beidou("C19"), {SAT_H1: 2}),
        changed(samples.glonass(), {BN: 1, FREQUENCY: 99}),
        changed(samples.glonass(), {BN: 1, STATUS: 9999}),
        changed(samples.glonass(), {HEALTH_FLAGS: LN, FT: 99}),
    ],
)
def test_a_bad_slot_does_not_silence_a_warning_of_health(read_305, record):
    (found,) = read_305(record)
    assert not found.healthy or found.raw["ln"]


def test_ln_is_not_lost_with_the_fourth_line(read_305, rinex, read):
    sets = read_305(changed(samples.glonass(), {HEALTH_FLAGS: LN}))
    assert not read("\n".join(rinex(sets)))[0].healthy


@pytest.mark.parametrize(
    ("record", "said"),
    [
        (samples.beidou("C58", sqrt_a=6493.5), "a geostationary orbit is taken for one of D1"),
        (samples.beidou("C60"), "an inclined orbit is taken for one of D2"),
    ],
)
def test_a_number_that_tells_the_wrong_algorithm_is_shown(read_305, record, said):
    with pytest.warns(navmsg.NavmsgWarning, match=said):
        read_305(record)
    assert len(read_305([*record, *samples.beidou("C19")], plausible=True)) == 1


def test_a_millisecond_between_glonass_time_and_utc_is_shown(read):
    line = ("GLUT  1.1000000000E-03 0.000000000E+00      0    0", "TIME SYSTEM CORR")
    with pytest.warns(navmsg.NavmsgWarning, match="a utc set of glonass-fdma: a0 is outside"):
        read("\n".join([*header("3.04", line), *samples.beidou("C19")]), all_kinds=True)
