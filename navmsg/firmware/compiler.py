"""Building the generated C with the host's compiler."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path

from navmsg.errors import NavmsgError
from navmsg.files.io import PathLike

STRICT_FLAGS = ("-std=c99", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror")
_SHOWN_CHARACTERS = 600  # of the compiler's complaint


def build_driver(folder: PathLike, flags: Sequence[str] = ("-O2", *STRICT_FLAGS)) -> Path:
    """Compile generated C into the program that speaks the conformance protocol."""
    root = Path(folder)
    driver = root / "driver"
    compiler, *options = shlex.split(os.environ.get("CC") or "cc")
    sources = [*root.glob("*.c"), root / "programs/protocol.c", root / "programs/driver.c"]
    command = [compiler, *options, *flags, f"-I{root}", *map(str, sources), "-lm", f"-o{driver}"]
    try:
        build = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        message = f"{compiler}: {error.strerror}; install a C compiler, or set CC"
        raise NavmsgError(message) from None
    if build.returncode != 0:
        complaint = build.stderr.strip()[:_SHOWN_CHARACTERS]
        raise NavmsgError(f"{compiler} failed on the generated C: {complaint}")
    return driver
