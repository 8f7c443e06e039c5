"""Fields in sign and magnitude, and spares that are wider than one integer."""

import json
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.codec.layout import Field
from navmsg.firmware.cases import Case
from navmsg.firmware.diagnosis import diagnose
from navmsg.firmware.samples import sample_sets
from tests.firmware.helpers import needs_compiler
from tests.helpers import edited_spec, edited_text
from tests.two_body import read_texts, sp3_text, track_at

FIRST_BIT = 59  # after the header
FIELD = '{ name = "ddx", bits = 5, signed = "sign-magnitude", lsb = "2^-30", unit = "km/s^2"%s },'


def with_first_fields(text):
    return edited_spec("leo-kepler16", (r"(?m)^fields = \[", f"fields = [{text}"))


def with_raw(spec, **raw):
    (sample,) = sample_sets(spec)
    return navmsg.ParameterSet(spec, dict(sample.raw) | raw)


def bits_of(data):
    return "".join(f"{byte:08b}" for byte in data)


def all_sign_magnitude(name, *edits):
    text = edited_text(name, *edits).replace("signed = true", 'signed = "sign-magnitude"')
    return spec_from_text(text, "mine.toml")


# GLONASS ICD 5.1, Table 4.5, note 2: the highest bit is the sign, and 1 is minus.
@pytest.mark.parametrize(
    ("bits", "raw"),
    [("00000", 0), ("00011", 3), ("10011", -3), ("11111", -15), ("01111", 15), ("10000", -16)],
)
@pytest.mark.parametrize(
    "fields", [FIELD % "", FIELD % ", parts = [1, 4]" + '{ continues = "ddx" },']
)
def test_the_bits_are_a_sign_and_a_magnitude(fields, bits, raw):
    spec = with_first_fields(fields)
    sent = with_raw(spec, ddx=raw)
    frame = spec.encode([sent])
    assert bits_of(frame)[FIRST_BIT : FIRST_BIT + 5] == bits
    assert list(spec.decode(frame)) == [sent]
    assert spec.decode_batch(frame)["ephemeris"]["ddx"].tolist() == [raw]
    assert spec.struct.parse(frame).ddx == raw


def test_minus_zero_is_zero_and_keeps_its_bits_through_a_set_file(cli):
    spec = all_sign_magnitude("leo-kepler16")
    sent = with_raw(spec, crs=-(2**13))
    assert sent.values["crs"] == 0
    frame = spec.encode([sent])
    Path("my.toml").write_text(spec.text)
    Path("in.bin").write_bytes(frame)
    cli("decode", "in.bin", "--spec", "my.toml", "-o", "sets.json")
    cli("encode", "sets.json", "-o", "out.bin")
    assert Path("out.bin").read_bytes() == frame
    explained = json.loads(cli("explain", "--spec", "my.toml", "--json", frame.hex()).out)
    readings = {field["name"]: field for field in explained["fields"]}
    assert readings["crs"]["value"] == 0
    assert all(readings[name]["raw"] == raw for name, raw in sent.raw.items())
    assert "14sm" in cli("specs", "my.toml").out


def test_no_value_rounds_to_minus_zero():
    field = Field("x", 5, signed=True, sign_magnitude=True)
    assert field.range == (-15, 15)
    assert field.to_raw(np.array([-15.4, -0.3])).tolist() == [-15, 0]
    with pytest.raises(navmsg.RangeError, match="-15 to 15"):
        field.nearest_raw(-16.0)


@pytest.mark.filterwarnings("ignore:.*quantising raises")
@pytest.mark.parametrize("quantiser", ["joint", "round"])
def test_a_fit_that_presses_on_the_lower_edge_stays_off_minus_zero(tmp_path, quantiser):
    # The orbit wants Crs = 0, which lies below this field.
    narrow = ('"crs", bits = 14(.*)lsb = 0.0844', r'"crs", bits = 3\1lsb = 0.02, offset = 0.2')
    spec = all_sign_magnitude("leo-kepler16", narrow)
    orbits = read_texts(tmp_path, sp3_text({"L01": track_at(np.arange(0, 3601, 30))}))
    sets = navmsg.fit(orbits, spec, quantiser=quantiser)
    assert sets
    assert min(one.raw["crs"] for one in sets) == -3
    assert list(spec.decode(spec.encode(sets))) == list(sets)


def test_a_wide_spare_is_kept_in_pieces():
    spec = with_first_fields('{ name = "gap", bits = 100 },')
    assert spec.frame_bits == 604
    sent = with_raw(spec, gap_1=2**32 - 1, gap_2=0, gap_3=1, gap_4=0b1001)
    frame = spec.encode([sent])
    assert bits_of(frame)[FIRST_BIT : FIRST_BIT + 100] == 32 * "1" + 63 * "0" + "1" + "1001"
    assert list(spec.decode(frame)) == [sent]


@needs_compiler
def test_the_c_conforms_and_the_document_tells_the_form(cli):
    fields = FIELD % ", parts = [2, 3]" + '{ name = "gap", bits = 70 }, { continues = "ddx" },'
    spec = all_sign_magnitude("leo-kepler16", (r"(?m)^fields = \[", f"fields = [{fields}"))
    Path("my.toml").write_text(spec.text)
    assert "conforms" in cli("conform", "--spec", "my.toml", "--self").out
    navmsg.write_icd(spec, "icd.md")
    assert "| 5sm |" in Path("icd.md").read_text()
    assert "minus zero" in Path("icd.md").read_text()


def test_a_reader_of_twos_complement_is_told_so():
    spec = with_first_fields(FIELD % "")

    def reply(raw):
        return " ".join(["ok ephemeris", *map(str, with_raw(spec, ddx=raw).raw.values())])

    case = Case("unpack", "ddx", "unpack 00", reply(-3))
    assert "read as two's complement" in diagnose(spec, case, reply(-13))


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ('bits = 1, signed = "sign-magnitude"', "at least 2 bits"),
        ('bits = 4, signed = "ones"', 'or "sign-magnitude"'),
        ('bits = 4, signed = "sign-magnitude", parameter = "issue"', "counts up"),
        ("bits = 60, lsb = 2", "from 1 to 52"),
        ("bits = 9000", "from 1 to 8192"),
    ],
)
def test_wrong_use_is_refused(field, cause):
    with pytest.raises(navmsg.SpecError, match=cause):
        with_first_fields(f'{{ name = "x", {field} }},')
