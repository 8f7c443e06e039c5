"""The folder of a run: one run at a time, and new results in place of the old only when whole."""

import json
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from navmsg.errors import NavmsgError, count, warn
from navmsg.files.io import write_file

from . import ownership
from .ownership import REPORTS, digest, is_plain_file
from .task_file import is_legacy_task, read_task

_PRIVATE = ".navmsg-simulate"  # holds the lock, the manifest and the draft


class OutputFolder:
    """Results are written under `draft`, and `publish` moves them into place."""

    def __init__(self, path: Path, inputs: Sequence[Path]) -> None:
        self.path = path
        self.draft = path / _PRIVATE / "draft"
        self._inputs = {_inode(file) for file in inputs if file.exists()}
        self._manifest_path = path / _PRIVATE / "manifest.json"
        stored = ownership.read_manifest(self._manifest_path)
        self._manifest = stored or ownership.manifest_from_tasks(path)
        # Files that look like those of navmsg 0.1.0 may be replaced, but only sure ones removed.
        likely, sure = ownership.legacy_files(path)
        self._legacy = {name: digest(path / name) for name in likely - self._manifest.keys()}
        self._manifest |= {name: [self._legacy[name]] for name in sure & self._legacy.keys()}

    def _is_ours(self, name: str) -> bool:
        """Whether we wrote the file, and it has not changed since."""
        path = self.path / name
        return is_plain_file(path) and digest(path) in self._manifest.get(name, ())

    def _may_replace(self, name: str) -> bool:
        path = self.path / name
        if not is_plain_file(path):
            return False
        if path.stat().st_size == 0 or self._is_ours(name):
            return True
        if name in REPORTS:  # another command writes both
            return ownership.has_our_report(self.path) and not self._is_ours("report.html")
        return digest(path) == self._legacy.get(name)

    def check(self, names: Iterable[str]) -> None:
        """Refuse to write these files if that would cost the user one."""
        for name in names:
            path = self.path / name
            if not path.exists() and not path.is_symlink():
                continue
            if path.exists() and _inode(path) in self._inputs:
                raise NavmsgError(f"{path}: the output would replace an input")
            if not self._may_replace(name):
                raise NavmsgError(
                    f"{path}: the simulator did not write this file, or it has changed since;"
                    " move it away, or choose another folder"
                )

    def publish(self, names: Sequence[str], key: str | None) -> None:
        """Move the drafts into place, and then remove what is left of other scenarios' runs."""
        self.check(names)
        written = {name: [digest(self.draft / name)] for name in names}
        for folder in {(self.path / name).parent for name in names}:
            folder.mkdir(exist_ok=True)
        # A run that is killed midway leaves old files and new, and we must know both as ours.
        old_and_new = {name: [*self._manifest.get(name, ()), *written[name]] for name in names}
        write_file(self._manifest_path, json.dumps(self._manifest | old_and_new, indent=1))
        with _uninterrupted():
            for name in names:
                shutil.move(self.draft / name, self.path / name)
            self._remove_results(sorted({*self._manifest, *self._legacy} - written.keys()))
            write_file(self._manifest_path, json.dumps(written, indent=1))
        self._remove_tasks(keep_key=key)

    def _remove_results(self, names: Sequence[str]) -> None:
        kept = []
        for name in names:
            path = self.path / name
            if self._is_ours(name) and _inode(path) not in self._inputs:
                path.unlink()
            elif path.exists():
                kept.append(path)
        if kept:
            warn(
                f"kept {count(len(kept), 'file')} of an earlier run, changed since or used as"
                f" input, such as {kept[0]}"
            )

    def _remove_tasks(self, keep_key: str | None) -> None:
        for path in list(ownership.task_files(self.path)):
            if path.parent.name != keep_key and (read_task(path) or is_legacy_task(path)):
                path.unlink()
                with suppress(OSError):  # it holds more
                    path.parent.rmdir()


def _inode(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and a termination take effect afterwards."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    previous_handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])


def _try_lock(file: IO[bytes]) -> bool:
    """The system releases the lock when its process ends, however that ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError as error:
        warn(f"{file.name}: cannot lock ({error.strerror}); start no second run in this folder")
    return True


@contextmanager
def claimed(path: Path, inputs: Sequence[Path]) -> Iterator[OutputFolder]:
    """The folder, for this run alone. `inputs` are never replaced or removed."""
    try:
        (path / _PRIVATE).mkdir(parents=True, exist_ok=True)
        with (path / _PRIVATE / "lock").open("ab") as lock:
            if not _try_lock(lock):
                raise NavmsgError(
                    f"{path}: another simulation is running in this folder; wait for it, or"
                    " choose another folder"
                )
            folder = OutputFolder(path, inputs)
            try:
                yield folder
            finally:
                shutil.rmtree(folder.draft, ignore_errors=True)
    except OSError as error:
        if error.filename is None:
            raise
        raise NavmsgError(f"{error.filename}: cannot write: {error.strerror}") from None
