"""The units and columns of SP3-d (Hilla 2016). Columns count from 0 here, and from 1 there."""

import re

KM = 1e3  # m: the unit of positions
DM = 0.1  # m: velocities are in dm/s
MICROSECOND = 1e-6  # s: the unit of clocks
MISSING = 999_999.0  # SP3 writes 999999.999999
OUR_COMMENT = "/* Written by navmsg."

FIRST_LINE = re.compile(r"\s*#[a-dA-D ][PVpv ]\d{4}")
LAST_LINE = "EOF"

# The first line
VERSION = 1
EPOCH_COUNT = slice(32, 39)
FRAME = slice(46, 51)
# The "+" lines
LISTED_IDS = slice(9, 60)
IDS_A_LINE = 17
# The first "%c" line
TIME_SYSTEM = slice(9, 12)
# Position and velocity records, whose four values are in Fortran's F14.6
SATELLITE = slice(1, 4)
VALUE_WIDTH = 14
X = slice(4, 18)
Y = slice(18, 32)
Z = slice(32, 46)
CLOCK = slice(46, 60)
CLOCK_EVENT_FLAG = 74
MANOEUVRE_FLAG = 78


def as_first_line(line: str) -> str | None:
    """The line if it starts a file. Without a line end, it follows the EOF of the file before."""
    line = line.removeprefix(LAST_LINE)
    return line.lstrip() if FIRST_LINE.match(line) else None
