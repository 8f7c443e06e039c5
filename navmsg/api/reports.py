"""Results as files."""

import json
from pathlib import Path

from navmsg.accuracy.report import Report
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.files.io import PathLike, write_file


def write_report(result: Report, folder: PathLike) -> Path:
    """Write report.html and report.json, and a round trip's stream.bin; return the first's path."""
    from navmsg.accuracy.html import render_page  # loads matplotlib

    page = render_page(*result.headings(), result.tables(), result.figures())
    if isinstance(result, RoundTrip):
        write_file(Path(folder, "stream.bin"), result.stream)
    write_file(Path(folder, "report.json"), json.dumps(result.to_dict(), indent=1) + "\n")
    write_file(Path(folder, "report.html"), page)
    return Path(folder, "report.html")
