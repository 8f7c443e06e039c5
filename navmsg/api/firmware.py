"""From a spec to C, its document and its vectors, and the judging of an implementation."""

import os
import shlex
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from navmsg.catalog import SpecLike, load_spec
from navmsg.errors import NavmsgError
from navmsg.files.io import PathLike, content_suffix, write_file
from navmsg.firmware.c_code import c_files, vector_header
from navmsg.firmware.conformance import Conformance, check_program
from navmsg.firmware.document import html_document, markdown_document
from navmsg.firmware.vectors import format_vectors
from navmsg.progress import Progress, silent

STRICT_FLAGS = ("-std=c99", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror")


def _write_all(folder: PathLike, files: Mapping[str, str]) -> list[Path]:
    for name, text in files.items():
        write_file(Path(folder, name), text)
    return [Path(folder, name) for name in files]


def generate_c(spec: SpecLike, folder: PathLike) -> list[Path]:
    """Write the spec's C library, and under programs/ an example, tests and a Makefile."""
    return _write_all(folder, c_files(load_spec(spec)))


def write_vectors(spec: SpecLike, folder: PathLike) -> list[Path]:
    """Write the conformance vectors as JSON and as a C header."""
    loaded = load_spec(spec)
    name, header = vector_header(loaded)
    return _write_all(folder, {f"{loaded.name}.json": format_vectors(loaded), name: header})


def write_icd(spec: SpecLike, path: PathLike) -> None:
    """Write the interface document: HTML if the name ends in .html, and else Markdown."""
    document = html_document if content_suffix(path) in (".html", ".htm") else markdown_document
    write_file(path, document(load_spec(spec)))


def build_driver(folder: PathLike, flags: Sequence[str] = ("-O2", *STRICT_FLAGS)) -> Path:
    """Compile generated C into the program that speaks the conformance protocol."""
    root, compiler = Path(folder), shlex.split(os.environ.get("CC") or "cc")
    sources = [*root.glob("*.c"), root / "programs/protocol.c", root / "programs/driver.c"]
    command = [
        *compiler,
        *flags,
        f"-I{root}",
        *map(str, sources),
        "-lm",
        "-o",
        str(root / "driver"),
    ]
    try:
        build = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        raise NavmsgError(
            f"{compiler[0]}: {error.strerror}; install a C compiler, or set CC"
        ) from None
    if build.returncode:
        raise NavmsgError(f"{compiler[0]} failed on the generated C: {build.stderr.strip()[:600]}")
    return root / "driver"


def conform(
    spec: SpecLike,
    command: Sequence[str] | None = None,
    *,
    timeout: float = 10.0,
    progress: Progress | None = None,
) -> Conformance:
    """Test a program over the line protocol, or with no command our own C. `timeout` is for
    each reply.
    """
    loaded, report = load_spec(spec), progress or silent
    if command:
        return check_program(loaded, command, timeout, report)
    with tempfile.TemporaryDirectory() as folder:
        generate_c(loaded, folder)
        return check_program(loaded, [str(build_driver(folder))], timeout, report)
