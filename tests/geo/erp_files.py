"""Small ERP files, whose values change evenly from day to day."""

from navmsg.geo.time import parse_time

MJD = 60368
MIDNIGHT = parse_time("2024-02-28", "UTC")  # of that day


def erp(path, header="MJD Xpole Ypole UT1-UTC LOD", top="version 2", days=range(8), ut1=-30_000):
    rows = [
        f"{MJD + d}.00 {5000 + 200 * d} {270_000 + 900 * d} {ut1 - 2000 * d} 2000" for d in days
    ]
    path.write_text("\n".join([top, header, *rows, ""]))
    return path
