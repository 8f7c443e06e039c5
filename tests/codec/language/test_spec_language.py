"""Users' specs, and the errors in them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import navmsg
from navmsg.catalog import spec_from_text
from tests.helpers import edited_spec


@pytest.mark.parametrize(
    ("pattern", "replacement", "expected"),
    [
        (
            '("crs".*)signed',
            r"\1singed",
            "field 'crs': unknown key 'singed'; did you mean 'signed'",
        ),
        ('("crs".*)"m"', r'\1"ft"', "field 'crs': unknown unit 'ft'"),
        ('("crs".*)"m"', r'\1"m/s"', "field 'crs': the unit m/s does not suit crs"),
        ('parameter = "crs"', 'parameter = "crs9"', "field 'crs': unknown parameter 'crs9'"),
        ('parameter = "crs"', 'parameter = "crc"', "field 'crc' already carries crc"),
        ('.*"m0".*\n', "", "missing parameter: no field carries m0"),
        ("type = 1", "type = 1\nbits = 99", "message 'ephemeris': the declared length is 99"),
        ("type = 1", "type = 99", "4 bits cannot hold message_type 99"),
        ('("crs", bits = )\\d+', r"\g<1>60", "bits must be from 1 to 52"),
        ('("crs".*lsb = )[^,]+', r"\g<1>0", "lsb must be above zero"),
        ('("crs".*) }', r"\1, parts = [1, 2] }", "parts must be widths that add up"),
        ('name = "crs"', 'name = "a b"', "a field's name is a letter"),
        ('"kepler"', '"keppler"', "unknown model 'keppler'; did you mean 'kepler'"),
        ("format = 1", "format = 2", "reads spec format 1, not 2"),
        ("version = 1", "version = ", "not valid TOML"),
        ("bits = 24, check", "bits = 16, check", "crc24q takes 24 bits"),
    ],
)
def test_errors_name_the_place(pattern, replacement, expected):
    with pytest.raises(navmsg.SpecError, match=r"^mine\.toml: .*line \d+") as caught:
        edited_spec("leo-kepler20", (pattern, replacement))
    assert expected in str(caught.value)


def test_the_line_of_an_error_is_the_line_of_the_field():
    lines = navmsg.load_spec("leo-kepler20").text.split("\n")
    index = next(k for k, line in enumerate(lines) if 'name = "cus"' in line)
    lines[index] = lines[index].replace("unit", "units")
    with pytest.raises(navmsg.SpecError, match=f"line {index + 1},"):
        spec_from_text("\n".join(lines), "mine.toml")


@given(st.data())
def test_a_damaged_spec_loads_or_gives_a_spec_error(data):
    words = navmsg.load_spec("leo-kepler16").text.split(" ")
    index = data.draw(st.sampled_from([k + 1 for k, word in enumerate(words) if word == "="]))
    value = data.draw(st.sampled_from(["-1", "true", "[]", "{}", '""', "nan", "1e999", "9" * 30]))
    rest = words[index].lstrip('"_.-^/()0123456789abcdefghijklmnopqrstuvwxyzE')
    words[index] = value + rest
    try:
        assert spec_from_text(" ".join(words), "mine.toml").orbit_bits > 0
    except navmsg.SpecError as error:
        assert str(error).startswith("mine.toml: ")


def test_a_users_spec_with_another_term_needs_no_code(orbit, tmp_path):
    terms = "".join(
        f'{{ name = "{name}", bits = 30, signed = true, lsb = 1e-10, unit = "rad",'
        f' parameter = "{name}" }},'
        for name in ("cic3", "cis3")
    )
    mine = edited_spec("leo-kepler20", (r"(?m)^fields = \[", f"fields = [{terms}"))
    (tmp_path / "mine.toml").write_text(mine.text)
    built_in = navmsg.roundtrip(orbit, "leo-kepler20").decoded.summary()
    extended = navmsg.roundtrip(orbit, tmp_path / "mine.toml").decoded.summary()
    assert extended["cross_m"]["rms"] < built_in["cross_m"]["rms"] / 2
