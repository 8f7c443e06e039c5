"""Trying mutations, one at a time, on a temporary copy of the project."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tools.mutations.catalogue import Mutation
from tools.mutations.trial import Outcome, Result, run_tests

_COPIED = ("navmsg", "simulator", "specs", "tests", "tools", "pyproject.toml")
_LABELS = {Result.FAILED: "killed", Result.PASSED: "SURVIVED", Result.BROKEN: "BROKEN"}
_SLOWDOWN = 5  # more than a busy machine causes
_START_ALLOWANCE = 20.0  # s: for imports, and fixtures whose time another file's test bore


@contextmanager
def _copy_of(root: Path) -> Iterator[Path]:
    """Files keep their times, so numba takes its compiled kernels from the copied cache."""
    with tempfile.TemporaryDirectory(prefix="navmsg-mutations-") as folder:
        for name in _COPIED:
            if (root / name).is_dir():
                # Python's own cache holds the paths of the original files.
                shutil.copytree(
                    root / name, Path(folder, name), ignore=shutil.ignore_patterns("*.pyc")
                )
            elif (root / name).is_file():
                shutil.copy2(root / name, folder)
        yield Path(folder)


@contextmanager
def _mutated(copy: Path, mutation: Mutation) -> Iterator[None]:
    path = copy / mutation.file
    source, stamp = path.read_text(encoding="utf-8"), path.stat()

    def write(text: str) -> None:
        path.write_text(text, encoding="utf-8")
        # Python would trust its cache for a file of the same size and second.
        for cached in path.parent.glob(f"__pycache__/{path.stem}.*.pyc"):
            cached.unlink()

    write(source.replace(mutation.old, mutation.new))
    try:
        yield
    finally:
        write(source)
        os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))


def _unmutated_runs(copy: Path, mutations: Sequence[Mutation]) -> dict[bool, Outcome]:
    """All the mutations' tests, by whether numba is off."""
    runs = {}
    for uncompiled in (False, True):
        tests = {test for one in mutations if one.uncompiled == uncompiled for test in one.tests}
        if tests:
            runs[uncompiled] = run_tests(copy, sorted(tests), uncompiled)
    return runs


def _time_limit(mutation: Mutation, unmutated: Outcome) -> float:
    """The seconds after which a trial is taken never to end."""
    usual = sum(took for test, took in unmutated.seconds.items() if test.startswith(mutation.tests))
    return _START_ALLOWANCE + _SLOWDOWN * usual


def try_mutations(root: Path, mutations: Sequence[Mutation]) -> bool:
    """Print what becomes of each mutation and a score, and tell whether all were killed."""
    with _copy_of(root) as copy:
        applicable = []
        for mutation in mutations:
            if fault := mutation.fault(copy):
                print(f"{'STALE':9}{mutation.name}: {fault}")
            else:
                applicable.append(mutation)
        unmutated = _unmutated_runs(copy, applicable)
        for run in unmutated.values():
            if run.result is not Result.PASSED:
                print(f"The tests must pass before any mutation, and do not: {run.detail}")
                return False
        killed = 0
        for mutation in applicable:
            limit = _time_limit(mutation, unmutated[mutation.uncompiled])
            with _mutated(copy, mutation):
                result, detail, _ = run_tests(copy, mutation.tests, mutation.uncompiled, limit)
            killed += result is Result.FAILED
            if result is Result.PASSED:
                detail = f"{mutation.old!r} became {mutation.new!r}"
            print(f"{_LABELS[result]:9}{mutation.name}: {detail}", flush=True)
    print(f"{killed} of {len(mutations)} mutations killed")
    return killed == len(mutations)
