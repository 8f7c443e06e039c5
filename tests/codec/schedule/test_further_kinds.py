"""Further kinds of set from the provider through a broadcast, in weeks and in GLONASS time."""
# ruff: noqa: E501  (TOML keeps each field on one line)

from itertools import pairwise
from types import SimpleNamespace

import pytest

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.codec.building import build_set
from navmsg.geo.time import SECOND
from navmsg.provider.further_sets import _Maker, _warn_of_late_values
from navmsg.provider.given_values import read_values
from navmsg.provider.issuing import reference_up_to
from navmsg.scoring.round_trip import _decode
from tests.paged import START, ephemeris, further, paged_spec, paged_text

HOUR = 3600 * SECOND
OFFSET = """
[[message]]
name = "offset"
type = 6
set = "time_offset"
fields = [
  { name = "a0", bits = 18, lsb = 1e-9, unit = "s", parameter = "a0" },
  { name = "other", bits = 2, parameter = "other_system" },
  { name = "spare", bits = 200 },
]
"""
UTC = """
[[message]]
name = "utc"
type = 7
set = "utc"
fields = [
  { name = "a0", bits = 18, lsb = 1e-9, unit = "s", parameter = "a0" },
  { name = "before", bits = 8, unit = "s", parameter = "leap_seconds" },
  { name = "after", bits = 8, unit = "s", parameter = "leap_seconds_after" },
  { name = "wnlsf", bits = 8, parameter = "leap_week" },
  { name = "dn", bits = 3, parameter = "leap_day" },
]
"""
BY_DAYS = (
    ('{ name = "wn", bits = 13, parameter = "transmit_week", volatile = true },', '{ name = "h", bits = 13, unit = "h", parameter = "transmit_hour", volatile = true },'),
    ('unit = "s", parameter = "transmit_time"', 'unit = "min", parameter = "transmit_minute"'),
    ('parameter = "time_of_week"', 'parameter = "time_of_day"'),
    ("[frame]", '[time]\nsystem = "GLONASS"\n[frame]'),
)  # fmt: skip
WEATHER_LAPSES = ('[[set]]\nname = "weather"', '[[set]]\nname = "weather"\nvalidity_s = 600')
WEATHER_SPARE = 'default = 7 }, { name = "spare", bits = 200 }'


def edited(*edits):
    text = paged_text().partition("[schedule]")[0]
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return spec_from_text(text, "paged.toml")


def weather_with(field):
    return (
        WEATHER_SPARE,
        f"default = 7 }}, {{ bits = 10, {field} }}, {{ name = 'spare', bits = 190 }}",
    )


def provided(spec, kind, values=None):
    """The sets of one kind for an hour."""
    request = SimpleNamespace(spec=spec, given_values=read_values(spec, values))
    maker = _Maker(request, None, ["L07"], START, START + HOUR, False, {})
    return [issued.set for issued in maker.sets_of(kind)]


def assert_unbroken(sets, stop):
    spans = [each.valid_span for each in sets]
    assert all(start <= end for (_, end), (start, _) in pairwise(spans))
    assert spans[-1][1] >= stop


@pytest.mark.parametrize("turn", ['"offset"', '{ message = "offset", repeat = 2 }'])
def test_offsets_to_two_systems_are_both_sent_and_each_delivered_once(turn):
    spec = paged_spec(f'["orbit1", "orbit2", [{turn}, "weather"]]', tables=OFFSET)
    offsets = [further(spec, "time_offset", a0=5 * other, other=other) for other in (1, 2)]
    sets = [ephemeris(spec, 1, START), further(spec, "weather"), *offsets]
    heard = spec.decode(b"".join(navmsg.broadcast(sets, START, 432)))
    found = [(each.raw["other"], each.raw["a0"]) for each in heard if each.kind == "time_offset"]
    assert sorted(found) == [(1, 5), (2, 10)]


def test_a_set_with_no_reference_time_does_not_lapse_while_it_is_sent():
    text = paged_text('["orbit1", "orbit2", "weather"]').replace(*WEATHER_LAPSES)
    spec = spec_from_text(text, "paged.toml")
    sets = [ephemeris(spec, 1, START), further(spec, "weather")]
    heard = spec.decode(b"".join(navmsg.broadcast(sets, START, 1080)))
    weather = [each for each in heard if each.kind == "weather"]
    assert len(weather) == 4  # of 60 frames
    assert_unbroken(weather, START + 1080 * SECOND)


