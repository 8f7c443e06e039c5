"""Commands as real processes: pipes, a full disk, lack of memory, killed workers and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import navmsg
from tests.scenarios import write_scenario

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and sessions")

PATIENCE = 120  # s, after which a command counts as hung
WORKERS = ("--workers", "2")
DASK = (*WORKERS, "--dask", "local")


def session(leader):
    """The living processes that a command started, and itself."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if os.getsid(process.pid) == leader.pid and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


@pytest.fixture
def start(tmp_path):
    """Starts a command in a session of its own, after some Python if that is given."""
    started = []

    def call(*arguments, before=None, **streams):
        program = ["-m", "navmsg"]
        if before:
            program = ["-c", f"{before}\nfrom navmsg.cli.main import main\nmain()"]
        process = subprocess.Popen(
            [sys.executable, *program, *map(str, arguments)],
            cwd=tmp_path,
            start_new_session=True,
            # A test run in the background ignores Ctrl-C, and would pass that on.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams,
        )
        started.append(process)
        return process

    yield call
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def ending(process):
    """The exit status and the lines of standard error, once all its processes are gone."""
    _, said = process.communicate(timeout=PATIENCE)
    wait_for(lambda: not session(process))
    lines = said.decode().splitlines()
    return process.returncode, [line for line in lines if not line.startswith("Compiling")]


@pytest.fixture
def set_file(sets, tmp_path):
    navmsg.write_sets(sets, tmp_path / "sets.json")
    return tmp_path / "sets.json"


def test_a_dash_carries_the_same_bytes_as_files(start, set_file, sets, tmp_path):
    encode = start("encode", "-", "-o", "-")
    stream, _ = encode.communicate(set_file.read_bytes())
    assert stream == navmsg.encode(sets)
    decode = start("decode", "-", "--spec", "leo-kepler20", "--near", "2025-01-01", "-o", "-")
    text, _ = decode.communicate(stream)
    assert len(json.loads(text)["sets"]) == len(sets)
    assert not (tmp_path / "-").exists()


def test_a_dash_is_no_folder(cli):
    assert "--out needs a folder" in cli("simulate", "polar", "--out", "-", status=2).err


@pytest.mark.parametrize("line", ["specs", "--help", "eval sets.json --step 1s -o -"])
def test_a_reader_that_has_had_enough_is_no_failure(line, start, set_file):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*line.split(), stdout=writing)
    os.close(writing)
    assert ending(process) == (0, [])


@pytest.mark.parametrize(
    "line", ["specs", "encode sets.json -o -", "encode sets.json -o /dev/full"]
)
def test_a_full_output_gets_one_line(line, start, set_file):
    with Path("/dev/full").open("wb") as full:
        status, (said,) = ending(start(*line.split(), stdout=full))
    assert status == 2
    assert said.endswith("cannot write: No space left on device")


def test_a_file_that_cannot_grow_leaves_the_old_one(start, set_file, tmp_path):
    (tmp_path / "orbit.csv").write_text("old")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    process = start("eval", set_file, "-o", "orbit.csv", before=limit)
    assert ending(process) == (2, ["error: orbit.csv: cannot write: File too large"])
    assert (tmp_path / "orbit.csv").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_lack_of_memory_gets_one_line(start, set_file):
    limit = (
        "import resource, psutil, navmsg; navmsg.evaluate, navmsg.read_sets, navmsg.write_orbits\n"
        "most = psutil.Process().memory_info().vms + 30_000_000\n"
        "resource.setrlimit(resource.RLIMIT_AS, (most, most))"
    )
    process = start("eval", set_file, "--step", "0.01s", "-o", "orbit.sp3", before=limit)
    status, (said,) = ending(process)
    assert status == 2
    assert said.startswith("error: out of memory")


def at_work(start, folder, options):
    """A simulation of minutes, and its process that has begun to integrate an orbit."""
    slow = {"span": "2d", "step": "1min", "truth": {"gravity_degree": 120}}
    path = write_scenario(folder / "slow.toml", [f"L{number}" for number in range(10, 99)], **slow)
    process = start("simulate", path, "--out", "out", *options)

    def integrating():
        assert process.poll() is None
        for member in session(process):
            with suppress(OSError):
                if "pymsis" in Path(f"/proc/{member.pid}/maps").read_text():  # it is loaded last
                    return member
        return None

    return process, wait_for(integrating)


@pytest.mark.parametrize("options", [("--workers", "1"), WORKERS, DASK], ids=" ".join)
def test_ctrl_c_ends_a_simulation_with_one_word(options, start, tmp_path):
    process, _ = at_work(start, tmp_path, options)
    os.killpg(process.pid, signal.SIGINT)
    assert ending(process) == (130, ["interrupted"])
    assert not (tmp_path / "out/report.json").exists()


def test_ctrl_c_within_compiled_code_does_not_crash(start, tmp_path):
    """Python sees such a signal only while numba builds the result, here a named tuple."""
    program = """
import ctypes, os, typing, numba, navmsg
kill = ctypes.CDLL(None).kill
kill.argtypes = ctypes.c_int, ctypes.c_int
Pair = typing.NamedTuple("Pair", [("first", int), ("second", int)])

@numba.njit
def interrupted(pid):
    return Pair(kill(pid, 2), 0)

navmsg.load_spec = lambda name: print(interrupted(os.getpid()), "went on", file=open("on", "w"))
"""
    assert ending(start("specs", "gps-lnav", before=program)) == (130, ["interrupted"])
    assert not (tmp_path / "on").exists()


@pytest.mark.parametrize("options", [WORKERS, DASK], ids=" ".join)
def test_a_killed_worker_gets_one_line(options, start, tmp_path):
    process, worker = at_work(start, tmp_path, options)
    assert worker.pid != process.pid
    worker.kill()
    status, (said,) = ending(process)
    assert status == 2
    assert said.startswith("error: a worker process was killed")


def test_a_dask_worker_that_is_killed_as_it_starts_is_not_waited_for(start, tmp_path):
    path = write_scenario(tmp_path / "s.toml")
    process = start("simulate", path, "--out", "out", "--dask", "local")

    def spawned():
        return [child for child in session(process) if "--multiprocessing-fork" in child.cmdline()]

    wait_for(spawned)[0].kill()
    status, (said,) = ending(process)
    assert status == 2
    assert said.startswith("error: a worker process was killed")


def test_workers_end_with_a_command_that_is_killed(start, tmp_path):
    process, _ = at_work(start, tmp_path, WORKERS)
    process.kill()
    assert ending(process) == (-signal.SIGKILL, [])


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("demo", "navmsg-demo/report.html"),
        ("design --altitude 1000 --sisre 50cm --quantiser round -o own.toml", "own.toml"),
        ("simulate s.toml --out out --workers 2", "out/truth/L02.sp3"),
    ],
)
def test_a_users_own_simulator_module_is_not_ours(line, output, start, tmp_path):
    (tmp_path / "simulator.py").write_text("raise SystemExit('the wrong module')")
    write_scenario(tmp_path / "s.toml", ["L01", "L02"])
    status, said = ending(start(*line.split()))
    assert status == 0, said
    assert (tmp_path / output).exists()
