"""The wheel and the manual, used as a stranger would."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import navmsg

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
