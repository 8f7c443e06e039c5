"""RTCM 3 ephemerides 1019, 1045 and 1046, which hold the broadcast integers in another order."""

from collections.abc import Callable, Iterable, Iterator

from navmsg.codec.assembly import Assembler
from navmsg.codec.building import build_set
from navmsg.codec.checks import crc24q
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.formats.packets import Framing
from navmsg.geo.time import SECOND, WEEK

FRAMING = Framing(
    b"\xd3",
    3,
    lambda header: 6 + int.from_bytes(header[1:]) if header[1] < 4 else 0,
    lambda p: crc24q(p) == 0,
)

# RTCM 10403: the fields after the number, the satellite and the week. Each has its spec's width.
_ORBIT = "crs delta_n m0 cuc e cus sqrt_a toe cic node0 cis i0 crc perigee node_dot"
_GALILEO = f"iodnav sisa i_dot toc af2 af1 af0 {_ORBIT} bgd_e5a"
_MESSAGES = {
    1019: (
        "gps-lnav",
        f"ura l2_codes i_dot iode toc af2 af1 af0 iodc_high iode {_ORBIT} tgd health"
        " l2p_flag fit_flag",
    ),
    1045: ("galileo-fnav", f"{_GALILEO} health"),
    1046: ("galileo-inav", f"{_GALILEO} bgd_e5b health"),
}
_OTHER_SYSTEMS = {1020: "GLONASS", 1041: "NavIC", 1042: "BeiDou", 1043: "SBAS", 1044: "QZSS"}


def _ephemeris(packet: bytes, spec: Spec, names: str) -> ParameterSet | None:
    """None if the message is too short, names no satellite, or has two issues of data."""
    bits, left = int.from_bytes(packet[3:-3]), 8 * (len(packet) - 6) - 12
    week_field = spec.carriers["transmit_week"]
    if left < 6 + week_field.bits + sum(spec.fields[name].bits for name in names.split()):
        return None

    def take(width: int, signed: bool = False) -> int:
        nonlocal left
        left -= width
        value = bits >> left & (1 << width) - 1
        return value - (signed * (value >> width - 1) << width)

    satellite, week = take(6), int(week_field.to_value(take(week_field.bits)))
    raw: dict[str, int] = {}
    for name in names.split():
        value = take(spec.fields[name].bits, spec.fields[name].signed)
        if raw.setdefault(name, value) != value:
            return None
    if spec.name == "galileo-inav":  # RTCM has each signal's DVS bit right after its status
        health = raw["health"]
        raw["health"] = health & 0b110001 | (health & 0b000110) << 1 | (health & 0b001000) >> 2
    toe = int(spec.fields["toe"].to_value(raw["toe"])) * SECOND
    return (
        build_set(spec, raw, f"{spec.system}{satellite:02d}", week * WEEK + toe)
        if satellite
        else None
    )


def parse_rtcm(
    chunks: Iterable[bytes], specs: Callable[[str], Spec], counts: DecodeCounts, near: int | None
) -> Iterator[ParameterSet]:
    """RTCM does not say when a set was sent, so that is taken to be its reference time."""
    assembler = Assembler(counts, near)
    for packet in FRAMING.packets(chunks, counts):
        number = int.from_bytes(packet[3:5]) >> 4
        if number in _OTHER_SYSTEMS:
            counts.pass_over(f"{_OTHER_SYSTEMS[number]} ephemerides")
        elif number in _MESSAGES:
            name, names = _MESSAGES[number]
            one = _ephemeris(packet, specs(name), names)
            counts.frames += one is not None
            counts.rejected_frames += one is None
            yield from assembler.add_set(one) if one else []
    yield from assembler.finish()
