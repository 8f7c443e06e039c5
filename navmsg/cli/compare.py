"""The command that compares orbits, or sets with an orbit."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from navmsg.cli import options as opt
from navmsg.cli.console import progress_bar, show_with_report


def compare(
    tested: Annotated[
        Path,
        Argument(metavar="A", help="An orbit file, a stream or a set file; - is standard input."),
    ],
    reference: Annotated[
        list[Path],
        Argument(
            metavar="B...", help="The reference, of the same kinds; several files are joined."
        ),
    ],
    spec: opt.StreamSpec = None,
    satellites: opt.Satellites = None,
    epoch: Annotated[
        str | None, Option(metavar="TIME", help="Report by day since this time; sets know theirs.")
    ] = None,
    site: opt.Site = None,
    near: opt.Near = None,
    eop: opt.EopFiles = None,
    columns: opt.Columns = None,
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Report the errors of A against B."""
    from navmsg.formats.sources import ReadingOptions
    from navmsg.scoring.file_comparison import compare_files

    reading = ReadingOptions(spec=spec, near=near, eop=eop or (), columns=columns)
    with progress_bar("Comparing"):
        result = compare_files(
            tested,
            reference,
            reading,
            satellites=satellites,
            epoch=epoch,
            site=opt.parse_site(site),
        )
    show_with_report(result, out, as_json)
