"""The wheel and the manual, used as a stranger would."""

import json
import os
import re
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.files.io import write_file
from navmsg.geo.time import SECOND, parse_time
from simulator.truth import Elements, Physics, integrate, simulate_orbit

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "zipfile", "-e", wheel, tmp_path / "site"], check=True)
    code = "import navmsg.cli.main as m; assert 'site' in m.__file__.split('navmsg')[-2]; m.main()"
    output = subprocess.check_output(
        [sys.executable, "-c", code, "demo", "--json"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
    )
    assert json.loads(output)["sets"] == 143


@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text()], ids=lambda p: p.name
)
def test_the_manuals_python_examples_run(page, orbit, cli, capsys):
    navmsg.write_orbits(orbit, "navmsg-demo/orbit.sp3")
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", page.read_text())), {})
    assert capsys.readouterr().out


def write_the_readers_own_files():
    start, day = parse_time("2025-01-01"), 86_400 * SECOND
    times = start + np.arange(0, 4 * day, 300 * SECOND)
    galileo = integrate(
        Elements(23_222e3, 0.98), times, Physics(12, box_wing=(15e-9, 4.6e-9, 85e-9))
    )
    for name, rows in (
        ("day1", slice(288)),
        ("day2", slice(288, 576)),
        ("later", slice(576, None)),
    ):
        navmsg.write_orbits(navmsg.Orbits({"E01": galileo[rows]}), f"{name}.sp3")
    gps = simulate_orbit(20_182e3, 0.96, span="8h", step="5min", satellite="G05")
    navmsg.write_orbits(gps, "precise.sp3")
    shutil.copy(ROOT / "tests/samples/gps.txt", "receiver.log")


def shell_examples(page):
    blocks = re.findall(r"(?s)```sh\n(.*?)```", page.read_text())
    return [line for block in blocks for line in block.splitlines() if line.startswith("navmsg ")]


# test_worked_example.py runs that page, among the files that it needs.
COMMAND_PAGES = [p for p in PAGES if shell_examples(p) and p.name != "worked-example.md"]


@pytest.mark.parametrize("page", COMMAND_PAGES, ids=lambda p: p.name)
def test_the_manuals_commands_run(page, cli, tmp_path):
    cli("demo")
    if page.name in ("long-term.md", "signals.md"):
        write_the_readers_own_files()
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    for line in shell_examples(page):
        done = subprocess.run(
            line, shell=True, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, f"{line}: {done.stderr}"


def test_with_nowhere_to_cache_it_says_that_it_compiles_and_works(orbit, tmp_path):
    navmsg.write_sets(navmsg.fit(orbit, "leo-kepler20"), tmp_path / "s.json")
    code = (
        "import numba.core.caching as c; c.CacheImpl._locator_classes.clear()\n"
        "from navmsg.cli.main import main; main()"
    )
    command = [sys.executable, "-c", code, "eval", "s.json", "--step", "0.5s", "-o", "o.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stderr.count("Compiling for this machine") == 1


def test_decoding_a_longer_stream_takes_no_more_memory(sets, cli, monkeypatch):
    monkeypatch.setattr("navmsg.files.io.CHUNK", 1 << 12)
    monkeypatch.setattr("navmsg.formats.messages.set_reader.CHUNK", 1 << 12)
    Path("s.bin").write_bytes(navmsg.encode(sets) * 100)
    cli("decode", "s.bin", "-o", "s.json")  # loads all that is needed, which is slow if traced
    peaks = []
    for copies in (3, 30):
        Path("s.bin").write_bytes(navmsg.encode(sets) * copies)
        tracemalloc.start()
        cli("decode", "s.bin", "-o", "s.json")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert navmsg.read_sets("s.json") == sets
    assert peaks[1] < 1.3 * peaks[0]


def test_an_interrupted_output_leaves_the_old_file(tmp_path):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_file(tmp_path / "out", pieces())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
