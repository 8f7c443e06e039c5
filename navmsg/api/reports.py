"""Results as files."""

import json
from pathlib import Path

from navmsg.accuracy.report import Report
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.files.io import PathLike, write_file


def write_report(result: Report, folder: PathLike) -> Path:
    """Write report.html and report.json, and for a round trip its frames as stream.bin.

    Args:
        result: What `roundtrip`, `compare` or another function with a report returned.
        folder: Where to write.

    Returns:
        The path of report.html, a page with tables and plots that needs no other file.

    Example:
        navmsg.write_report(navmsg.roundtrip(orbits, "leo-kepler20"), "report")
    """
    from navmsg.accuracy.html import render_page  # loads matplotlib

    title, subtitle = result.headings()
    page = render_page(title, subtitle, result.tables(), result.figures())
    if isinstance(result, RoundTrip):
        write_file(Path(folder, "stream.bin"), result.stream)
    write_file(Path(folder, "report.json"), json.dumps(result.to_dict(), indent=1) + "\n")
    write_file(Path(folder, "report.html"), page)
    return Path(folder, "report.html")
