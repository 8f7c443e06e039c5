"""navmsg conform: whether a program implements a spec."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import CHECK_FAILED, progress_bar, show
from navmsg.errors import NavmsgError

_LONGEST_TIMEOUT = 1e6  # s; the system's own waits overflow not far beyond


def _seconds(timeout: str) -> float:
    """From a duration, or from a bare number of seconds."""
    from navmsg.geo.time import SECOND, parse_duration

    if timeout[-1:].isdigit():
        timeout += "s"
    return min(parse_duration(timeout) / SECOND, _LONGEST_TIMEOUT)


def conform(
    spec: opt.SpecName,
    command: Annotated[
        list[str] | None, Argument(metavar="[-- COMMAND...]", help="The program to test.")
    ] = None,
    own_code: Annotated[bool, Option("--self", help="Build our own C and test that.")] = False,
    timeout: Annotated[str, Option(metavar="DURATION", help="For each reply.")] = "10s",
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    as_json: opt.AsJson = False,
) -> None:
    """Test an implementation over the line protocol."""
    from navmsg.files.io import write_file

    if bool(command) == own_code:
        raise NavmsgError("give either --self, or a command after --")
    seconds = _seconds(timeout)
    with progress_bar("Testing") as progress:
        result = navmsg.conform(spec, command, timeout=seconds, progress=progress)
    if junit:
        write_file(junit, result.to_junit())
    show(result, as_json)
    if not result.passed:
        raise Exit(CHECK_FAILED)
