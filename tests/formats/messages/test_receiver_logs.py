"""UBX and SBF, alone and mixed with other protocols."""

import io
import json
import math
import struct
import zipfile
from pathlib import Path

import pytest

import navmsg
from navmsg.formats.messages.receiver_words import lnav_words
from navmsg.geo.time import SECOND, WEEK
from tests import gnss
from tests.formats.messages.recordings import TOE
from tests.gnss import HOUR, made, steady

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
NMEA = b"$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n"


@pytest.mark.parametrize(
    "before",
    [
        b"",
        b'{"class":"VERSION"}\r\n' * 15_000,
        b"{\n" + b'"key": 1,\n' * 30_000 + b'"end": 1}',
        NMEA * 8000,
        bytes(600_000),
        b"\xb5\x62\x02\x13\xff\xff$@\x00\x00\x00\x00\xfc\xff\xd3\x03\xff",
    ],
    ids=["nothing", "json lines", "json", "nmea", "zeros", "false headers"],
)
def test_three_protocols_are_read_whatever_precedes_or_lies_between(read, three_sets, before):
    parts = (
        gnss.ubx_lnav(three_sets[0]),
        gnss.rtcm_ephemeris(three_sets[1], 2243),
        gnss.sbf_lnav(three_sets[2]),
    )
    log = before + gnss.ubx_time(TOE - HOUR) + (NMEA + b"login: ").join(parts)
    assert steady(read(log)) == steady(three_sets)


def test_a_log_of_one_packet_is_read(read, three_sets):
    assert steady(read(gnss.rtcm_ephemeris(three_sets[0], 2243), near=TOE)) == steady(
        three_sets[:1]
    )


def test_the_time_of_ubx_dates_rtcm_and_one_set_from_both_is_kept_once(read, three_sets):
    message = gnss.rtcm_ephemeris(three_sets[0], 2243)
    (ephemeris,) = read(gnss.ubx_time(TOE - HOUR) + message)
    assert (ephemeris.reference_time, ephemeris.transmit_time) == (TOE, TOE - HOUR)
    assert len(read(gnss.ubx_time(TOE - HOUR) + gnss.ubx_lnav(three_sets[0]) + message)) == 1


def test_packets_passed_over_are_named(read):
    log = gnss.ubx_time(TOE) + gnss.ubx_packet(b"\x0b\x31", bytes(8)) + NMEA
    log += gnss.sbf_block(5914, TOE, bytes(6)) + gnss.rtcm_packet((12, 1005), (140, 0))
    with pytest.raises(navmsg.NavmsgError) as error:
        read(log)
    for name in ("1 UBX AID-EPH", "1 SBF ReceiverTime", "1 RTCM 1005", "1 NMEA", "NAV-TIMEGPS"):
        assert name in str(error.value)
    assert "spec=" not in str(error.value)


@pytest.mark.parametrize(("name", "satellite", "prn"), [("gps", "G07", 7), ("qzss", "J02", 194)])
def test_rxm_sfrb_is_read_and_dated_by_rxm_raw(read, name, satellite, prn):
    ephemeris = made(f"{name}-lnav", satellite, TOE)
    log = gnss.ubx_packet(b"\x02\x10", struct.pack("<ihBB", TOE % WEEK // 10**6, 2243, 0, 0))
    for frame in ephemeris.spec.frames(ephemeris):
        words = [word >> 6 for word in lnav_words(frame)]
        log += gnss.ubx_packet(b"\x02\x11", struct.pack("<BB10I", 0, prn, *words))
    assert read(log) == [ephemeris]


def test_the_ephemerides_that_a_septentrio_receiver_decoded_are_read(read):
    ephemeris = made("galileo-inav", "E05", TOE, TOE + HOUR, iodnav=9, sisa=107, health=0b10_01_1_0)
    v = ephemeris.values | {
        name: ephemeris.values[name] / math.pi for name in ("m0", "i0", "node_dot")
    }
    body = struct.pack("<2B6d", 75, 2, v["sqrt_a"], v["m0"], v["e"], v["i0"], 0, 0)
    body += struct.pack("<9f", v["node_dot"], 0, 0, 0, 0, 0, v["crs"], 0, 0)
    body += struct.pack("<2I2fd", *[TOE % WEEK // SECOND] * 2, 0, 0, v["af0"])
    status = 0b10_1_1_01_0_1  # HS, DVS and "valid" of E5b, then of E1
    body += struct.pack("<4H4B3fB", 2243, 2243, 9, status, 0, 255, 107, 255, 0, 0, -2e10, 0)
    blocks = [gnss.sbf_block(4002, TOE + HOUR, content) for content in (body[:60], body)]
    found = read(b"".join(blocks))
    assert (found, found.counts.rejected_frames) == ([ephemeris], 1)


def test_a_zip_is_unpacked_and_other_formats_are_named(cli, rinex, three_sets):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("a.nav", "\n".join(rinex(three_sets)))
    assert navmsg.read_sets("a.zip") == three_sets
    observations = f"{'     3.04':20}{'OBSERVATION DATA':40}RINEX VERSION / TYPE\n".encode()
    files = {"a PDF": b"%PDF-1.7\n\0", "an NMEA": NMEA, "a RINEX observation": observations}
    for name, content in files.items():
        Path("other").write_bytes(content)
        err = cli("decode", "other", "-o", "a.json", status=2).err
        assert f"it is {name}" in err
        assert "--spec" not in err


def test_a_dash_is_standard_input_and_standard_output_holds_only_the_data(
    cli, monkeypatch, three_sets
):
    def piped(content, *arguments):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(content))))
        return cli(*arguments, "-", "-o", "-").out

    log = NMEA + b"".join(map(gnss.sbf_lnav, three_sets))
    sets = piped(log, "decode", "--json")
    assert len(json.loads(sets)["sets"]) == 3
    assert piped(log, "decode", "--rinex", "3").startswith("     3.04")
    assert piped(sets.encode(), "eval", "--step", "1h").count(",G02,") == 5
