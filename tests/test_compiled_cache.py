"""A warm cache must never hide an edit, or an upgrade, of what a compiled function uses."""

import os
import subprocess
import sys
from pathlib import Path

import navmsg

FILES = {
    "__init__.py": "",
    "sizes.py": "LOVE = 0.25\nSCALE = 1.0\n",
    "inner.py": (
        "from navmsg.compiled import kernel\n"
        "from forces import sizes\n"
        "from forces.sizes import LOVE\n"
        "@kernel\n"
        "def tide(x):\n"
        "    return +LOVE * sizes.SCALE * x\n"
    ),
    "outer.py": (
        "from navmsg.compiled import compiled\n"
        "from forces.inner import tide\n"
        "@compiled\n"
        "def total(x):\n"
        "    return x + tide(x)\n"
    ),
}


def test_an_edit_to_a_called_kernel_or_a_constant_is_compiled_in(tmp_path):
    package = tmp_path / "forces"
    package.mkdir()
    for name, text in FILES.items():
        (package / name).write_text(text)

    def run():
        code = "from forces.outer import total; print(total(4.0), len(total.stats.cache_hits))"
        environment = os.environ | {"PYTHONPATH": str(Path(navmsg.__file__).parents[1])}
        output = subprocess.check_output(
            [sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment, text=True
        )
        total, hits = output.split()
        return float(total), "cached" if int(hits) else "compiled"

    def edit(name, old, new):
        (package / name).write_text((package / name).read_text().replace(old, new))

    assert run() == (5.0, "compiled")
    assert run() == (5.0, "cached")
    edit("inner.py", "+LOVE", "-LOVE")
    assert run() == (3.0, "compiled")
    edit("sizes.py", "0.25", "0.50")
    assert run() == (2.0, "compiled")
    edit("sizes.py", "1.0", "2.0")
    assert run() == (0.0, "compiled")
    for index in package.glob("__pycache__/*.nbi"):
        index.write_bytes(index.read_bytes()[:40])
    assert run() == (0.0, "compiled")
    assert run() == (0.0, "cached")
