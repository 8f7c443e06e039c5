"""Public names load on first use, and bring only what they need."""

import subprocess
import sys

import navmsg


def test_a_receiver_loads_neither_fitter_nor_plots(sets, tmp_path):
    (tmp_path / "stream.bin").write_bytes(navmsg.encode(sets))
    program = (
        "import navmsg, sys; sets = navmsg.read_sets(sys.argv[1]);"
        "assert navmsg.evaluate(sets, '2025-01-01T01:00'); print(*sys.modules)"
    )
    command = [sys.executable, "-c", program, tmp_path / "stream.bin"]
    loaded = subprocess.check_output(command, text=True).split()
    assert "navmsg.models" in loaded
    assert not {"navmsg.fitting", "matplotlib", "scipy", "numba"}.intersection(loaded)


def test_every_public_name_loads():
    assert all(getattr(navmsg, name).__name__ == name for name in navmsg.__all__)
