"""navmsg conform: whether a program implements a spec."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import navmsg
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import CHECK_FAILED, note, progress_bar, refuse_overwrite, show
from navmsg.errors import NavmsgError

_PROFILES = (
    "The requests that must be answered: full, receiver, position-only, decode-only, encode-only,"
    " integers-only or no-channel-code. Several with commas narrow each other."
)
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
    html: Annotated[Path | None, Option(metavar="FILE", help="Also write an HTML report.")] = None,
    profile: Annotated[str, Option(metavar="NAME", help=_PROFILES)] = "full",
    random: Annotated[int, Option(metavar="N", help="Add so many rounds of random cases.")] = 0,
    seed: Annotated[int, Option(metavar="S", help="Of the random cases.")] = 0,
    recordings: Annotated[
        list[Path] | None,
        Option("--recording", metavar="FILE", help="Add cases from what decode reads; repeatable."),
    ] = None,
    satellites: opt.Satellites = None,
    near: opt.Near = None,
    symbols: opt.Symbols = None,
    epoch: opt.Epoch = None,
    serial: Annotated[
        str | None, Option(metavar="PORT", help="Test a board on this serial port.")
    ] = None,
    baud: Annotated[int, Option(metavar="RATE", help="Of the serial port.")] = 115_200,
    line_end: Annotated[
        str, Option(metavar="lf|cr|crlf", help="What ends a request on the serial port.")
    ] = "lf",
    rtscts: Annotated[bool, Option("--rtscts", help="Use hardware flow control.")] = False,
    longest_request: Annotated[
        int | None, Option(metavar="N", help="Send the board no line of more characters.")
    ] = None,
) -> None:
    """Test an implementation over the line protocol."""
    from navmsg.files.io import write_file

    if [bool(command), own_code, bool(serial)].count(True) != 1:
        raise NavmsgError("give either --self, --serial, or a command after --")
    if not recordings and (satellites or near or symbols or epoch):
        raise NavmsgError("--sat, --near, --symbols and --epoch need --recording")
    if not serial and (rtscts or longest_request is not None):
        raise NavmsgError("--rtscts and --longest-request need --serial")
    if seed and not random:
        raise NavmsgError("--seed needs --random")
    seconds = _seconds(timeout)
    for output in filter(None, (junit, html)):
        refuse_overwrite(output, [Path(spec), *(recordings or [])])
    readers = {
        str(path): inputs.open_sets(path, spec, near, satellites, False, False, symbols, epoch)
        for path in recordings or []
    }
    with progress_bar("Testing") as progress:
        result = navmsg.conform(
            spec,
            command,
            timeout=seconds,
            progress=progress,
            profile=profile,
            random=random,
            seed=seed,
            recordings=readers,
            serial=serial,
            baud=baud,
            line_end=line_end,
            rtscts=rtscts,
            longest_request=longest_request,
        )
    if junit:
        write_file(junit, result.to_junit())
    if html:
        write_file(html, result.to_html())
    show(result, as_json)
    if result.verdict == "incomplete" and profile == "full" and not as_json:
        note("If it is meant to do only a part, name that with --profile.")
    if not result.passed:
        raise Exit(CHECK_FAILED)
