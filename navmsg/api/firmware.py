"""From a spec to C, its document and its vectors, and the judging of an implementation."""

import shlex
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from navmsg.api.set_files import read_sets
from navmsg.catalog import SpecLike, load_spec
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.files.io import PathLike, content_suffix, write_file
from navmsg.firmware.board import Board, SerialSettings
from navmsg.firmware.c_code import c_files, vector_header
from navmsg.firmware.compiler import build_driver
from navmsg.firmware.conformance import Conformance, run_cases
from navmsg.firmware.document import html_document, markdown_document
from navmsg.firmware.profiles import Profile
from navmsg.firmware.program import Link, Program
from navmsg.firmware.random_cases import random_cases
from navmsg.firmware.recorded_cases import recorded_cases
from navmsg.firmware.vectors import format_vectors, make_cases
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


def _printable(name: str) -> str:
    """A file's name may hold what XML and UTF-8 cannot."""
    return "".join(character if character.isprintable() else "?" for character in name)


def conform(
    spec: SpecLike,
    command: Sequence[str] | None = None,
    *,
    timeout: float = 10.0,
    progress: Progress | None = None,
    profile: str = "full",
    random: int = 0,
    seed: int = 0,
    recordings: Sequence[PathLike] | Mapping[str, Iterable[ParameterSet]] = (),
    serial: PathLike | None = None,
    baud: int = 115_200,
    line_end: str = "lf",
    rtscts: bool = False,
    longest_request: int | None = None,
) -> Conformance:
    """Test a program or a board over the line protocol of the interface document.

    spec: a built-in spec's name, a spec file, or a `Spec`.
    command: the program and its arguments. Without one or `serial`, our own C is built and tested.
    timeout: the seconds to wait for each reply, and for a board to start.
    progress: called with the share of the cases that is done, from 0 to 1.
    profile: the requests that must be answered: "full", "receiver", "position-only",
        "decode-only", "encode-only", "integers-only" or "no-channel-code". Several with commas
        between narrow each other.
    random: so many rounds of random cases are added, each with a frame, field, stream and orbit.
    seed: of those rounds.
    recordings: files that `read_sets` reads, whose sets make further cases; or sets by any name.
    serial: the serial port of a board, such as "/dev/ttyUSB0" or "COM3".
    baud: its bits a second.
    line_end: what ends a request on that port: "lf", "cr" or "crlf".
    rtscts: whether that port has hardware flow control.
    longest_request: the characters that the board can take in a line. Longer cases are not run.

    Returns the outcome of each requirement. Its `verdict` is "pass", "fail", or "incomplete" if a
    case of the profile was not run. For example:

        result = navmsg.conform("leo-kepler20", ["./receiver", "--test"], profile="receiver")
        Path("report.html").write_text(result.to_html(), encoding="utf-8")
        assert result.passed, str(result)
    """
    loaded, chosen = load_spec(spec), Profile(profile)
    if command and serial:
        raise NavmsgError("give either a command or a serial port")
    if random < 0:
        raise NavmsgError(f"the number of random rounds cannot be {random}")
    if isinstance(recordings, str | Path):
        recordings = [recordings]
    if not isinstance(recordings, Mapping):
        recordings = {str(path): read_sets(path, loaded) for path in recordings}

    cases = [*make_cases(loaded), *random_cases(loaded, random, seed)]
    recorded_sets = {}
    for source, sets in recordings.items():
        label = _printable(source)
        further_cases, recorded_sets[label] = recorded_cases(loaded, label, sets)
        cases += further_cases

    connect: Callable[[], Link]
    with tempfile.TemporaryDirectory() as folder:
        if serial:
            settings = SerialSettings(str(serial), baud, line_end, rtscts, longest_request)
            name, connect = f"{serial} at {baud} baud", partial(Board, settings, timeout)
        elif command:
            name, connect = shlex.join(map(str, command)), partial(Program, command, timeout)
        else:
            generate_c(loaded, folder)
            driver = str(build_driver(folder))
            name, connect = "the generated C", partial(Program, [driver], timeout)
        outcomes = run_cases(loaded, cases, connect, chosen, progress or silent)
    return Conformance(
        loaded.name,
        outcomes,
        fingerprint=loaded.fingerprint,
        profile=chosen.name,
        implementation=_printable(name),
        random_rounds=random,
        seed=seed if random else None,
        recordings=recorded_sets,
    )
