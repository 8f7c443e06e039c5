"""A design within the frame and pages of a user's spec."""

import datetime
import json
import math
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import navmsg
from navmsg.catalog import builtin_specs, spec_from_text
from navmsg.codec.language.spec_writer import field_keys, format_document
from navmsg.codec.layout import Field
from navmsg.designing.own_spec import check_can_be_kept, has_own_frame, redesigned
from navmsg.designing.pages import Page, lay_out
from navmsg.geo.time import SECOND
from simulator import simulate_orbit
from tests.helpers import edited_spec, two_message_spec

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
WINDOW = 600 * SECOND
ISSUE = {"name": "iod", "bits": 8, "parameter": "issue"}


def paged_document():
    """Three pages of 300 bits, with 24 for each orbit field; the first two spare 23 and 7."""
    base = navmsg.load_spec("leo-kepler16")
    orbit = [field_keys(replace(field, bits=24)) for field in base.orbit_fields.values()]
    times = [
        {"name": "wn", "bits": 13, "parameter": "week"},
        {"name": "toe", "bits": 20, "unit": "s", "parameter": "time_of_week"},
    ]
    others = [{"name": "ura", "bits": 22}, {"name": "spare_b", "bits": 7}]
    almanac = [{"name": f"spare_c{k}", "bits": 42} for k in range(6)]
    pages = [
        {"name": "one", "fields": [ISSUE, *times, *orbit[:7], {"name": "spare_a", "bits": 23}]},
        {"name": "two", "fields": [ISSUE, *orbit[7:], {"name": "isc", "bits": 3}, *others]},
        {"name": "alm", "standalone": True, "fields": almanac},
    ]
    pages[0]["fields"].append({"name": "flags", "bits": 20})
    pages[1]["fields"].append({"name": "tgd", "bits": 20, "signed": True, "lsb": "2^-35"})
    return {
        "format": 1,
        "name": "acme",
        "version": 3,
        "description": "Ours",
        "model": {"name": "kepler", **base.constants},
        "fit": {"window_s": 600, "update_s": 200},
        "frame": {
            "header": [
                {"name": "sync", "bits": 10, "constant": 0x2C7},
                {"name": "svid", "bits": 8, "parameter": "satellite_number"},
                {"name": "page", "bits": 6, "parameter": "message_type"},
            ],
            "trailer": [{"name": "crc24", "bits": 24, "check": "crc24q"}],
        },
        "message": [page | {"type": k, "bits": 300} for k, page in enumerate(pages)],
    }


def spec_of(document):
    return spec_from_text(format_document(document), "acme")


def with_widths(base, added=None, **widths):
    orbit = {
        name: replace(field, bits=widths.get(name, field.bits))
        for name, field in base.orbit_fields.items()
    }
    return redesigned(base, orbit | (added or {}), {}, "new", None, round(base.window_s) * SECOND)


def without_orbit_and_spares(document, orbit):
    def is_kept(entry):
        return entry.get("parameter") not in orbit and not entry["name"].startswith("spare")

    pages = [page | {"fields": [*filter(is_kept, page["fields"])]} for page in document["message"]]
    return document | {"message": pages}


def test_the_command_changes_only_the_orbit_and_the_spares(cli):
    orbits = simulate_orbit(900e3, 1.0, span="4h", step="30s")
    navmsg.write_orbits(orbits, "o.sp3")
    Path("acme.toml").write_text("# ours\n" + format_document(paged_document()))
    line = "design o.sp3 --spec acme.toml --bits 250 --name acme -o new.toml --json"
    found = json.loads(cli(*line.split(), "--quantiser", "round").out)
    new = navmsg.load_spec("new.toml")
    assert (new.orbit_bits, [page.bits for page in new.messages]) == (250, [300] * 3)
    kept = without_orbit_and_spares(tomllib.loads(new.text), new.orbit_fields)
    assert kept == without_orbit_and_spares(paged_document(), new.orbit_fields)
    assert found["notes"] == ["the comments of acme are not copied"]
    assert navmsg.roundtrip(orbits, new).decoded_sisre < 1.5 * found["decoded_sisre_m"] < 0.15


def test_one_field_moves_where_one_is_enough():
    base = spec_of(paged_document())
    first, *_, last = base.orbit_fields
    spec, notes = with_widths(base, **{first: 22, last: 32})
    (note,) = notes
    assert note.endswith("moves from two to one")
    assert note.split()[0] in spec.messages[0].fields
    assert [page.bits for page in spec.messages] == [300] * 3
    assert spec.orbit_bits == 15 * 24 + 6


@pytest.mark.parametrize(
    ("width", "expected"),
    [
        (
            52,
            "one has 13 free, two lacks 21 bits, alm has 252 free but is standalone.* lack 8 bits",
        ),
        (40, "one has 13 free, two lacks 9 bits.* no move of whole fields"),
    ],
)
def test_lacking_bits_are_counted_and_a_standalone_page_lends_none(width, expected):
    document = paged_document()
    *_, spare, flags = document["message"][0]["fields"]
    spare["bits"], flags["bits"] = 13, 30
    base = spec_of(document)
    *_, last = base.orbit_fields
    with pytest.raises(navmsg.NavmsgError, match=expected):
        with_widths(base, **{last: width})


