"""Frames as text: week, time of week, PRN, signal, length and hex, a frame a line."""

import re
import struct
from collections.abc import Iterable, Iterator

from navmsg.codec.assembly import Channel
from navmsg.codec.captures import Capture
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.formats.packets import gps_frame, lnav_words
from navmsg.geo.time import SECOND, WEEK

_LINE = re.compile(
    r"\s*(\d{1,4})\s+(\d{1,6})(?:\.\d*)?\s+(\d{1,3})\s+(\d{1,3})\s+(\d{1,4})\s+([0-9a-fA-F]+)\s*"
)
_QZSS_BASE = 192
_GALILEO = {30: ("galileo-inav", 240), 31: ("galileo-fnav", 244)}  # by length in bytes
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
    return any(_LINE.fullmatch(line) for line in text.strip().split("\n", 20)[:20])


def captures(lines: Iterable[str], counts: DecodeCounts) -> Iterator[Capture]:
    for number, line in enumerate(lines, 1):
        if not line.strip(" \t\x1a") or line.lstrip().startswith("#"):
            continue
        match = _LINE.fullmatch(line)
        if match is None:
            raise NavmsgError(f"line {number}: expected week, time, PRN, signal, length and hex")
        week, seconds, prn, signal, length = map(int, match.groups()[:5])
        channel, digits = Channel(prn, week * WEEK + seconds * SECOND), match[6]
        if length in _GALILEO and len(digits) >= 2 * length:
            name, bits = _GALILEO[length]
            channel = channel._replace(source=_INAV_SOURCES.get(signal, 0) * (length == 30))
            yield Capture(name, int(digits, 16) >> 4 * len(digits) - bits, channel)
        elif length in (38, 40) and len(digits) == 80:
            words = struct.unpack(">10I", bytes.fromhex(digits))
            frame = gps_frame(words, "qzss" if prn > _QZSS_BASE else "gps")
            yield Capture(*frame, channel._replace(satellite=prn % _QZSS_BASE))
        elif length in (*_GALILEO, 38, 40):
            counts.rejected_frames += 1
        else:
            counts.pass_over(f"frames of {length} bytes")


def format_hex_log(sets: Iterable[ParameterSet]) -> str:
    lines, time = [], 0
    for one in sets:
        name = one.spec.name
        if name not in _SIGNALS:
            raise NavmsgError(f"hex text holds only the GNSS signals, not {name}")
        dated = "transmit_time" in one.values and ("transmit_week" in one.values)
        time = one.transmit_time if dated else time
        prn = int(one.satellite[1:]) + _QZSS_BASE * name.startswith("qzss")
        for frame in one.spec.frames(one):
            if name.endswith("lnav"):
                data = struct.pack(">10I", *lnav_words(frame))
            else:
                bits = one.spec.messages[0].bits
                size = 40 if name.endswith("cnav") else (bits + 7) // 8
                data = (frame << 8 * size - bits).to_bytes(size)
            place = f"{time // WEEK}\t{time % WEEK // SECOND}\t{prn:3d}\t{_SIGNALS[name]}"
            lines.append(f"{place}\t{len(data):3d}\t{data.hex()}\n")
    return "".join(lines)
