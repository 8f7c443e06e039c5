"""A new check, or a new kind of set, is one new file: shown in a copy of the package."""

import binascii
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import navmsg
from tests.helpers import edited_text

CRC16_FILE = """
import binascii

from navmsg.codec.checks.declaration import Check


def crc16(bits):
    return binascii.crc_hqx(bits.to_bytes((bits.bit_length() + 7) // 8), 0)


CHECK = Check(name="crc16", bits=16, compute=crc16, is_crc=True)
"""

BEACON_FILE = """
from navmsg.codec.kinds.declaration import SetKind

BEACON = SetKind(
    name="beacon",
    title="beacon delay",
    parameters={"a0": "s"},
    c_tag="BEACON",
    values_at=lambda epoch, known: {"a0": 0.0},
)
"""

BEACON_MESSAGE = """
[[message]]
name = "beacon"
type = 2
set = "beacon"
fields = [
  { name = "week", bits = 13, parameter = "week" },
  { name = "tot", bits = 20, unit = "s", parameter = "time_of_week" },
  { name = "a0", bits = 16, signed = true, lsb = "2^-35", unit = "s", parameter = "a0" },
]
"""

# Encodes one set, and decodes it as sent and with one wrong bit.
ROUND_TRIP = """
import json
import sys

import navmsg

kind, raw = json.loads(sys.argv[1])
spec = navmsg.load_spec("mine.toml")
zeros = dict.fromkeys(spec.layouts[kind].fields, 0)
stream = spec.encode([navmsg.ParameterSet(spec, zeros | raw, kind)])
(decoded,) = spec.decode(stream)
damaged = bytearray(stream)
damaged[9] ^= 1
result = {
    "stream": stream.hex(),
    "kind": decoded.kind,
    "values": dict(decoded.values),
    "rejected": spec.decode(damaged).counts.rejected_frames,
    "built_in_fingerprint": navmsg.load_spec("leo-kepler16").fingerprint,
}
print(json.dumps(result))
"""


def round_trip_with_new_file(folder, path, source, spec_text, kind, raw):
    """Add one file to a copy of navmsg, and run ROUND_TRIP with that copy."""
    package = Path(navmsg.__file__).parent
    shutil.copytree(package, folder / "navmsg", ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copytree(Path(__file__).parents[2] / "specs", folder / "specs")
    (folder / path).write_text(source)
    (folder / "mine.toml").write_text(spec_text)
    finished = subprocess.run(
        [sys.executable, "-c", ROUND_TRIP, json.dumps([kind, raw])],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    result = json.loads(finished.stdout)
    assert result["built_in_fingerprint"] == navmsg.load_spec("leo-kepler16").fingerprint
    return result


def test_a_new_check_is_one_new_file(tmp_path):
    text = edited_text(
        "leo-kepler16", ('bits = 24, check = "crc24q"', 'bits = 16, check = "crc16"')
    )
    result = round_trip_with_new_file(
        tmp_path, "navmsg/codec/checks/crc16.py", CRC16_FILE, text, "ephemeris", {"issue": 201}
    )
    assert binascii.crc_hqx(bytes.fromhex(result["stream"]), 0) == 0
    assert result["values"]["issue"] == 201
    assert result["rejected"] == 1
    with pytest.raises(navmsg.SpecError, match="unknown check 'crc16'"):
        navmsg.load_spec(tmp_path / "mine.toml")


def test_a_new_kind_of_set_is_one_new_file(tmp_path):
    text = edited_text("leo-kepler16") + BEACON_MESSAGE
    result = round_trip_with_new_file(
        tmp_path,
        "navmsg/codec/kinds/beacon.py",
        BEACON_FILE,
        text,
        "beacon",
        {"week": 2300, "a0": -96},
    )
    assert result["kind"] == "beacon"
    assert result["values"]["week"] == 2300
    assert result["values"]["a0"] == -96 * 2**-35
    assert result["rejected"] == 1
    with pytest.raises(navmsg.SpecError, match="unknown set 'beacon'"):
        navmsg.load_spec(tmp_path / "mine.toml")
