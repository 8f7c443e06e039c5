"""Parameters that a spec declares itself."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.codec.units import parse_unit, spelled_unit
from navmsg.firmware.samples import sample_sets
from tests.firmware.helpers import needs_compiler
from tests.helpers import edited_spec
from tests.two_body import sp3_text, track_at

FIELDS = """
{ name = "vtec", bits = 9, lsb = 0.25, unit = "TECU", own_parameter = "vtec", not_available = 511,\
 description = "Vertical electron content" },
{ name = "mode", bits = 2, own_parameter = "mode", default = 1, not_available = 3,\
 enumeration = { 0 = "test", 1 = "in service" } },
{ name = "a2", bits = 8, signed = true, lsb = "2^-24", unit = "s/semicircle^2",\
 own_parameter = "Alpha2", not_available = 0 },
{ name = "dtau", bits = 5, signed = "sign-magnitude", unit = "ns", own_parameter = "dtau",\
 not_available = -16 },
"""


def with_fields(text=FIELDS):
    return edited_spec("leo-kepler16", (r"(?m)^fields = \[", lambda _: f"fields = [{text}"))


def saved(spec):
    Path("my.toml").write_text(spec.text, encoding="utf-8")
    return spec


def with_raw(spec, **raw):
    (sample,) = sample_sets(spec)
    return navmsg.ParameterSet(spec, dict(sample.raw) | raw)


def test_values_are_in_si_and_nan_if_not_available():
    spec = with_fields()
    (decoded,) = spec.decode(spec.encode([with_raw(spec, vtec=50, mode=3, a2=-1, dtau=-16)]))
    assert decoded.values["vtec"] == 12.5
    # IS-GPS-200, Table 20-X; RINEX files show this step of α2 as 5.9605E-08 s/semicircle².
    assert decoded.values["alpha2"] * math.pi**2 == pytest.approx(-5.9605e-08, rel=1e-5)
    assert math.isnan(decoded.values["mode"])
    assert math.isnan(decoded.values["dtau"])
    np.testing.assert_array_equal(spec.fields["vtec"].to_value(np.array([4, 511])), [1, np.nan])
    assert spec.orbit_bits == navmsg.load_spec("leo-kepler16").orbit_bits


def test_further_units():
    assert parse_unit(spelled_unit("MHZ/S")) == ("Hz/s", 1e6)
    assert parse_unit(spelled_unit("tecu/deg")) == ("TECU/rad", pytest.approx(57.29578))
    assert parse_unit("mm/km") == ("m/m", 1e-6)
    with pytest.raises(navmsg.SpecError, match="unknown unit 'mHz'"):
        parse_unit(spelled_unit("mHz"))


def test_no_value_rounds_to_not_available():
    fields = with_fields().fields
    assert fields["vtec"].range == (0, 127.5)
    for field, value in ((fields["vtec"], 127.75), (fields["a2"], 1e-12)):
        with pytest.raises(navmsg.RangeError, match="means not available"):
            field.nearest_raw(value)
        with pytest.raises(navmsg.RangeError, match="means not available"):
            field.to_raw(np.array([value]))


def test_set_files_hold_null_and_can_be_edited(cli):
    spec = saved(with_fields())
    frame = spec.encode([with_raw(spec, vtec=511, mode=1)])
    Path("in.bin").write_bytes(frame)
    cli("decode", "in.bin", "--spec", "my.toml", "-o", "sets.json")
    cli("encode", "sets.json", "-o", "same.bin")
    assert Path("same.bin").read_bytes() == frame

    document = json.loads(Path("sets.json").read_text(), parse_constant=pytest.fail)
    (entry,) = document["sets"]
    assert entry["values"]["vtec"] is None

    def encode(name, status):
        Path("edited.json").write_text(json.dumps(document))
        return cli("encode", "edited.json", "-o", name, status=status)

    entry["values"] |= {"vtec": 3.0, "mode": None}
    assert "vtec is 3.0 under 'values' but null by 'raw'" in encode("no.bin", 2).err
    del entry["raw"]["vtec"], entry["raw"]["mode"]
    encode("edited.bin", 0)
    (edited,) = spec.decode(Path("edited.bin").read_bytes())
    assert (edited.raw["vtec"], edited.raw["mode"]) == (12, 3)
    entry["values"]["crs"] = None
    assert "crs must be a number" in encode("no.bin", 2).err
    del entry["values"]["crs"], entry["values"]["vtec"]
    assert "'vtec' has no value" in encode("no.bin", 2).err


def test_explain_and_specs_show_the_words(cli):
    spec = saved(with_fields())
    frame = spec.encode([with_raw(spec, vtec=511, mode=1)]).hex()
    shown = cli("explain", "--spec", "my.toml", frame).out
    for words in ("not available", "1 (in service)", "vtec: Vertical electron content"):
        assert words in shown
    as_json = cli("explain", "--spec", "my.toml", "--json", frame).out
    fields = {f["name"]: f for f in json.loads(as_json, parse_constant=pytest.fail)["fields"]}
    assert (fields["vtec"]["value"], fields["vtec"]["meaning"]) == (None, "not available")
    assert "1 = in service; 3 = not available; default 1" in cli("specs", "my.toml").out


def test_a_fit_sends_the_default_or_not_available_and_else_refuses(cli):
    Path("orbit.sp3").write_text(sp3_text({"L01": track_at(np.arange(0, 3601, 30))}))
    spec, orbits = with_fields(), navmsg.read_orbits("orbit.sp3")
    sets = navmsg.fit(orbits, spec)
    assert {(one.raw["vtec"], one.raw["mode"], one.raw["dtau"]) for one in sets} == {(511, 1, -16)}
    plain_sets = navmsg.fit(orbits, "leo-kepler16")
    assert [one.raw["m0"] for one in sets] == [one.raw["m0"] for one in plain_sets]

    saved(with_fields('{ name = "x", bits = 4, own_parameter = "power" },'))
    refusal = cli("fit", "orbit.sp3", "--spec", "my.toml", "-o", "sets.json", status=2).err
    assert "own parameter power; give the field 'x' a 'default' or a 'not_available'" in refusal
    assert not Path("sets.json").exists()


@needs_compiler
def test_the_c_conforms_and_text_stays_text(cli):
    words = r"*/ #error /* ??/ <script> | [a](b) µ \\"
    spec = saved(with_fields(FIELDS.replace("Vertical", words).replace("in service", words)))
    assert "conforms" in cli("conform", "--spec", "my.toml", "--self").out
    navmsg.generate_c(spec, "c")
    header = Path("c/leo_kepler16.h").read_text(encoding="utf-8")
    assert "#define LEO_KEPLER16_NOT_AVAILABLE_F_vtec (511)" in header
    assert "electron content */" in header
    assert "0: test */" in header
    navmsg.write_icd(spec, "icd.html")
    page = Path("icd.html").read_text(encoding="utf-8")
    assert "&lt;script&gt; | [a](b) µ \\ electron content</td>" in page
    assert "511: not available" in page


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("Vertical", "Slant", True),
        ("default = 1", "default = 0", True),
        ("= 511", "= 510", False),
        ("in service", "retired", False),
        ('"Alpha2"', '"beta2"', False),
    ],
)
def test_the_fingerprint_covers_what_a_receiver_must_know(old, new, same):
    edited = with_fields(FIELDS.replace(old, new))
    assert (edited.fingerprint == with_fields().fingerprint) is same


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('parameter = "cucc"', "unknown parameter 'cucc'"),
        ('own_parameter = "clock_time"', "clock_time is a built-in parameter"),
        ('own_parameter = "xp"', "xp is a built-in parameter"),
        ('own_parameter = "a b"', "a parameter's name"),
        ('own_parameter = "a", parameter = "cuc", unit = "rad"', "not both"),
        ("not_available = 1", "only a field with an own_parameter"),
        ('own_parameter = "a", not_available = 16', "from 0 to 15"),
        ('own_parameter = "a", default = 16', "default does not fit"),
        ('own_parameter = "a", default = 3, not_available = 3', "means not available"),
        ('own_parameter = "a", enumeration = { on = "x" }', "raw integer from 0 to 15"),
        ('own_parameter = "a", enumeration = { 1 = "x", 0x1 = "y" }', "already has a meaning"),
        ('own_parameter = "a", enumeration = { 1 = 2 }', "must be text"),
        (r'own_parameter = "a", description = "\u001b"', "printable"),
    ],
)
def test_wrong_use_is_refused(keys, cause):
    with pytest.raises(navmsg.SpecError, match=cause):
        with_fields(f'{{ name = "x", bits = 4, {keys} }},')
