"""The kit catches a faulty program, and names the fault."""

import json
import sys
from typing import NamedTuple
from xml.etree import ElementTree

import pytest

import navmsg
from navmsg.firmware.compiler import build_driver
from tests.firmware.helpers import needs_compiler


class Fault(NamedTuple):
    """A change to our C, and what the kit must then say."""

    spec: str
    old: str
    new: str
    diagnosis: str


FAULTS = {
    "sign extension": Fault(
        "gps-lnav",
        "field->is_signed && !fits",
        "0 && !fits",
        "sign is not extended",
    ),
    "unsigned as signed": Fault(
        "gps-lnav",
        ".bits = 32, .is_signed = 0",
        ".bits = 32, .is_signed = 1",
        "unsigned, but read as signed",
    ),
    "offset by one": Fault(
        "leo-kepler16",
        "get_bits(bytes, slot->start,",
        "get_bits(bytes, slot->start + (k == 14),",
        "offset by one",
    ),
    "32-bit integers": Fault(
        "gps-cnav",
        "(int64_t)(bits << slot->shift)",
        "(uint32_t)(bits << slot->shift)",
        "cut to 32 bits",
    ),
    "wrong LSB": Fault(
        "gps-lnav",
        "0.03125, .offset = 0.0, .unit = 1.0 }, /* crs",
        "0.0625, .offset = 0.0, .unit = 1.0 }, /* crs",
        "crs: its LSB is wrong by a factor of 2",
    ),
    "no offset": Fault(
        "gps-cnav", ".offset = 26559710.0", ".offset = 0.0", "a: its offset is left out"
    ),
    "truncation": Fault(
        "leo-kepler16",
        "steps = round(",
        "steps = trunc(",
        "truncation in place of rounding",
    ),
    "ties to even": Fault("gps-lnav", "steps = round(", "steps = rint(", "ties must round away"),
    "wrapping": Fault(
        "leo-kepler16", " || !fits(&FIELDS[k], (int64_t)steps)", "", "wrapped or clipped"
    ),
    "skipped CRC": Fault(
        "leo-kepler16",
        "} else if (bits != ",
        "} else if (slot->role == CONSTANT && bits != ",
        "check is skipped",
    ),
    "CRC polynomial": Fault("leo-kepler16", "0x1864cfbu", "0x1864cfau", "polynomial"),
    "pi": Fault("gps-lnav", "3.141592653589793", "3.1415926", "the value of π is 3.1415926"),
    "half of n_dot": Fault("gps-cnav", "0.5 * change", "1.0 * change", "n_dot counts twice"),
    "a term left out": Fault("leo-kepler18", "orbit->crc3, ", "0.0, ", "crc3 is left out"),
    "GM": Fault("galileo-inav", "398600441800000.0", "398600500000000.0", "the constant gm"),
    "rollover": Fault(
        "leo-kepler16", "((double)week - orbit->week) * WEEK", "0 * week", "rollover"
    ),
    "ten-bit week": Fault("gps-lnav", "week += rollover", "week += 0.0", "rollover"),
    "single precision": Fault(
        "leo-kepler16",
        "double E = M;",
        "M = (float)M; double E = M;",
        "single precision",
    ),
    "node from the reference time": Fault(
        "gps-lnav", "(t + orbit->time_of_week)", "t", "since the start of the week"
    ),
    "relativity": Fault(
        "gps-lnav", "state->relativity = -2.0", "state->relativity = 2.0", "wrong sign"
    ),
    "clock epoch": Fault("gps-lnav", "t + orbit->clock_lead", "t", "its own reference time"),
    "polarity": Fault("gps-cnav", "inverted <= 1", "inverted <= 0", "inverted polarity"),
    "byte alignment": Fault(
        "leo-kepler16",
        "stream->place++;",
        "stream->place += 8;",
        "only at whole bytes",
    ),
    "mixed issues": Fault(
        "gps-lnav",
        "assembler->raw[j] != assembler->raw[k]",
        "0",
        "issue of data",
    ),
    "health": Fault("gps-lnav", "health != 0", "health < 0", "unhealthy"),
}


@needs_compiler
@pytest.mark.parametrize("fault", FAULTS)
def test_the_kit_catches_and_names_a_seeded_fault(fault, tmp_path):
    name, old, new, diagnosis = FAULTS[fault]
    _, source, *_ = navmsg.generate_c(name, tmp_path)
    assert old in source.read_text()
    source.write_text(source.read_text().replace(old, new))
    result = navmsg.conform(name, [build_driver(tmp_path, ["-O0"])])
    assert not result.passed
    assert diagnosis in str(result)


@pytest.mark.parametrize(
    ("program", "timeout", "expected"),
    [
        ("import time; time.sleep(60)", "0.3s", "no reply within 0.3 s"),
        ("exit(3)", "60s", "ended, with status 3"),
        (
            "import sys\nfor _ in sys.stdin: print('\\x00<', flush=True)",
            "60s",
            "does not follow the protocol",
        ),
    ],
)
def test_a_program_that_hangs_dies_or_babbles_fails(cli, program, timeout, expected):
    options = ("--spec", "leo-kepler16", "--timeout", timeout, "--junit", "j.xml", "--json")
    report = json.loads(cli("conform", *options, "--", sys.executable, "-c", program, status=1).out)
    assert expected in report["requirements"]["unpack"]["failures"][0]["cause"]
    assert expected in ElementTree.parse("j.xml").find("testcase/failure").get("message")


def test_a_program_that_supports_nothing_does_not_conform():
    lazy = "import sys\nfor _ in sys.stdin: print('unsupported', flush=True)"
    assert not navmsg.conform("leo-kepler16", [sys.executable, "-c", lazy]).passed