@pytest.mark.parametrize(
    "edits",
    [
        (*BY_DAYS, WEATHER_LAPSES),
        (weather_with("name = 'life', unit = 's', parameter = 'validity'"),),
    ],
    ids=["GLONASS time", "validity in a field"],
)
def test_the_provider_renews_a_set_before_it_lapses(edits):
    assert_unbroken(provided(edited(*edits), "weather"), START + HOUR)


def test_a_reference_time_of_day_is_one_that_its_field_can_state():
    tb = weather_with("name = 'tb', lsb = 15, unit = 'min', parameter = 'time_of_day'")
    spec = edited(*BY_DAYS, tb)
    quarter = START + 18 * SECOND
    assert reference_up_to(spec, "weather", quarter + 800 * SECOND) == quarter


def test_a_round_trip_in_glonass_time_hears_the_further_sets():
    spec = edited(*BY_DAYS)
    fitted = [build_set(spec, {"sqrt_a": 2700 << 19}, "L07", START, reference=START)]
    heard = _decode(spec, fitted, [*fitted, *provided(spec, "weather")], b"")
    assert [each.kind for each in heard] == ["ephemeris", "weather"]


def test_a_leap_second_of_the_users_own_needs_its_date():
    spec = paged_spec(tables=UTC)
    leap = {"leap_seconds_after": 19}
    with pytest.raises(navmsg.NavmsgError, match="leap second, but lacks leap_week, leap_day"):
        provided(spec, "utc", {"utc": leap})
    utc, *_ = provided(spec, "utc", {"utc": leap | {"leap_week": 2360 % 256, "leap_day": 7}})
    assert navmsg.utc_offset(utc, START) == 18


def test_a_time_before_week_zero_is_named_so():
    spec = edited(
        ("[frame]", '[time]\nweek_zero = "2030-01-06T00:00:00"\n[frame]'),
        ('"transmit_week", volatile = true', '"week"'),
    )
    with pytest.raises(navmsg.NavmsgError, match="weeks before the spec's week 0"):
        ephemeris(spec, 1, START)


def test_a_code_between_two_labels_is_refused():
    spec = edited(("default = 1 }", 'enumeration = { 1 = "on", 2 = "off" } }'))
    with pytest.raises(navmsg.NavmsgError, match=r"a label or a whole number, not 1\.4"):
        read_values(spec, {"news": {"mode": 1.4}})


def test_values_that_begin_after_the_orbits_are_told():
    spec = paged_spec(tables=OFFSET)
    late = {"time_offset": {"from": "2040-01-01T00:00:00", "a0": 0, "other": 1}}
    request = SimpleNamespace(spec=spec, given_values=read_values(spec, late))
    with pytest.warns(navmsg.NavmsgWarning, match="time_offset: its values hold from 2040"):
        _warn_of_late_values(request, {"time_offset": []}, START)


ALMANAC = """
[[message]]
name = "coarse"
type = 8
set = "leo_almanac"
fields = [
  { name = "sv", bits = 9, parameter = "subject_number" },
  { name = "a", bits = 24, unit = "m", parameter = "a" },
  { name = "node0", bits = 8, lsb = "2^-7", unit = "semicircle", parameter = "node0" },
  { name = "u0", bits = 8, lsb = "2^-7", unit = "semicircle", parameter = "u0" },
]
"""
EPOCH_OUTSIDE = (
    (', parameter = "transmit_week"', ""),
    (', unit = "s", parameter = "transmit_time"', ""),
    (', unit = "s", parameter = "time_of_week"', ""),
    ("[frame]", '[time]\nepoch = "outside"\n[frame]'),
)


@pytest.mark.parametrize(
    ("edits", "cause"), [(BY_DAYS, "time_of_day"), (EPOCH_OUTSIDE, "needs a reference time")]
)
def test_an_almanac_with_no_reference_time_is_refused(edits, cause):
    edited(*edits)
    first_message = '[[message]]\nname = "orbit1"'
    with pytest.raises(navmsg.NavmsgError, match=cause):
        edited(*edits, (first_message, ALMANAC + first_message))


def test_utc_needs_weeks_that_begin_at_midnight():
    paged_spec(tables=UTC + '[time]\nweek_zero = "2024-01-07T00:00:18"')
    with pytest.raises(navmsg.NavmsgError, match="within a minute of midnight"):
        paged_spec(tables=UTC + '[time]\nweek_zero = "2024-01-07T07:00:00"')
