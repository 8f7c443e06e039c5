"""The memory that a command takes on a long real orbit."""

import json
import re
import subprocess
import sys

import pytest

from tools.data import LEO_FILES


def python(code, *arguments):
    return subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ten_days_of_sentinel_3a_take_under_500_mb(data, tmp_path):
    report, status = python(
        "import sys; from navmsg.cli.main import run; run(sys.argv[1:]);"
        "print(open('/proc/self/status').read())",
        *("roundtrip", data / LEO_FILES["Sentinel-3A"], "--spec", "leo-kepler20", "--json"),
        *("--out", tmp_path),
    ).split("\n", 1)
    assert json.loads(report)["sets"] == 1309
    (peak_kb,) = re.findall(r"VmHWM:\s*(\d+)", status)
    assert int(peak_kb) < 500_000
