"""The commands for those who implement a message, and those who test them."""

import json
import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, show
from navmsg.errors import NavmsgError, count

Folder = Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write into.")]


def generate_c(spec: opt.SpecName, output: Folder) -> None:
    """Write C99 that decodes, encodes and evaluates a spec."""
    header, source, *_ = navmsg.generate_c(spec, output)
    note(f"{source} and {header.name}; test them with: make -C {output / 'programs'} test")


def icd(spec: opt.SpecName, output: opt.Output) -> None:
    """Write the interface document, as Markdown or, for .html, HTML."""
    navmsg.write_icd(spec, output)
    note(f"{output}: the interface document of {spec}")


def vectors(spec: opt.SpecName, output: Folder) -> None:
    """Write conformance vectors, as JSON and as a C header."""
    note(" and ".join(map(str, navmsg.write_vectors(spec, output))))


def conform(
    spec: opt.SpecName,
    command: Annotated[
        list[str] | None, Argument(metavar="[-- COMMAND...]", help="The program to test.")
    ] = None,
    own: Annotated[bool, Option("--self", help="Build our own C and test that.")] = False,
    timeout: Annotated[str, Option(metavar="DURATION", help="For each reply.")] = "10s",
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    as_json: opt.AsJson = False,
) -> None:
    """Test an implementation over the line protocol."""
    from navmsg.files.io import write_file
    from navmsg.geo.time import SECOND, parse_duration

    if bool(command) == own:
        raise NavmsgError("give either --self, or a command after --")
    seconds = parse_duration(f"{timeout}s" if timeout[-1:].isdigit() else timeout) / SECOND
    with progress_bar("Testing") as progress:
        result = navmsg.conform(spec, command, timeout=min(seconds, 1e6), progress=progress)
    if junit:
        write_file(junit, result.to_junit())
    show(result, as_json)
    raise Exit(int(not result.passed))


def explain(
    digits: Annotated[list[str], Argument(metavar="HEX", help="A frame, from its first bit.")],
    spec: opt.StreamSpec = None,
    as_json: opt.AsJson = False,
) -> None:
    """Show a frame field by field, even a damaged one."""
    from navmsg.accuracy.tables import Table
    from navmsg.firmware.explanation import explain_frame

    text = re.sub(r"0[xX]|[\s:,]", "", " ".join(digits))
    if stray := re.search(r"[^0-9a-fA-F]", text):
        raise NavmsgError(
            f"digit {stray.start() + 1} of the frame is {stray[0]!r}, which is not hex"
        )
    specs = [navmsg.load_spec(spec)] if spec else navmsg.builtin_specs()
    frame = explain_frame(bytes.fromhex(text + "0" * (len(text) % 2)), specs)
    rows = [
        [
            row["name"],
            " ".join(f"{first}-{last}" for first, last in row["bits"]),
            *(
                (str(row["raw"]), f"{row['value']:.13g} {row['unit']}".removesuffix(" 1"))
                if row["expected"] is None
                else (
                    f"{row['raw']:#x}",
                    f"WRONG, not {row['expected']:#x}"
                    if row["name"] in frame["wrong"]
                    else "right",
                )
            ),
        ]
        for row in frame["fields"]
    ]
    faults = f", {count(len(frame['wrong']), 'fault')}" * bool(frame["wrong"])
    title = f"{frame['spec']}, message {frame['message']}{', inverted' * frame['inverted']}{faults}"
    print(
        json.dumps(frame) if as_json else Table(title, ["field", "bits", "raw", "value"], rows, 2)
    )
    raise Exit(int(bool(frame["wrong"])))
