"""Made-up GNSS sets, and the packets in which receivers log them."""

import binascii
import struct

import navmsg
from navmsg.codec.building import build_set, raw_of_values
from navmsg.codec.checks.crc24q import crc24q
from navmsg.formats.messages.receiver_words import lnav_words
from navmsg.geo.time import SECOND, WEEK

HOUR = 3600 * SECOND
_SBF_HEADER_BYTES = 14  # with the time stamp


def made(name, satellite, toe, sent=None, **fields):
    """A set of the named spec, sent an hour before toe unless told. Times are GPS nanoseconds."""
    spec = navmsg.load_spec(name)
    seconds = toe % WEEK / SECOND
    orbit = {
        "sqrt_a": 5153.6,
        "a": 26.56e6,
        "e": 0.01,
        "i0": 0.96,
        "m0": -2.0,
        "crs": -50.0,
        "af0": -1e-4,
    }
    raw = raw_of_values(spec, orbit | {"node_dot": -8e-9, "toe": seconds, "toc": seconds} | fields)
    return build_set(spec, raw, satellite, toe - HOUR if sent is None else sent)


def steady(sets):
    """All that two copies of a set share, in an order of its own."""
    return sorted(
        (
            (ephemeris.spec.name, ephemeris.satellite, ephemeris.reference_time, ephemeris.kind),
            [ephemeris.raw[name] for name in ephemeris.layout.steady_fields],
        )
        for ephemeris in sets
    )


def ubx_packet(kind, body):
    content = kind + struct.pack("<H", len(body)) + body
    ck_a = ck_b = 0
    for byte in content:
        ck_a = (ck_a + byte) % 256
        ck_b = (ck_b + ck_a) % 256
    return b"\xb5\x62" + content + bytes([ck_a, ck_b])


def ubx_time(time):
    """NAV-TIMEGPS, with 18 leap seconds and all flags of validity."""
    week, milliseconds = divmod(time // 10**6, WEEK // 10**6)
    return ubx_packet(b"\x01\x20", struct.pack("<IihbBI", milliseconds, 0, week, 18, 7, 10))


def ubx_lnav(ephemeris):
    """An RXM-SFRBX packet for each subframe."""
    gnss_id, word_count, version = 0, 10, 2
    header = bytes([gnss_id, int(ephemeris.satellite[1:]), 0, 0, word_count, 0, version, 0])
    return b"".join(
        ubx_packet(b"\x02\x13", header + struct.pack("<10I", *lnav_words(frame)))
        for frame in ephemeris.spec.frames(ephemeris)
    )


def sbf_block(number, time, body):
    week, milliseconds = divmod(time // 10**6, WEEK // 10**6)
    body += bytes(-(_SBF_HEADER_BYTES + len(body)) % 4)
    content = struct.pack("<HHIH", number, _SBF_HEADER_BYTES + len(body), milliseconds, week) + body
    return b"$@" + struct.pack("<H", binascii.crc_hqx(content, 0)) + content


def sbf_lnav(ephemeris):
    """A GPSRawCA block for each subframe."""
    crc_passed = 1
    header = bytes([int(ephemeris.satellite[1:]), crc_passed, 0, 0, 0, 0])
    return b"".join(
        sbf_block(4017, ephemeris.transmit_time, header + struct.pack("<10I", *lnav_words(frame)))
        for frame in ephemeris.spec.frames(ephemeris)
    )


def rtcm_packet(*fields):
    """From pairs of a width and an integer."""
    bits = "".join(f"{value % (1 << width):0{width}b}" for width, value in fields)
    bits += "0" * (-len(bits) % 8)
    packet = b"\xd3" + (len(bits) // 8).to_bytes(2) + int(bits, 2).to_bytes(len(bits) // 8)
    return packet + crc24q(packet).to_bytes(3)


def rtcm_observations(time):
    """An MSM7 of GPS with no satellite: number, station, epoch and the rest of the header."""
    return rtcm_packet((12, 1077), (12, 0), (30, time % WEEK // 10**6), (115, 0))


_ORBIT = "crs delta_n m0 cuc e cus sqrt_a toe cic node0 cis i0 crc perigee node_dot"
_RTCM = {
    "gps-lnav": (
        1019,
        f"prn week ura l2_codes i_dot iode toc af2 af1 af0 iodc {_ORBIT} tgd health l2p_flag"
        " fit_flag",
    ),
    "qzss-lnav": (
        1044,
        f"prn toc af2 af1 af0 iode {_ORBIT} i_dot l2_codes week ura health tgd iodc fit_flag",
    ),
    "galileo-fnav": (1045, f"prn week iodnav sisa i_dot toc af2 af1 af0 {_ORBIT} bgd_e5a health"),
}


def rtcm_ephemeris(ephemeris, week):
    number, names = _RTCM[ephemeris.spec.name]
    fields = {
        name: (field.bits, ephemeris.raw[name]) for name, field in ephemeris.spec.fields.items()
    }
    fields["prn"] = (4 if number == 1044 else 6, int(ephemeris.satellite[1:]))
    if number == 1045:
        fields["week"] = (12, week - 1024)
    else:
        fields["week"] = (10, week)
        fields["iodc"] = (10, 256 * ephemeris.raw["iodc_high"] + ephemeris.raw["iode"])
    return rtcm_packet((12, number), *(fields[name] for name in names.split()))
