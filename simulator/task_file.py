"""A satellite's finished task on disk, from which a run can go on."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from navmsg.arrays import Floats

# What numpy and zipfile raise for a file that is absent, empty, cut, damaged or something else.
_UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
KEY_DIGITS = 16  # hex, of the hash that names a scenario's folder of tasks
_BYTE_PARTS = ("identity", "notes", "truth", "stream")


@dataclass(frozen=True)
class TaskResult:
    tables: dict[str, Floats]
    notes: list[str]
    truth: bytes  # SP3
    stream: bytes


def task_path(out: Path, key: str, satellite: str) -> Path:
    return out / "tasks" / key / f"{satellite}.npz"


def packed(result: TaskResult, key: str, satellite: str) -> bytes:
    """The file's content, which names its scenario and satellite."""
    parts = {
        "identity": f"{key}/{satellite}".encode(),
        "notes": json.dumps(result.notes).encode(),
        "truth": result.truth,
        "stream": result.stream,
    }
    arrays = {name: np.frombuffer(part, np.uint8) for name, part in parts.items()} | result.tables
    file = io.BytesIO()
    np.savez_compressed(file, allow_pickle=False, **arrays)
    return file.getvalue()


def _arrays(path: Path) -> dict[str, Floats]:
    """Nothing unless the whole file passes its checksums."""
    if path.is_symlink() or not path.is_file():
        return {}
    try:
        with zipfile.ZipFile(path) as archive:
            return {
                name.removesuffix(".npy"): np.lib.format.read_array(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
            }
    except _UNREADABLE:
        return {}


def read_task(path: Path) -> TaskResult | None:
    """None unless the file is whole, and is that of the scenario and satellite in its path."""
    arrays = _arrays(path)
    if not all(name in arrays for name in _BYTE_PARTS):
        return None
    identity, notes, truth, stream = (arrays.pop(name).tobytes() for name in _BYTE_PARTS)
    if identity != f"{path.parent.name}/{path.stem}".encode():
        return None
    return TaskResult(arrays, json.loads(notes), truth, stream)


def is_legacy_task(path: Path) -> bool:
    """Whether navmsg 0.1.0 wrote it. Those files name no scenario, and are never used again."""
    names = _arrays(path).keys()
    return names >= {"notes", "sisre", "passes0", "rows0", "jumps0"} and "identity" not in names
