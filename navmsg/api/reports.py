"""Results as files."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from navmsg.accuracy.round_trip import RoundTrip
from navmsg.accuracy.tables import Table
from navmsg.formats.files import PathLike, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Protocol):
    @property
    def title(self) -> str: ...
    @property
    def source(self) -> str: ...
    def tables(self) -> list[Table]: ...
    def figures(self) -> Iterator[tuple[str, "Figure"]]: ...
    def to_dict(self) -> dict[str, Any]: ...


def write_report(result: Result, folder: PathLike) -> Path:
    """Write report.html and report.json, and a round trip's stream.bin; return the first's path."""
    from navmsg.accuracy.html import render_page  # loads matplotlib

    page = render_page(result.title, result.source, result.tables(), result.figures())
    if isinstance(result, RoundTrip):
        write_file(Path(folder, "stream.bin"), result.stream)
    write_file(Path(folder, "report.json"), json.dumps(result.to_dict(), indent=1) + "\n")
    write_file(Path(folder, "report.html"), page)
    return Path(folder, "report.html")
