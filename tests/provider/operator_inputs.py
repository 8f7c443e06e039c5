"""A clock and Earth-orientation files whose truth is known."""

from pathlib import Path

from astropy_iers_data import IERS_A_FILE

from navmsg.geo.time import SECOND, parse_time

START = parse_time("2024-02-28T06:00")
MJD = 60368  # of that day

# Columns of the IERS finals format.
_MJD = slice(7, 12)
_XP = slice(18, 27)
_UT1 = slice(58, 68)


def true_clock(times):
    return 1e-5 + 2e-11 * (times - START) / SECOND


def orientation_file(path, wrong_from):
    """Real observed rows; from an MJD on, with 0.1″ more in the pole and 50 ms more in UT1."""
    rows = []
    for line in Path(IERS_A_FILE).read_text().splitlines():
        mjd = int(line[_MJD])
        if abs(mjd - MJD) >= 20:
            continue
        characters = list(line)
        if mjd >= wrong_from:
            characters[_XP] = f"{float(line[_XP]) + 0.1:9.6f}"
            characters[_UT1] = f"{float(line[_UT1]) + 0.05:10.7f}"
        rows.append("".join(characters))
    path.write_text("\n".join(rows))
    return path
