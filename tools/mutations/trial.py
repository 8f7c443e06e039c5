"""One run of pytest on a copy of the project, in a process of its own."""

import gc
import multiprocessing
import os
import resource
import sys
from collections.abc import Mapping, Sequence
from enum import Enum
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import pytest

from tools.mutations import time_limit

# Imported once, by the process that every trial is forked from: that saves each two seconds.
_LIBRARIES = [
    *("pytest", "hypothesis", "numba", "numba.np.arrayobj", "numba.np.linalg", "scipy.linalg"),
    *("scipy.integrate", "scipy.optimize", "scipy.sparse.linalg", "scipy.spatial.transform"),
    *("allantools", "brahe", "construct", "erfa", "jinja2", "joblib", "pymsis", "pyrtklib"),
    *("matplotlib.figure", "rich.console", "typer"),
]
_LOG = "pytest.log"
_LONGEST_TRIAL = 1200  # s: enough to compile every kernel and run every listed test
_MOST_MEMORY = 2 * 2**30  # bytes: a wrong operator can ask for all that the machine has
# These show that the code is malformed, and not that a test knows the right answer.
_MALFORMED = (ImportError, NameError, SyntaxError)


class Result(Enum):
    PASSED = "passed"
    FAILED = "failed"
    BROKEN = "broken"  # no test came to a verdict


class Outcome(NamedTuple):
    result: Result
    detail: str = ""
    seconds: Mapping[str, float] = MappingProxyType({})
    """What each test took, if all passed."""


class _Verdict:
    """A plugin for pytest that keeps the first failure."""

    def __init__(self) -> None:
        self.failure: Outcome | None = None
        self.passes = 0
        self.seconds: dict[str, float] = {}

    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
        self.seconds[item.nodeid] = self.seconds.get(item.nodeid, 0.0) + call.duration
        if call.excinfo is None:
            self.passes += call.when == "call"
        elif self.failure is None and not call.excinfo.errisinstance(pytest.skip.Exception):
            result = Result.BROKEN if call.excinfo.errisinstance(_MALFORMED) else Result.FAILED
            self.failure = Outcome(result, f"{item.nodeid}: {call.excinfo.typename}")

    def pytest_exception_interact(
        self, node: pytest.Item | pytest.Collector, call: pytest.CallInfo[object]
    ) -> None:
        """A test file can fail as it is read, on a value that it works out for all its tests."""
        unreadable = (*_MALFORMED, pytest.Collector.CollectError)
        if call.when == "collect" and call.excinfo and not call.excinfo.errisinstance(unreadable):
            self.failure = Outcome(Result.FAILED, f"{node.nodeid}: {call.excinfo.typename}")


def _enter(copy: Path, uncompiled: bool) -> None:
    """Make this process, and any that it starts, see the copy alone and no real data."""
    os.chdir(copy)
    os.environ["PYTHONPATH"] = str(copy)
    os.environ["NAVMSG_DATA"] = str(copy / "no-data")
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    sys.path.insert(0, str(copy))
    for name in list(sys.modules):
        if name.partition(".")[0] in ("navmsg", "simulator", "tests", "tools"):
            del sys.modules[name]
    if uncompiled:
        os.environ["NUMBA_DISABLE_JIT"] = "1"
        import_module("numba.core.config").reload_config()
        sys.modules["navmsg.dynamics.lanes"] = import_module("tools.mutations.plain_lanes")


def _run_pytest(copy: Path, tests: Sequence[str]) -> Outcome:
    verdict = _Verdict()
    options = ["--exitfirst", "--quiet", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
    status = pytest.main([*options, f"--basetemp={copy / 'scratch'}", *tests], plugins=[verdict])
    if verdict.failure:
        return verdict.failure
    if status == pytest.ExitCode.OK and verdict.passes:
        return Outcome(Result.PASSED, seconds=verdict.seconds)
    sys.stdout.flush()
    last_lines = (copy / _LOG).read_text().strip().splitlines()[-3:]
    return Outcome(Result.BROKEN, "no test ran: " + " ".join(last_lines))


def _trial(
    copy: Path, tests: Sequence[str], uncompiled: bool, limit: float | None, answer: Connection
) -> None:
    with (copy / _LOG).open("w") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        os.dup2(log.fileno(), sys.stderr.fileno())
    gc.freeze()  # or each collection would walk, and so copy, all that the libraries hold
    _enter(copy, uncompiled)
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    if limit is not None:
        time_limit.end_process_after(limit)
    result, detail, seconds = _run_pytest(copy, tests)
    # In built-in types, since this module is no longer importable.
    answer.send((result.value, detail, dict(seconds)))


def run_tests(
    copy: Path, tests: Sequence[str], uncompiled: bool, limit: float | None = None
) -> Outcome:
    """Run some tests of a copy of the project, up to the first that fails.

    They also fail by taking more than `limit` seconds.
    """
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LIBRARIES)
    receiving, sending = context.Pipe(duplex=False)
    process = context.Process(target=_trial, args=(copy, tests, uncompiled, limit, sending))
    process.start()
    sending.close()
    try:
        if receiving.poll(_LONGEST_TRIAL):
            value, detail, seconds = receiving.recv()
            return Outcome(Result(value), detail, seconds)
        return Outcome(Result.BROKEN, f"the tests did not end in {_LONGEST_TRIAL} s")
    except EOFError:
        process.join()
        if limit is not None and process.exitcode == -time_limit.SIGNAL:
            return Outcome(Result.FAILED, f"the tests did not end in {limit:.0f} s")
        return Outcome(Result.BROKEN, "the tests' process died")
    finally:
        process.kill()
        process.join()
