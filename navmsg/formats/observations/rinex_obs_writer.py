"""Writing simulated observations as RINEX 3.04, with one signal for each system."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from navmsg.geo.time import to_datetime64


class Measurement(NamedTuple):
    """One satellite at one epoch."""

    time: int  # GPS nanoseconds, by the receiver's clock
    satellite: str
    code: float  # m
    cycles: float  # of the carrier
    lost_lock: bool
    strength: float  # C/N0 in dB-Hz


def format_measurements(
    measurements: Sequence[Measurement], bands: Mapping[str, str], marker: str
) -> str:
    """The file's text, from measurements in the order of time and each system's RINEX band."""
    lines = _header(measurements[0].time, bands, marker)
    for time, group in groupby(measurements, lambda measurement: measurement.time):
        epoch = list(group)
        lines.append(_epoch_line(time, len(epoch)))
        lines.extend(map(_satellite_line, epoch))
    return "\n".join(lines) + "\n"


def _calendar(time: int) -> tuple[list[int], float]:
    """Year, month, day, hour and minute; and the second."""
    *parts, second = re.split("[-T:]", str(to_datetime64(time)))
    return [int(part) for part in parts], float(second)


def _header(first_time: int, bands: Mapping[str, str], marker: str) -> list[str]:
    records = [
        (f"{'3.04':>9}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE"),
        ("navmsg", "PGM / RUN BY / DATE"),
        ("Simulated", "COMMENT"),
        (marker, "MARKER NAME"),
        ("SPACEBORNE", "MARKER TYPE"),
        ("", "OBSERVER / AGENCY"),
        ("", "REC # / TYPE / VERS"),
        ("", "ANT # / TYPE"),
        (f"{0:14.4f}" * 3, "ANTENNA: DELTA H/E/N"),
    ]
    for system, band in bands.items():
        signal = band + ("I" if system == "C" else "C")  # BeiDou's open signal, or else C/A
        records.append((f"{system}    3 C{signal} L{signal} S{signal}", "SYS / # / OBS TYPES"))
    parts, second = _calendar(first_time)
    date = "".join(f"{part:6}" for part in parts)
    records += [
        ("DBHZ", "SIGNAL STRENGTH UNIT"),
        (f"{date}{second:13.7f}     GPS", "TIME OF FIRST OBS"),
        ("", "END OF HEADER"),
    ]
    return [f"{content:60}{label}" for content, label in records]


def _epoch_line(time: int, satellites: int) -> str:
    parts, second = _calendar(time)
    date = " ".join(f"{part:02}" for part in parts)
    return f"> {date}{second:11.7f}  0{satellites:3}"


def _satellite_line(measurement: Measurement) -> str:
    _, satellite, code, cycles, lost_lock, strength = measurement
    indicator = "1" if lost_lock else " "
    return f"{satellite}{code:14.3f}  {cycles:14.3f}{indicator} {strength:14.3f}"
