"""Where the real data is. It is not part of the project; docs/accuracy.md lists the files."""

import os
from pathlib import Path

from navmsg import Orbits, read_orbits
from navmsg.geo.time import DAY

DATA = Path(os.environ.get("NAVMSG_DATA", Path(__file__).parents[2] / "shared" / "data"))
LEO_FILES = {
    "Swarm-A": "leo/SW_OPER_SP3ACOM_2__20221231T235942_20230101T235942_0201.sp3.gz",
    "Sentinel-3A": "leo/ssas3a20.b18358.e19003.DG_.sp3.gz",
    "Sentinel-6A": "leo/S6ACPOD22964.sp3.gz",
    "Jason-2": "leo/grgja203.b08243.e08247.D_S.sp3.gz",
}


def first_day(orbits: Orbits) -> Orbits:
    tracks = {name: track[track.times <= track.times[0] + DAY] for name, track in orbits.items()}
    return Orbits(tracks, orbits.source)


def galileo_days(system: str = "E", days: slice = slice(None)) -> Orbits:
    """GFZ's rapid orbits of 7 to 25 December 2021, without the 16th."""
    return read_orbits(sorted((DATA / "galileo").glob("gbm*.sp3.gz"))[days]).select(system)


def grace_truth() -> Orbits:
    """GRACE-B on 27 July 2010."""
    columns = "date,time,x_km,y_km,z_km,vx_dm_s,vy_dm_s,vz_dm_s"
    return read_orbits(DATA / "onboard/grcb_truth.csv", columns=columns)


def between(orbits: Orbits, start: int, stop: int) -> Orbits:
    """From one GPS time in ns to before another."""
    tracks = {
        name: track[(track.times >= start) & (track.times < stop)] for name, track in orbits.items()
    }
    return Orbits(tracks, orbits.source)
