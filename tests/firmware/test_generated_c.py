"""The generated C builds, conforms, and decodes real signals."""

import re
import subprocess
from pathlib import Path

import pytest

import navmsg
from navmsg.codec.counts import DecodeCounts
from navmsg.firmware.cases import to_hex
from navmsg.firmware.compiler import STRICT_FLAGS, build_driver
from navmsg.firmware.samples import sample_sets
from navmsg.formats.messages import hex_log
from tests.firmware.helpers import (
    assert_c_conforms_and_survives_fuzzing,
    needs_compiler,
    renamed_spec,
)
from tests.helpers import edited_spec, two_message_spec

NAMES = [spec.name for spec in navmsg.builtin_specs()]


@needs_compiler
@pytest.mark.parametrize("name", NAMES)
def test_our_c_conforms_and_survives_fuzzing_under_the_sanitisers(name, tmp_path):
    assert_c_conforms_and_survives_fuzzing(name, tmp_path)


@needs_compiler
def test_users_specs_conform_and_cannot_inject_code(cli):
    hostile = edited_spec(
        "leo-equinoctial16",
        ('description = ".*"', lambda m: r'description = "*/\n#error x\n/* ??/ <script>"'),
        ('"leo-equinoctial16"', '"int"'),
        ('name = "crs"', 'name = "while"'),
        (
            r"(?m)^fields = \[",
            'fields = [{ name = "cnc1", bits = 9, unit = "m", parameter = "cnc1" },',
        ),
    )
    for spec in (hostile, two_message_spec()):
        Path("my.toml").write_text(spec.text)
        assert "conforms" in cli("conform", "--spec", "my.toml", "--self").out
    navmsg.write_icd(hostile, "icd.html")
    assert "<script" not in Path("icd.html").read_text()


@needs_compiler
@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("Math", "math_navmsg"),
        ("stdint", "stdint_navmsg"),
        ("features", "features_navmsg"),
        ("protocol", "protocol_navmsg"),
        *((name, name) for name in ("driver", "read", "start", "orbit", "time", "printf")),
    ],
)
def test_the_c_builds_under_names_that_c_or_our_programs_use(name, stem, tmp_path):
    header, source, *_ = navmsg.generate_c(renamed_spec(name, "leo-dynamic-lite"), tmp_path)
    assert (header.name, source.name) == (f"{stem}.h", f"{stem}.c")
    assert f" {name.lower()}_unpack(" in header.read_text()
    targets = ("example", "driver", "selftest", "fuzz")
    subprocess.run(
        ["make", "-s", *targets, "CFLAGS=-fsyntax-only"], cwd=tmp_path / "programs", check=True
    )


@needs_compiler
@pytest.mark.parametrize(
    "spec", ["leo-equinoctial16", "leo-dynamic-lite", "longterm", "gps-lnav", "beidou-d1"]
)
def test_no_name_can_turn_an_identifier_into_one_that_is_taken(spec, tmp_path):
    files = navmsg.generate_c(renamed_spec("zqz", spec), tmp_path)
    sources = [path for path in files if path.suffix == ".c"]
    expanded = subprocess.check_output(
        ["cc", "-std=c99", "-E", "-P", "-dD", f"-I{tmp_path}", *sources], text=True
    )
    words = set(re.findall(r"\b[A-Za-z]\w*", re.sub(r'".*"', "", expanded)))
    endings = tuple(word[3:] for word in words if word.startswith(("zqz_", "ZQZ_")))
    assert "_frame" in endings
    others = (word for word in words if not word.startswith(("zqz_", "ZQZ_")))
    assert [word for word in others if word.endswith(endings)] == []


@needs_compiler
def test_several_specs_link_into_one_program_and_integers_need_no_floats(cli):
    for name in ("gps-lnav", "leo-dynamic", "longterm"):
        cli("generate-c", "--spec", name, "-o", "c")
    sources = sorted(Path("c").glob("*.c"))
    subprocess.run(
        ["cc", *STRICT_FLAGS, "-Ic", *sources, "c/programs/example.c", "-lm"], check=True
    )
    sets = sample_sets(navmsg.load_spec("longterm"))
    printed = subprocess.check_output(["./a.out"], input=navmsg.encode(sets))
    x, _, _, _ = printed.partition(b":")[-1].split()
    assert float(x) == pytest.approx(sets[-1].values["x"], abs=1e-3)
    subprocess.run(
        ["cc", *STRICT_FLAGS, "-DLONGTERM_NO_FLOAT", "-Ddouble=@", "-c", "c/longterm.c"], check=True
    )


def decode_requests(path, frame_length):
    """A request for each satellite of a recording, with its frames back to back."""
    streams = {}
    for capture in hex_log.captures(path.read_text().splitlines(), DecodeCounts()):
        frames = streams.setdefault(capture.channel.satellite, [])
        frames.append(f"{capture.bits:0{frame_length}b}")
    return "".join(f"decode {to_hex(''.join(frames))}\n" for frames in streams.values())


def steady_integers(raw, layout):
    return tuple(raw[name] for name in layout.steady_fields)


@needs_compiler
@pytest.mark.parametrize("recording", ["gpslnav", "gpscnav", "galinav", "qzslnav", "qzscnav"])
def test_our_c_decodes_the_recordings_to_the_same_sets(data, tmp_path, recording):
    path = data / f"bits/046r_{recording}.txt"
    expected = navmsg.read_sets(path)
    spec = expected[0].spec
    navmsg.generate_c(spec, tmp_path)
    requests = decode_requests(path, spec.messages[0].bits)
    replies = subprocess.check_output([build_driver(tmp_path)], input=requests, text=True)

    found = set()
    words = (word for word in replies.split() if word != "ok")
    for kind in words:
        layout = spec.layouts[kind]
        raw = {name: int(next(words)) for name in layout.fields}
        found.add(steady_integers(raw, layout))
    assert found == {steady_integers(decoded.raw, decoded.layout) for decoded in expected}