def test_an_added_term_goes_where_there_is_room():
    term = Field("crc3", 20, signed=True, unit="m", parameter="crc3")
    spec, notes = with_widths(spec_of(paged_document()), {"crc3": term})
    assert notes == ["crc3 is added to one"]
    assert spec.messages[0].fields["crc3"] == term
    assert spec.messages[0].fields["spare_a"].bits == 3


def test_a_spare_that_pages_share_is_parted():
    document = paged_document()
    document["message"][0]["fields"][-2:-1] = [
        {"name": "spare_a", "bits": 16},
        {"name": "spare_b", "bits": 7},
    ]
    spec, _ = with_widths(spec_of(document), m0=26)
    assert [page.bits for page in spec.messages] == [300] * 3


@pytest.mark.parametrize(("bits", "parts"), [(30, [8, 8, 14]), (12, [8, 4]), (8, [8])])
def test_a_split_field_keeps_its_high_parts_and_its_unknown_keys(bits, parts):
    entry = {"name": "M", "bits": 24, "offset": 1, "parameter": "m0", "parts": [8, 8, 8], "why": 1}
    page = Page("one", [entry, {"continues": "M"}, {"continues": "M"}], False, False)
    lay_out([page], {"m0": Field("m0", bits, parameter="m0")}, {}, "acme")
    first, *continued = page.entries
    assert first == {"name": "M", "bits": bits, "parameter": "m0", "parts": parts, "why": 1}
    assert len(continued) == len(parts) - 1


def test_any_toml_is_written_back_as_it_was_read():
    odd = {
        "text": 'a "b" \\ \n \x7f é # 😀',
        "a.b": {"nested": {"deep": [{"x": [1, 2.0, 1e-30, -math.inf]}, {}]}, "none": []},
        "late": [True, datetime.date(2025, 1, 2), datetime.datetime(2025, 1, 2, 3, 4)],
        "set": [{"mask": 5, "constant": -1, "third": 1 / 3}, {"mask": "all"}],
    }
    for document in (odd, *(tomllib.loads(spec.text) for spec in builtin_specs())):
        assert tomllib.loads(format_document(document)) == document


def test_another_window_keeps_the_overlap():
    base = spec_of(paged_document())
    spec, _ = redesigned(base, base.orbit_fields, {}, "new", None, 2 * WINDOW)
    assert (spec.window_s, spec.update_s, spec.validity_s) == (1200, 400, 1200)


def test_only_a_changed_frame_is_a_users_own():
    whole_messages = [spec for spec in builtin_specs() if spec.schedule]
    assert list(filter(has_own_frame, builtin_specs())) == whole_messages
    renamed = navmsg.load_spec("leo-kepler20").text.replace("leo-kepler20", "mine")
    assert not has_own_frame(spec_from_text(renamed, "mine"))
    assert has_own_frame(spec_from_text(renamed.replace("0xE4", "0xE5"), "mine"))


def test_what_cannot_be_kept_is_refused():
    lnav = navmsg.load_spec("gps-lnav")
    with pytest.raises(navmsg.NavmsgError, match="words of fixed length"):
        check_can_be_kept(lnav, lnav.orbit_fields, [WINDOW])
    with pytest.raises(navmsg.NavmsgError, match="no validity field"):
        check_can_be_kept(spec_of(paged_document()), [], [WINDOW, 2 * WINDOW])
    with pytest.raises(navmsg.NavmsgError, match=r"check parity of ephemeris .* would move"):
        with_widths(two_message_spec(), e=9)


def test_a_parity_matrix_must_stay_at_its_bit():
    document = paged_document()
    parity = {"name": "kx", "bits": 1, "check": "parity-matrix", "sums": [[[0, 274]]]}
    document["message"][0]["fields"][-1:] = [{"name": "flags", "bits": 19}, parity]
    spec, _ = with_widths(spec_of(document), e=20)
    assert spec.messages[0].fields["spare_a"].bits == 27
    del document["message"][0]["bits"]
    with pytest.raises(navmsg.NavmsgError, match="from bit 275 to 277"):
        with_widths(spec_of(document), e=26)


def test_a_field_in_sign_and_magnitude_stays_so():
    base = edited_spec("leo-kepler16", (r'("crs".*signed = )true', r'\1"sign-magnitude"'))
    fields = base.orbit_fields | {"crs": replace(base.fields["crs"], bits=12, sign_magnitude=False)}
    spec, _ = redesigned(base, fields, {}, "new", None, round(base.window_s) * SECOND)
    assert (spec.fields["crs"].bits, spec.fields["crs"].sign_magnitude) == (12, True)
    assert not spec.fields["crc"].sign_magnitude
