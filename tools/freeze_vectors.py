"""Freeze the vectors of built-in specs that have none yet. Frozen ones are never rewritten."""

from pathlib import Path

import navmsg
from navmsg.files.io import write_file
from navmsg.firmware.vectors import format_vectors

FROZEN = Path(__file__).parents[1] / "tests" / "vectors"


def main() -> None:
    for spec in navmsg.builtin_specs():
        path = FROZEN / f"{spec.name}.v{spec.version}.json.gz"
        if not path.exists():
            write_file(path, format_vectors(spec))


if __name__ == "__main__":
    main()
