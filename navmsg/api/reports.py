"""Results as files."""

import json
from pathlib import Path

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.html import render_page
from navmsg.accuracy.plots import comparison_figures, round_trip_figures
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.formats.files import PathLike, write_file


def write_report(result: RoundTrip | Comparison, folder: PathLike) -> Path:
    """Write report.html and report.json, and a round trip's stream.bin; return the first's path."""
    if isinstance(result, RoundTrip):
        title, tables = f"Round trip through {result.spec}", result.tables(most_flags=None)
        page = render_page(title, result.source, tables, round_trip_figures(result))
        write_file(Path(folder, "stream.bin"), result.stream)
    else:
        subtitle = "Tested less reference"
        page = render_page("Comparison", subtitle, result.tables(), comparison_figures(result))
    write_file(Path(folder, "report.json"), json.dumps(result.to_dict(), indent=1) + "\n")
    write_file(Path(folder, "report.html"), page)
    return Path(folder, "report.html")
