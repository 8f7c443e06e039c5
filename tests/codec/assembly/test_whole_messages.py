"""Sets that share frames, span them, or follow each other with no issue of data."""

import json
import pickle

import pytest

import navmsg
from navmsg.codec.assembly.frames import Channel
from navmsg.codec.building import build_set
from navmsg.codec.captures import Capture, decode_captures
from navmsg.codec.composing import at_place, place_for
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.encoder import compose_frame
from navmsg.geo.time import SECOND, WEEK
from tests.codec.made_sets import TOE
from tests.codec.whole_message import (
    MESSAGES,
    SPEC,
    TEXT,
    almanac,
    decode,
    ephemeris,
    gist,
    made,
    spec_from_text,
    stream_of,
)

ALMANAC_PAGES = ("almanac_a", "almanac_b", "almanac_c")


def broadcast(name, held, after_s=0, spec=SPEC):
    return compose_frame(spec, MESSAGES[name], held, {f"{name}_sow": 43_200 + after_s})


def almanac_round(first_number, after_s=0):
    held = [almanac(place, first_number + place - 1) for place in (1, 2, 3)]
    return [broadcast(name, held, after_s + k) for k, name in enumerate(ALMANAC_PAGES)]


def subjects(sets):
    return [found.subject for found in sets]


def test_a_split_field_has_its_high_bits_in_the_first_message():
    first, second = SPEC.frames(ephemeris(m0=-2))
    assert (first >> 24) & 0xFFF == 0xFFF
    assert (second >> (192 - 40 - 20)) & 0xFFFFF == 0xFFFFE
    assert decode(stream_of(first, second)) == [ephemeris(m0=-2)]


def test_one_frame_feeds_three_kinds_and_each_encodes_back_to_it():
    held = [ephemeris(), made("weather", kp=7), made("status", mode=0)]
    frames = [broadcast("first", held), broadcast("second", held, 1)]
    decoded = decode(stream_of(*frames))
    assert sorted(map(gist, decoded), key=str) == sorted(map(gist, held), key=str)
    assert [SPEC.frames(found) for found in decoded] == [frames[:1], frames[:1], frames]
    assert SPEC.encode(decoded) == stream_of(*frames)
    assert subjects(decoded) == ["", "L05", "L05"]
    assert decoded.counts.unused_frames == 0


def test_a_kind_needs_no_complete_ephemeris():
    frame = broadcast("first", [ephemeris(), made("weather", kp=7)])
    (weather,) = decode(stream_of(frame))
    assert weather.values["kp"] == 7
    assert weather.valid_span == (TOE, TOE + 600 * SECOND)


@pytest.mark.parametrize(
    "one",
    [
        ephemeris(),
        made("weather", kp=7),
        made("status", mode=0),
        *(almanac(n, 9) for n in (1, 2, 3)),
    ],
    ids=repr,
)
def test_filler_decodes_as_no_set(one):
    assert list(map(gist, decode(SPEC.encode([one])))) == [gist(one)]


def test_no_frame_is_made_without_its_ephemeris_or_from_nothing():
    assert broadcast("first", [made("weather", kp=7)]) is None
    assert broadcast("almanac_a", [ephemeris()]) is None


@pytest.mark.parametrize(
    ("one", "cause"),
    [
        (made("weather", kp=0), "taken for filler"),
        (made("status", mode=3), "taken for filler"),
        (made("warning", sv=27), "no page of warning"),
    ],
)
def test_a_set_that_would_not_come_back_is_refused(one, cause):
    with pytest.raises(navmsg.NavmsgError, match=cause):
        SPEC.encode([one])


def test_sets_that_differ_in_a_common_field_are_refused():
    later = navmsg.ParameterSet(SPEC, almanac(1, 1).raw | {"toa": 11}, "almanac")
    with pytest.raises(navmsg.NavmsgError, match="'toa' in common"):
        broadcast("almanac_a", [later, almanac(2, 2)])


@pytest.mark.parametrize(("lost", "left"), [(None, "123"), (0, "3"), (1, "1"), (2, "12")])
def test_a_lost_page_costs_only_its_own_almanacs(lost, left):
    frames = [frame for k, frame in enumerate(almanac_round(1)) if k != lost]
    decoded = decode(stream_of(*frames, *almanac_round(4, 30)))
    assert subjects(decoded) == [f"L0{number}" for number in left + "456"]
    assert all(
        found.values["m0"] == almanac(1, int(found.subject[1:])).values["m0"] for found in decoded
    )


def test_frames_are_not_joined_across_a_gap():
    old, _ = SPEC.frames(ephemeris())
    _, new = SPEC.frames(ephemeris(after_s=30, m0=1))
    decoded = decode(stream_of(old, new))
    assert (decoded, decoded.counts.unused_frames) == ([], 2)
    first, *_ = almanac_round(1)
    _, second, third = almanac_round(4, 30)
    assert subjects(decode(stream_of(first, second, third))) == ["L01", "L06"]


