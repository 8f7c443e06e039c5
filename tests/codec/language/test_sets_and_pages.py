"""The language of kinds of set, places and pages."""

import json
import tomllib

import pytest

import navmsg
from navmsg.codec.language.spec_writer import format_document
from tests.codec.whole_message import SPEC, TEXT, spec_from_text


def edited(old, new):
    assert old in TEXT
    return spec_from_text(TEXT.replace(old, new, 1), "whole.toml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('set = "weather"', 'set = "wether"', "unknown set 'wether'.*weather"),
        (', set = "weather"', "", 'no message or field has set = "weather"'),
        ('name = "weather"', 'name = "status"', "an earlier set has the same name"),
        ('name = "weather"', 'name = "ephemeris"', "take another name"),
        ('about = "transmitter"', 'about = "satellite"', "no field carries subject_number"),
        ('about = "transmitter"', 'meaning = "klobuchar"', "no field carries alpha0"),
        ("{ mode = 3 }", "{ mode = 4 }", "mode must be from 0 to 3"),
        ("{ mode = 3 }", "{ kp = 3 }", "unknown key 'kp'"),
        ('set = "almanac.3"\nfollows', 'set = "almanac.0"\nfollows', "write a place of a set like"),
        ('set = "warning"', 'set = "warning.2"', "but no warning.1"),
        ("type = 2\nfollows_s = 1", "type = 2", "must carry time_of_week, or state follows_s"),
        ("pages = 2", "pages = [1, 2]", "same type and page 1"),
        ("pages = 2", "pages = 16", "pages must run upwards from 0 to 15"),
        ("pages = 2", 'pages = "many"', "pages are a number, a range"),
        ('page_field = "page"\npages = 2\n', "", "same name or type"),
        ('page_field = "page"\npages = 2', 'page_field = "spare"\npages = 2', "lies elsewhere"),
        ('page_field = "sv"', 'page_field = "svid"', "has no field 'svid'"),
        ('{ continues = "m0" }', '{ name = "x", bits = 20 }', "20 bits are not placed"),
        (
            '{ continues = "m0" }',
            '{ continues = "m0", set = "weather" }',
            "belong to the same sets",
        ),
        ('like = "warning"', 'like = "warning_high"', "unknown earlier message"),
        ('24, lsb = "2^-11"', '24, lsb = "2^-12"', "almanac.2 and almanac.1 must carry sqrt_a"),
    ],
)
def test_a_wrong_spec_is_refused_with_its_line(old, new, cause):
    with pytest.raises(navmsg.SpecError, match=rf"whole.toml: line \d+.*{cause}"):
        edited(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("validity_s = 600", "validity_s = 60"),
        ("{ mode = 3 }", "{ mode = 2 }"),
        ("follows_s = 1", "follows_s = 2"),
        ('"25-29"', '"25-28"'),
        ('lsb = "2^-31"', 'lsb = "2^-30"'),
    ],
)
def test_what_changes_the_meaning_changes_the_fingerprint(old, new):
    assert edited(old, new) != SPEC


def test_a_description_or_the_way_of_writing_does_not():
    assert edited("Space weather", "Kp") == SPEC
    assert spec_from_text(format_document(tomllib.loads(TEXT)), "written") == SPEC


def test_a_message_of_no_set_passes_through_under_its_name():
    dummy = """
        [[message]]
        name = "dummy"
        type = 0
        set = "other"
        fields = [{ name = "fill", bits = 128 }]
    """
    spec = spec_from_text(TEXT + dummy, "whole.toml")
    layout = spec.layout_of("other", place=2)
    frame = navmsg.ParameterSet(spec, dict.fromkeys(layout.fields, 1), "other", {"place": 2})
    assert [found.raw for found in spec.decode(spec.encode([frame])).other] == [frame.raw]


def test_specs_shows_kinds_pages_and_parts(cli, tmp_path):
    (tmp_path / "whole.toml").write_text(TEXT)
    shown = cli("specs", "whole.toml").out
    assert "Set weather: Space weather; about no satellite; valid for 600 s; in first" in shown
    assert "Selected by sv = 1-24, 30" in shown
    assert "m0_part1 is bits 31 to 20 of m0" in shown
    sets = json.loads(cli("specs", "whole.toml", "--json").out)["sets"]
    assert sets["warning"]["places"] == [["warning"], ["warning_high"]]
