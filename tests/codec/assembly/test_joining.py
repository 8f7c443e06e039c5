"""Frames join into a set only if they are of one satellite and one issue of data."""

import pytest

from navmsg.geo.time import WEEK
from tests.codec.made_sets import TOE, content, frame_bits, random_set
from tests.gnss import HOUR, made
from tests.helpers import to_bytes, two_message_spec

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_messages_of_different_issues_never_make_a_set():
    spec = two_message_spec()
    satellite = {"satellite_system": 4, "satellite_number": 1}
    old, new = (random_set(spec, issue, issue=issue, **satellite) for issue in (1, 2))
    old_first, old_second = frame_bits(old)
    new_first, new_second = frame_bits(new)
    mixed = spec.decode(to_bytes(old_first, new_second, old_first))
    assert (mixed, mixed.counts.unused_frames) == ([], 3)
    assert spec.decode(to_bytes(old_second, new_second, new_first)) == [new]


def test_interleaved_satellites_are_assembled_apart():
    spec = two_message_spec()
    sets = [
        random_set(spec, number, issue=7, satellite_system=4, satellite_number=number)
        for number in (1, 2)
    ]
    first_frames, second_frames = zip(*map(frame_bits, sets), strict=True)
    assert spec.decode(to_bytes(*first_frames, *second_frames)) == sets


def test_an_old_word_5_neither_dates_nor_condemns_a_later_set():
    old = made("galileo-inav", "E05", TOE - WEEK, iodnav=9, health=15)
    new = made("galileo-inav", "E05", TOE, iodnav=10)
    _, _, *old_words_3_to_5 = frame_bits(old)
    stream = to_bytes(*old_words_3_to_5, *frame_bits(new))
    assert [content(parameter_set) for parameter_set in new.spec.decode(stream, satellite=5)] == [
        content(new)
    ]


def test_an_old_subframe_with_the_same_iode_is_not_joined():
    old = made("gps-lnav", "G05", TOE - 48 * HOUR, iode=7, i0=0.9)
    new = made("gps-lnav", "G05", TOE, iode=7)
    *_, old_subframe_3 = frame_bits(old)
    decoded = new.spec.decode(to_bytes(old_subframe_3, *frame_bits(new)), near=TOE)
    assert [parameter_set.values["i0"] for parameter_set in decoded] == [new.values["i0"]]
    assert decoded.counts.unused_frames == 1
