"""Frames as text: week, time of week, PRN, signal, length and hex, a frame a line."""

import re
import struct
from collections.abc import Iterable, Iterator

from navmsg.codec.assembly import Channel
from navmsg.codec.building import frame_times
from navmsg.codec.captures import Capture
from navmsg.codec.encoder import frames_of
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.files.record_faults import Faults
from navmsg.formats.messages.packets import QZSS_PRN_BASE, gps_frame, lnav_words
from navmsg.geo.time import SECOND, WEEK

_LINE = re.compile(
    r"\s*(\d{1,4})\s+(\d{1,6})(?:\.\d*)?\s+(\d{1,3})\s+(\d{1,3})\s+(\d{1,4})\s+([0-9a-fA-F]+)\s*"
)
_GALILEO_LENGTHS, _GPS_LENGTHS = (30, 31, 32), (38, 40)  # bytes
_HIGHEST_PRN = 99  # that orbit and RINEX files can name
_INAV_SOURCES = {0: 1, 2: 4}
_SIGNALS = {
    "gps-lnav": 0,
    "gps-cnav": 3,
    "qzss-lnav": 6,
    "qzss-cnav": 7,
    "galileo-inav": 0,
    "galileo-fnav": 1,
}


def is_hex_log(text: str) -> bool:
    return any(_LINE.fullmatch(line) for line in text.split("\n"))


def _capture(line: str, counts: DecodeCounts) -> Capture | None:
    """None for a frame of another signal, which is counted."""
    match = _LINE.fullmatch(line)
    if match is None:
        raise NavmsgError("expected week, time, PRN, signal, length and hex")
    week, seconds, prn, signal, length = map(int, match.groups()[:5])
    channel, digits = Channel(prn, week * WEEK + seconds * SECOND), match[6]
    if length not in (*_GALILEO_LENGTHS, *_GPS_LENGTHS):
        counts.pass_over(f"frames of {length} bytes")
        return None
    if len(digits) < 2 * length:
        raise NavmsgError(f"{len(digits)} hex digits are too few for a frame of {length} bytes")
    if prn % QZSS_PRN_BASE > _HIGHEST_PRN or (prn > _HIGHEST_PRN and length not in _GPS_LENGTHS):
        raise NavmsgError(f"no satellite of this signal has the PRN {prn}")
    if length in _GPS_LENGTHS:
        words = struct.unpack(">10I", bytes.fromhex(digits[:80].ljust(80, "0")))
        frame = gps_frame(words, "qzss" if prn > QZSS_PRN_BASE else "gps")
        return Capture(*frame, channel._replace(satellite=prn % QZSS_PRN_BASE))
    bits, width = int(digits, 16), 4 * len(digits)
    # 32 bytes are a receiver's eight words, and only the signal says of which page.
    if length == 31 or (length == 32 and signal not in _INAV_SOURCES):
        return Capture("galileo-fnav", bits >> width - 244, channel)
    channel = channel._replace(source=_INAV_SOURCES.get(signal, 0))
    return Capture("galileo-inav", bits >> width - 240, channel)


def captures(lines: Iterable[str], counts: DecodeCounts, source: str = "") -> Iterator[Capture]:
    """A bad line costs only itself, unless most are bad."""
    faults, good = Faults("line"), 0
    for number, line in enumerate(lines, 1):
        if not line.strip(" \t\x1a") or line.lstrip().startswith("#"):
            continue
        try:
            capture = _capture(line, counts)
        except NavmsgError as error:
            faults.add(f"line {number}: {error}")
            continue
        good += 1
        if capture:
            yield capture
    faults.report(source, good)
    counts.rejected_frames += faults.bad


def format_hex_log(sets: Iterable[ParameterSet]) -> str:
    lines, time = [], 0
    for one in sets:
        name = one.spec.name
        if name not in _SIGNALS:
            raise NavmsgError(f"hex text holds only the GNSS signals, not {name}")
        dated = "transmit_time" in one.values and ("transmit_week" in one.values)
        frames = frames_of(one)
        times = frame_times(one) if dated else [time] * len(frames)
        prn = int(one.satellite[1:]) + (QZSS_PRN_BASE if name.startswith("qzss") else 0)
        for frame, time in zip(frames, times, strict=True):
            if name.endswith("lnav"):
                data = struct.pack(">10I", *lnav_words(frame))
            else:
                bits = one.spec.messages[0].bits
                size = 40 if name.endswith("cnav") else (bits + 7) // 8
                data = (frame << 8 * size - bits).to_bytes(size)
            place = f"{time // WEEK}\t{time % WEEK // SECOND}\t{prn:3d}\t{_SIGNALS[name]}"
            lines.append(f"{place}\t{len(data):3d}\t{data.hex()}\n")
    return "".join(lines)
