"""SP3, versions a to d."""

import re

from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.orbits.declaration import OrbitFormat, OrbitText
from navmsg.formats.orbits.samples import checked_orbits
from navmsg.formats.orbits.sp3_columns import pieces_by_column
from navmsg.formats.orbits.sp3_layout import FIRST_LINE, OUR_COMMENT
from navmsg.formats.orbits.sp3_lines import LineReader, pieces_by_line
from navmsg.formats.orbits.sp3_writer import format_sp3
from navmsg.geo.names import listed
from navmsg.geo.orbits import Orbits

# An epoch and its first position, by which a file without its header is recognised.
_FIRST_EPOCH = re.compile(r"(?im)^\*  \d{4}[ \d.]+\s+^P[A-Z ][ \d]\d[ \d-]{7}\.\d{6}")
_SNIFFED = 8000  # characters
_HEADER_LENGTH = 10_000  # characters, with 999 satellites


def _is_sp3(file: OrbitText) -> bool:
    return bool(FIRST_LINE.match(file.text) or _FIRST_EPOCH.search(file.text[:_SNIFFED]))


def _parse(file: OrbitText) -> Orbits:
    text, source = file.text, file.source
    reader = LineReader(source)
    pieces = pieces_by_column(reader, text)
    if pieces is None:
        reader = LineReader(source)
        pieces = pieces_by_line(reader, text)
    reader.damage.report(reader.good)
    if not reader.good:
        raise NavmsgError(f"{source}: the SP3 file holds no positions")
    for note in sorted(reader.notes):
        warn(f"{source}: {note}")
    if reader.declared_epochs not in (0, reader.epochs):
        warn(f"{source}: {reader.epochs} epochs, where the header says {reader.declared_epochs}")
    if reader.missing:
        warn(f"{source}: {count(reader.missing, 'position')} marked as missing, read as gaps")
    # We write a missing clock as missing, so a zero of ours is a simulation's perfect clock.
    orbits = checked_orbits(pieces, source, true_zeros=OUR_COMMENT in text[:_HEADER_LENGTH])
    if absent := sorted(reader.listed - orbits.keys()):
        warn(f"{source}: the header lists {listed(absent)}, of which the file has no position")
    return orbits


FORMAT = OrbitFormat(
    name="SP3",
    recognises=_is_sp3,
    read=_parse,
    writers={".sp3": lambda orbits, options: format_sp3(orbits, options.sp3_version)},
)
