import gzip
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import navmsg
from navmsg.api.firmware import STRICT_FLAGS, build_driver
from navmsg.codec.framing import DecodeCounts
from navmsg.firmware.samples import sample_sets
from navmsg.firmware.vectors import Case, agrees, make_cases
from navmsg.formats.messages import hex_log
from tests.helpers import edited_spec, to_bytes, two_message_spec
from tools.freeze_vectors import FROZEN

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
NAMES = [spec.name for spec in navmsg.builtin_specs()]
GNSS = [name for name in NAMES if name.endswith("nav")]
SANITISED = (
    "-O1",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
    *STRICT_FLAGS,
)


def test_every_builtin_spec_is_frozen():
    versions = {f"{spec.name}.v{spec.version}.json.gz" for spec in navmsg.builtin_specs()}
    assert versions == {path.name for path in FROZEN.iterdir()}


@pytest.mark.parametrize("path", sorted(FROZEN.iterdir()), ids=lambda path: path.name)
def test_no_released_spec_drifts(path):
    frozen = json.loads(gzip.decompress(path.read_bytes()))
    spec = navmsg.load_spec(frozen["spec"]["name"])
    assert spec.fingerprint == frozen["spec"]["fingerprint"]
    today = {case.request: case.reply for case in make_cases(spec)}
    for case in (Case(**case) for case in frozen["cases"]):
        assert agrees(case, today[case.request]), case.name


@needs_compiler
@pytest.mark.parametrize("name", NAMES)
def test_our_c_conforms_and_survives_fuzzing_under_the_sanitisers(name, tmp_path):
    navmsg.generate_c(name, tmp_path)
    result = navmsg.conform(name, [build_driver(tmp_path, SANITISED)], timeout=60)
    assert result.passed, str(result)
    assert not any(outcome.skipped for outcome in result.outcomes.values())
    subprocess.run(["make", "-s", "fuzz", "CFLAGS=-O1"], cwd=tmp_path / "programs", check=True)
    subprocess.run([tmp_path / "programs/fuzz", "150"], check=True)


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


def named(name, spec="leo-kepler16"):
    return edited_spec(spec, (f'"{spec}"', f'"{name}"'))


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
    header, source, *_ = navmsg.generate_c(named(name, "leo-dynamic-lite"), tmp_path)
    assert (header.name, source.name) == (f"{stem}.h", f"{stem}.c")
    assert f" {name.lower()}_unpack(" in header.read_text()
    targets = ("example", "driver", "selftest", "fuzz")
    subprocess.run(
        ["make", "-s", *targets, "CFLAGS=-fsyntax-only"], cwd=tmp_path / "programs", check=True
    )


@needs_compiler
@pytest.mark.parametrize("spec", ["leo-equinoctial16", "leo-dynamic-lite", "longterm", "gps-lnav"])
def test_no_name_can_turn_an_identifier_into_one_that_is_taken(spec, tmp_path):
    files = navmsg.generate_c(named("zqz", spec), tmp_path)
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
    printed = subprocess.check_output(["./a.out"], input=navmsg.encode(sets)).split()
    assert float(printed[4]) == pytest.approx(sets[-1].values["x"], abs=1e-3)
    subprocess.run(
        ["cc", *STRICT_FLAGS, "-DLONGTERM_NO_FLOAT", "-Ddouble=@", "-c", sources[-1]], check=True
    )


@needs_compiler
@pytest.mark.parametrize("recording", ["gpslnav", "gpscnav", "galinav", "qzslnav", "qzscnav"])
def test_our_c_decodes_the_recordings_to_the_same_sets(data, tmp_path, recording):
    path = data / f"bits/046r_{recording}.txt"
    captures, expected = (
        list(hex_log.captures(path.read_text().splitlines(), DecodeCounts())),
        navmsg.read_sets(path),
    )
    spec = expected[0].spec
    navmsg.generate_c(spec, tmp_path)
    requests = ""
    for satellite in {capture.channel.satellite for capture in captures}:
        bits = "".join(
            f"{c.bits:0{spec.messages[0].bits}b}"
            for c in captures
            if c.channel.satellite == satellite
        )
        requests += f"decode {to_bytes(np.frombuffer(bits.encode(), np.uint8) - 48).hex()}\n"
    words, found = (
        iter(subprocess.check_output([build_driver(tmp_path)], input=requests, text=True).split()),
        set(),
    )
    for kind in (word for word in words if word != "ok"):
        raw = {name: int(next(words)) for name in spec.layouts[kind].fields}
        found.add(tuple(raw[name] for name in spec.layouts[kind].steady_fields))
    assert found == {tuple(one.raw[name] for name in one.layout.steady_fields) for one in expected}


