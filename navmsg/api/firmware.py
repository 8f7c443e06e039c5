"""From a spec to C, its document and its vectors, and the judging of an implementation."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from navmsg.catalog import SpecLike, load_spec
from navmsg.files.io import PathLike, content_suffix, write_file
from navmsg.firmware.c_code import c_files, vector_header
from navmsg.firmware.compiler import build_driver
from navmsg.firmware.conformance import Conformance, check_program
from navmsg.firmware.document import html_document, markdown_document
from navmsg.firmware.vectors import format_vectors
from navmsg.progress import Progress, silent


def _write_all(folder: PathLike, files: Mapping[str, str]) -> list[Path]:
    for name, text in files.items():
        write_file(Path(folder, name), text)
    return [Path(folder, name) for name in files]


def generate_c(spec: SpecLike, folder: PathLike) -> list[Path]:
    """Write the spec's C library, and under programs/ an example, tests and a Makefile.

    spec: a built-in spec's name, a spec file, or a `Spec`.
    folder: where to write; it is made if need be.

    Returns the paths of the files, with the library's header and source first. For example:

        header, source, *programs = navmsg.generate_c("leo-kepler20", "firmware")
    """
    return _write_all(folder, c_files(load_spec(spec)))


def write_vectors(spec: SpecLike, folder: PathLike) -> list[Path]:
    """Write the conformance vectors as JSON and as a C header, and return those two paths.

    spec: a built-in spec's name, a spec file, or a `Spec`.
    folder: where to write; it is made if need be.

    For example:

        json_file, header = navmsg.write_vectors("leo-kepler20", "vectors")
    """
    loaded = load_spec(spec)
    header_name, header = vector_header(loaded)
    return _write_all(folder, {f"{loaded.name}.json": format_vectors(loaded), header_name: header})


def write_icd(spec: SpecLike, path: PathLike) -> None:
    """Write the interface document.

    spec: a built-in spec's name, a spec file, or a `Spec`.
    path: the file, which is HTML if its name ends in .html, and else Markdown.

    For example:

        navmsg.write_icd("leo-kepler20", "icd.html")
    """
    document = html_document if content_suffix(path) in (".html", ".htm") else markdown_document
    write_file(path, document(load_spec(spec)))


def conform(
    spec: SpecLike,
    command: Sequence[str] | None = None,
    *,
    timeout: float = 10.0,
    progress: Progress | None = None,
) -> Conformance:
    """Test a program over the line protocol of the interface document.

    spec: a built-in spec's name, a spec file, or a `Spec`.
    command: the program and its arguments. Without one, our own C is built and tested.
    timeout: the seconds to wait for each reply.
    progress: called with the share of the cases that is done, from 0 to 1.

    Returns the outcome of each requirement. For example:

        result = navmsg.conform("leo-kepler20", ["./receiver", "--test"])
        assert result.passed, str(result)
    """
    loaded = load_spec(spec)
    report = progress or silent
    if command:
        return check_program(loaded, command, timeout, report)
    with tempfile.TemporaryDirectory() as folder:
        generate_c(loaded, folder)
        return check_program(loaded, [str(build_driver(folder))], timeout, report)