class TestWithoutOwnTimes:
    """The same spec, but the almanac's pages do not say when they were sent."""

    sow = (
        '  { name = "sow", bits = 20, unit = "s", parameter = "transmit_time", volatile = true },\n'
    )
    text = TEXT.replace(sow, '  { name = "sow", bits = 20, volatile = true },\n')
    spec = spec_from_text(text.replace('"transmit_week", volatile = true', '"week"'), "untimed")

    def logged(self, *frames_and_channels):
        captures = [Capture("whole", *each) for each in frames_and_channels]
        return subjects(decode_captures(captures, lambda _: self.spec, DecodeCounts(), TOE))

    def test_the_clock_of_the_log_decides(self):
        first, second, _ = almanac_round(1)
        for later_s, expected in ((1, ["L01", "L02"]), (30, ["L01"])):
            channels = Channel(5, TOE), Channel(5, TOE + later_s * SECOND)
            assert self.logged(*zip((first, second), channels, strict=True)) == expected

    def test_two_signals_are_kept_apart_or_give_nothing(self):
        one, two = almanac_round(1), almanac_round(4)
        frames = [one[0], two[0], one[1], two[1]]
        by_source = [(frame, Channel(5, None, 1 + k % 2)) for k, frame in enumerate(frames)]
        assert self.logged(*by_source) == ["L01", "L04", "L02", "L05"]
        assert self.logged(*((frame, Channel(5)) for frame in frames)) == ["L01", "L04"]

    def test_lost_bits_or_a_page_out_of_turn_break_a_run(self):
        first, _, third = almanac_round(1)
        _, second, _ = almanac_round(4)
        for between in (bytes(24), stream_of(third)):
            stream = stream_of(first) + between + stream_of(second)
            assert subjects(self.spec.decode(stream, near=TOE)) == ["L01"]

    def test_encoding_does_not_join_the_halves_of_two_rounds(self):
        decoded = self.spec.decode(stream_of(*almanac_round(1), *almanac_round(4)), near=TOE)
        again = self.spec.decode(self.spec.encode([decoded[0], decoded[-1]]), near=TOE)
        assert {"L01", "L06"} <= set(subjects(again))
        assert all(gist(found) in map(gist, decoded) for found in again)


def test_pages_select_the_message_and_the_others_pass_through():
    low, high = made("warning", sv=30, health=1), made("warning", 2, sv=27, health=1)
    (frame,) = SPEC.frames(made("warning", sv=0))
    decoded = decode(SPEC.encode([low, high]) + stream_of(frame))
    assert decoded == [low, high]
    assert [SPEC.frames(other) for other in decoded.other] == [[frame]]
    assert [place_for(SPEC, "warning", number) for number in (30, 27, 31)] == [1, 2, None]


def test_pages_are_found_in_any_chunks_and_by_the_compiled_scan():
    stream = stream_of(*almanac_round(1))
    assert decode(stream[k : k + 1] for k in range(len(stream))) == decode(stream)
    assert list(SPEC.decode_batch(stream)) == list(ALMANAC_PAGES)


def test_a_set_about_another_satellite_is_not_its_ephemeris_or_health():
    sets = decode(SPEC.encode([ephemeris(), made("warning", sv=5, health=1), almanac(1, 7)]))
    assert [(found.satellite, found.subject) for found in sets[1:]] == [
        ("L05", "L05"),
        ("L05", "L07"),
    ]
    assert sets.counts.rejected_frames == 0
    orbits, alone = navmsg.evaluate(sets, [TOE]), navmsg.evaluate(sets[:1], [TOE])
    assert list(orbits) == ["L05"]
    assert (orbits["L05"].positions == alone["L05"].positions).all()


def test_repeats_are_dropped_by_kind_and_subject_in_any_place():
    sets = [almanac(1, 7), at_place(almanac(1, 7, after_s=9), 2), almanac(3, 8, after_s=20)]
    decoded = decode(SPEC.encode(sets))
    assert (subjects(decoded), decoded.counts.repeated_sets) == (["L07", "L08"], 1)


def test_a_return_to_earlier_values_is_news():
    sets = [made("status", after_s=9 * k, mode=mode) for k, mode in enumerate((0, 0, 1, 0))]
    assert [found.values["mode"] for found in decode(SPEC.encode(sets))] == [0, 1, 0]


def test_a_week_of_two_bits_goes_by_the_input_and_not_by_near():
    sets = decode(SPEC.encode([almanac(1, 7), ephemeris(after_s=5)]), near=TOE + 50 * WEEK)
    (found,) = (each for each in sets if each.kind == "almanac")
    assert found.values["week"] == TOE // WEEK


def test_set_files_and_pickles_hold_every_kind(tmp_path):
    held = [ephemeris(), made("weather", kp=7), almanac(3, 9), made("warning", 2, sv=27)]
    navmsg.write_sets(held, tmp_path / "sets.json")
    assert list(navmsg.read_sets(tmp_path / "sets.json")) == held
    assert json.loads((tmp_path / "sets.json").read_text())["sets"][2]["subject"] == "L09"
    assert pickle.loads(pickle.dumps(held)) == held


def test_filler_does_not_join_the_real_frames_of_its_issue():
    tables = """
        [[set]]
        name = "notice"
        [[message]]
        name = "head"
        type = 7
        set = "notice"
        fields = [
          { name = "iod", bits = 8, parameter = "issue" },
          { name = "text", bits = 40 },
          { name = "spare", bits = 80, volatile = true },
        ]
        [[set]]
        name = "flux"
        [[message]]
        name = "tail"
        type = 8
        set = "notice"
        fields = [
          { name = "iod", bits = 8, parameter = "issue" },
          { name = "more", bits = 32 },
          { name = "f107", bits = 8, set = "flux" },
          { name = "spare", bits = 80, volatile = true },
        ]
    """
    spec = spec_from_text(TEXT + tables, "whole")
    flux = build_set(spec, {"f107": 150}, "L05", TOE, "flux")
    notice = build_set(spec, {"text": 1, "more": 2}, "L05", TOE + 9 * SECOND, "notice")
    decoded = spec.decode(spec.encode([flux, notice]), near=TOE)
    assert [found.raw["more"] for found in decoded if found.kind == "notice"] == [2]
    tail = next(message for message in spec.messages if message.name == "tail")
    assert compose_frame(spec, tail, [flux]) is None