# The spec, a change to our C, and what the kit must then say.
FAULTS = {
    "sign extension": (
        "gps-lnav",
        "field->is_signed && !fits",
        "0 && !fits",
        "sign is not extended",
    ),
    "unsigned as signed": ("gps-lnav", "{ 32, 0,", "{ 32, 1,", "unsigned, but read as signed"),
    "offset by one": (
        "leo-kepler16",
        "get_bits(bytes, slot->start,",
        "get_bits(bytes, slot->start + (k == 14),",
        "offset by one",
    ),
    "32-bit integers": (
        "gps-cnav",
        "(int64_t)(bits << slot->shift)",
        "(uint32_t)(bits << slot->shift)",
        "cut to 32 bits",
    ),
    "wrong LSB": (
        "gps-lnav",
        "{ 0.03125, 0.0, 1.0 }, /* crs",
        "{ 0.0625, 0.0, 1.0 }, /* crs",
        "crs: its LSB is wrong by a factor of 2",
    ),
    "no offset": ("gps-cnav", ", 26559710.0,", ", 0.0,", "a: its offset is left out"),
    "truncation": (
        "leo-kepler16",
        "steps = round(",
        "steps = trunc(",
        "truncation in place of rounding",
    ),
    "ties to even": ("gps-lnav", "steps = round(", "steps = rint(", "ties must round away"),
    "wrapping": ("leo-kepler16", " || !fits(&FIELDS[k], (int64_t)steps)", "", "wrapped or clipped"),
    "skipped CRC": (
        "leo-kepler16",
        "} else if (bits != ",
        "} else if (slot->role == CONSTANT && bits != ",
        "check is skipped",
    ),
    "CRC polynomial": ("leo-kepler16", "0x1864cfbu", "0x1864cfau", "polynomial"),
    "pi": ("gps-lnav", "3.141592653589793", "3.1415926", "the value of π is 3.1415926"),
    "half of n_dot": ("gps-cnav", "0.5 * (0.0", "1.0 * (0.0", "n_dot counts twice"),
    "a term left out": ("leo-kepler18", "orbit->crc3, ", "0.0, ", "crc3 is left out"),
    "GM": ("galileo-inav", "398600441800000.0", "398600500000000.0", "the constant gm"),
    "rollover": ("leo-kepler16", "((double)week - orbit->week) * WEEK", "0 * week", "rollover"),
    "ten-bit week": ("gps-lnav", "week += 1024.0", "week += 0.0", "rollover"),
    "single precision": (
        "leo-kepler16",
        "const double mean",
        "const float mean",
        "single precision",
    ),
    "relativity": ("gps-lnav", "state->relativity = -2.0", "state->relativity = 2.0", "wrong sign"),
    "clock epoch": ("gps-lnav", "t += orbit->clock_lead;", "", "its own reference time"),
    "polarity": ("gps-cnav", "flip < 2", "flip < 1", "inverted polarity"),
    "byte alignment": (
        "leo-kepler16",
        "stream->place++,",
        "stream->place += 8,",
        "only at whole bytes",
    ),
    "mixed issues": (
        "gps-lnav",
        "assembler->held &= ~FIELDS[k].messages",
        "(void)0",
        "issue of data",
    ),
    "health": ("gps-lnav", "_F_health)) return", "_F_health) < 0) return", "unhealthy"),
}


