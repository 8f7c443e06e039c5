"""Reading a day of multi-GNSS SP3, beside georinex."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import georinex

import navmsg
from navmsg.files.io import read_bytes
from tools.bench import Ratio, best_time
from tools.data import DATA


def measure() -> Iterator[Ratio]:
    if not DATA.is_dir():
        print("| SP3 | skipped: the real data is absent | | | | |")
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "day.sp3")
        path.write_bytes(read_bytes(DATA / "galileo/gbm21872.sp3.gz"))
        ours = best_time(lambda: navmsg.read_orbits(path))
        theirs = best_time(lambda: georinex.load(path))
    work = "`read_orbits`: a day of SP3 with 125 satellites"
    yield Ratio(work, "georinex `load`", ours, theirs, target=3)
