"""Results as files."""

import json
from pathlib import Path

from navmsg.accuracy.html import render_page
from navmsg.accuracy.plots import round_trip_figures
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.formats.files import PathLike, write_file


def write_report(result: RoundTrip, folder: PathLike) -> Path:
    """Write report.html, report.json and stream.bin into a folder; return the first's path."""
    page = render_page(
        f"Round trip through {result.spec}",
        result.source,
        result.tables(most_flags=None),
        round_trip_figures(result),
    )
    write_file(Path(folder, "stream.bin"), result.stream)
    write_file(Path(folder, "report.json"), json.dumps(result.to_dict(), indent=1) + "\n")
    write_file(Path(folder, "report.html"), page)
    return Path(folder, "report.html")
