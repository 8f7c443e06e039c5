"""Telling the files that the simulator wrote from a user's own."""

import hashlib
import json
import re
from collections.abc import Iterator
from pathlib import Path

from .task_file import KEY_DIGITS, is_legacy_task, read_task

REPORTS = ("report.json", "report.html")
SPACE_FILES = ("gnss.sp3", "truth.sp3", "observations.rnx", "orbit.sp3")

Manifest = dict[str, list[str]]
"""Paths within the output folder, each with the SHA-256 of what we have written there."""

_SATELLITE_FILE = re.compile(r"truth/[^/\\]+\.sp3|streams/[^/\\]+\.bin")
_HEADER_BYTES = 4096


def satellite_files(name: str) -> tuple[str, str]:
    """Its truth and its stream, within the output folder."""
    return f"truth/{name}.sp3", f"streams/{name}.bin"


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def read_manifest(path: Path) -> Manifest | None:
    """None if it is absent or damaged. It can claim only names of the kind that we write."""
    try:
        entries = json.loads(path.read_bytes()).items()
        return {
            name: list(digests)
            for name, digests in entries
            if name in (*REPORTS, *SPACE_FILES) or _SATELLITE_FILE.fullmatch(name)
        }
    except (OSError, ValueError, AttributeError, TypeError):
        return None


def task_files(out: Path) -> Iterator[Path]:
    """The files that are named like tasks, in folders that are named like a scenario's key."""
    for folder in out.glob("tasks/" + "[0-9a-f]" * KEY_DIGITS):
        if not folder.is_symlink():
            yield from folder.glob("*.npz")


def manifest_from_tasks(out: Path) -> Manifest:
    """In place of one that is lost: each task holds the files that were written from it."""
    manifest: Manifest = {}
    for path in task_files(out):
        if task := read_task(path):
            truth, stream = satellite_files(path.stem)
            for name, data in {truth: task.truth, stream: task.stream}.items():
                manifest.setdefault(name, []).append(hashlib.sha256(data).hexdigest())
    return manifest


def _header_holds(path: Path, mark: bytes) -> bool:
    if not is_plain_file(path):
        return False
    with path.open("rb") as file:
        return mark in file.read(_HEADER_BYTES)


def _is_our_sp3(path: Path) -> bool:
    return _header_holds(path, b"/* Written by navmsg.")


def has_our_report(out: Path) -> bool:
    """Whether report.html is a page of any navmsg command, all of which replace each other's."""
    return _header_holds(out / "report.html", b".tables { display: flex;")


def legacy_files(out: Path) -> tuple[set[str], set[str]]:
    """What navmsg 0.1.0, which kept no manifest, seems to have written; and what it surely did.

    It wrote each task's file last, so a newer truth or stream may be somebody else's.
    """
    likely, sure = set(), set()
    for task in filter(is_legacy_task, task_files(out)):
        truth, stream = satellite_files(task.stem)
        candidates = []
        if _is_our_sp3(out / truth):
            candidates.append(truth)
        if is_plain_file(out / stream):
            candidates.append(stream)
        for name in candidates:
            likely.add(name)
            if (out / name).stat().st_mtime_ns <= task.stat().st_mtime_ns:
                sure.add(name)
    if _header_holds(out / "observations.rnx", b"\nnavmsg "):
        likely |= {name for name in SPACE_FILES if _is_our_sp3(out / name)} | {"observations.rnx"}
    return likely, sure
