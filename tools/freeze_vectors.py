"""Freeze the vectors of built-in specs that have none yet. Frozen ones are never rewritten.

It also renews the index of first bytes, by which a stream's spec is found.
"""

import json
from pathlib import Path

import navmsg
from navmsg.catalog import FIRST_BYTES_FILE, builtin_folder
from navmsg.files.io import write_file
from navmsg.firmware.vectors import format_vectors

FROZEN = Path(__file__).parents[1] / "tests" / "vectors"
_INDEXED_BITS = 24  # preamble and spec_id


def _write_first_bytes() -> None:
    index = {}
    for spec in navmsg.builtin_specs():
        value, bits = spec.sync
        if bits >= _INDEXED_BITS:
            index[spec.name] = f"{value >> (bits - _INDEXED_BITS):06X}"
    write_file(builtin_folder() / FIRST_BYTES_FILE, json.dumps(index, indent=1) + "\n")


def main() -> None:
    for spec in navmsg.builtin_specs():
        path = FROZEN / f"{spec.name}.v{spec.version}.json.gz"
        if not path.exists():
            write_file(path, format_vectors(spec))
    _write_first_bytes()


if __name__ == "__main__":
    main()