@needs_compiler
@pytest.mark.parametrize("fault", FAULTS)
def test_the_kit_catches_and_names_a_seeded_fault(fault, tmp_path):
    name, old, new, diagnosis = FAULTS[fault]
    source = navmsg.generate_c(name, tmp_path)[1]
    assert old in source.read_text()
    source.write_text(source.read_text().replace(old, new))
    result = navmsg.conform(name, [build_driver(tmp_path, ["-O0"])])
    assert not result.passed
    assert diagnosis in str(result)


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("import time; time.sleep(60)", "no reply within 0.3 s"),
        ("exit(3)", "ended, with status 3"),
        (
            "import sys\nfor _ in sys.stdin: print('\\x00<', flush=True)",
            "does not follow the protocol",
        ),
    ],
)
def test_a_program_that_hangs_dies_or_babbles_fails(cli, program, expected):
    options = ("--spec", "leo-kepler16", "--timeout", "0.3s", "--junit", "j.xml", "--json")
    report = json.loads(cli("conform", *options, "--", sys.executable, "-c", program, status=1).out)
    assert expected in report["requirements"]["unpack"]["failures"][0]["cause"]
    assert expected in ElementTree.parse("j.xml").find("testcase/failure").get("message")


def test_a_program_that_supports_nothing_does_not_conform():
    lazy = "import sys\nfor _ in sys.stdin: print('unsupported', flush=True)"
    assert not navmsg.conform("leo-kepler16", [sys.executable, "-c", lazy]).passed


def test_explain_shows_fields_and_damage(cli, sets):
    frame = navmsg.encode(sets[:1]).hex()
    assert ["satellite_number", "37-50", "74", "74"] in [
        line.split() for line in cli("explain", frame).out.splitlines()
    ]
    assert "WRONG" in cli("explain", frame[:30] + "ffff" + frame[34:], status=1).out
    assert "not hex" in cli("explain", "xyz", status=2).err


@pytest.mark.parametrize("name", [*GNSS, "leo-dynamic-lite", "leo-equinoctial22", "longterm"])
def test_the_documents_example_decodes_to_its_position(cli, name):
    cli("icd", "--spec", name, "-o", "icd.md")
    example = Path("icd.md").read_text().split("## Worked example")[1].split("## Conformance")[0]
    spec, frames = (
        navmsg.load_spec(name),
        [part.split()[0] for part in example.split("```text")[1:]],
    )
    lengths = [message.bits for one in sample_sets(spec) for message in one.layout.messages]
    bits = [
        np.unpackbits(np.frombuffer(bytes.fromhex(f), np.uint8))[:n]
        for f, n in zip(frames, lengths, strict=True)
    ]
    found = navmsg.decode(to_bytes(*bits), spec, near="2024-03-20")
    elapsed = float(example.split("At t = ")[1].split()[0])
    (track,) = navmsg.evaluate(found, [found[-1].reference_time + round(elapsed * 1e9)]).values()
    assert f"| x (m) | {track.positions[0, 0]:.3f}"[:-1] in example


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        # IS-GPS-200, 20.3.3.3.1.3, 30.3.3.1.1.4 and Table 20-XII; Galileo OS SIS ICD, 5.1.12
        ("gps-lnav", ["`alert` is 1", "`ura` is 15", "| 8 | 240 to 247 |", "t = -7200 s to"]),
        ("qzss-lnav", ["`ura` is 15", "t = -3600 s to t = 3600 s.\n"]),
        ("gps-cnav", ["`alert` is 1", "`ura_ed` is -16, 15", "type 31 to 37"]),
        ("galileo-inav", ["`sisa` is 126 to 255", "t = 0 s to t = 14400 s"]),
    ],
)
def test_the_document_of_a_gnss_signal_states_its_rules_of_use(name, rules, tmp_path):
    navmsg.write_icd(name, tmp_path / "icd.md")
    text = (tmp_path / "icd.md").read_text()
    assert [rule for rule in rules if rule not in text] == []
    assert "The set holds for" not in text
    navmsg.write_icd(named("copy", name), tmp_path / "copy.md")
    assert "Rules of use" not in (tmp_path / "copy.md").read_text()
