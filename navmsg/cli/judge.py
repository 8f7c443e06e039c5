"""navmsg judge: whether a transmitter keeps to its spec."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import navmsg
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import CHECK_FAILED, progress_bar, show_with_report


def judge(
    source: Annotated[
        Path, Argument(metavar="STREAM", help="Bits, symbols, a frame list or a receiver's log.")
    ],
    spec: opt.SpecName,
    orbit: Annotated[
        list[Path] | None, Option(metavar="FILE", help="The precise orbit; repeatable.")
    ] = None,
    sisre: Annotated[
        str | None, Option(metavar="LENGTH", help="Limit on the RMS of each ephemeris: 10cm.")
    ] = None,
    jump: Annotated[
        str | None, Option(metavar="LENGTH", help="Limit on jumps of orbit and clock: 0.5m.")
    ] = None,
    reuse: Annotated[
        str | None, Option(metavar="DURATION", help="Least time before an issue recurs: 6h.")
    ] = None,
    without: Annotated[
        list[str] | None, Option(metavar="NAME,...", help="Requirements to leave out; repeatable.")
    ] = None,
    satellite: Annotated[
        str | None, Option("--sat", metavar="SAT", help="The one satellite to judge.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="TIME", help="GPS time of a stream's first bit.")
    ] = None,
    near: opt.Near = None,
    symbols: opt.Symbols = None,
    epoch: opt.Epoch = None,
    eop: opt.EopFiles = None,
    columns: opt.Columns = None,
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Check a transmitter's framing, schedule, issues of data, continuity and SISRE."""
    sisre_m = None if sisre is None else opt.parse_length("--sisre", sisre)
    jump_m = None if jump is None else opt.parse_length("--jump", jump)
    orbits = inputs.read_orbits(orbit, eop, columns) if orbit else None
    with progress_bar("Judging"):
        result = navmsg.judge_transmitter(
            source,
            spec,
            orbits,
            sisre=sisre_m,
            jump=jump_m,
            reuse=reuse,
            without=without or (),
            satellite=satellite,
            start=start,
            near=near,
            symbols=symbols,
            epoch=epoch,
        )
    show_with_report(result, out, as_json)
    if not result.passed:
        raise Exit(CHECK_FAILED)
