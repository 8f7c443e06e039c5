"""Logs and RINEX navigation files as they come: mixed, damaged, old, and at the week's end."""

import gzip
import io
import json
import math
import struct
import zipfile
from pathlib import Path

import pytest

import navmsg
from navmsg.formats.messages.hex_log import format_hex_log
from navmsg.formats.messages.receiver_words import lnav_words
from navmsg.geo.time import SECOND, WEEK, parse_time
from tests import gnss
from tests.gnss import HOUR, made, steady

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
TOE, NEW_WEEK = parse_time("2023-01-04T12:00"), 2244 * WEEK
NMEA = b"$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n"


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        return navmsg.read_sets(tmp_path / "in", **options)

    return call


@pytest.fixture
def three():
    return [made("gps-lnav", f"G0{number}", TOE, iode=number) for number in (1, 2, 3)]


@pytest.fixture
def rinex(tmp_path):
    def lines(sets, name="a.nav"):
        navmsg.write_sets(sets, tmp_path / name)
        return (tmp_path / name).read_text().splitlines()

    return lines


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
def test_three_protocols_are_read_whatever_precedes_or_lies_between(read, three, before):
    parts = gnss.ubx_lnav(three[0]), gnss.rtcm_ephemeris(three[1], 2243), gnss.sbf_lnav(three[2])
    log = before + gnss.ubx_time(TOE - HOUR) + (NMEA + b"login: ").join(parts)
    assert steady(read(log)) == steady(three)


def test_a_log_of_one_packet_is_read(read, three):
    assert steady(read(gnss.rtcm_ephemeris(three[0], 2243), near=TOE)) == steady(three[:1])


def test_the_time_of_ubx_dates_rtcm_and_one_set_from_both_is_kept_once(read, three):
    message = gnss.rtcm_ephemeris(three[0], 2243)
    (one,) = read(gnss.ubx_time(TOE - HOUR) + message)
    assert (one.reference_time, one.transmit_time) == (TOE, TOE - HOUR)
    assert len(read(gnss.ubx_time(TOE - HOUR) + gnss.ubx_lnav(three[0]) + message)) == 1


def test_packets_passed_over_are_named(read):
    log = gnss.ubx_time(TOE) + gnss.ubx_packet(b"\x0b\x31", bytes(8)) + NMEA
    log += gnss.sbf_block(4004, TOE, bytes(6)) + gnss.rtcm_packet((12, 1005), (140, 0))
    with pytest.raises(navmsg.NavmsgError) as error:
        read(log)
    for name in ("1 UBX AID-EPH", "1 SBF GLONav", "1 RTCM 1005", "1 NMEA", "NAV-TIMEGPS"):
        assert name in str(error.value)
    assert "spec=" not in str(error.value)


@pytest.mark.parametrize(("name", "satellite", "prn"), [("gps", "G07", 7), ("qzss", "J02", 194)])
def test_rxm_sfrb_is_read_and_dated_by_rxm_raw(read, name, satellite, prn):
    one = made(f"{name}-lnav", satellite, TOE)
    log = gnss.ubx_packet(b"\x02\x10", struct.pack("<ihBB", TOE % WEEK // 10**6, 2243, 0, 0))
    for frame in one.spec.frames(one):
        words = [word >> 6 for word in lnav_words(frame)]
        log += gnss.ubx_packet(b"\x02\x11", struct.pack("<BB10I", 0, prn, *words))
    assert read(log) == [one]


def test_rtcm_1044_is_read_as_pyrtcm_reads_it(read):
    fields = {"iode": 7, "iodc_high": 2, "ura": 3, "health": 16, "tgd": -4e-9, "i_dot": 1e-10}
    message = gnss.rtcm_ephemeris(made("qzss-lnav", "J04", TOE, fit_flag=1, **fields), 2243)
    (one,), peer = read(message, near=TOE), pytest.importorskip("pyrtcm").RTCMReader.parse(message)
    assert (one.satellite, one.reference_time) == (f"J0{peer.DF429}", TOE)
    numbers = {"iode": 434, "ura": 453, "health": 454, "fit_flag": 457}
    assert all(one.raw[name] == getattr(peer, f"DF{k}") for name, k in numbers.items())
    assert 256 * one.raw["iodc_high"] + one.issue == peer.DF456 == 519
    assert (one.values["af0"], one.values["crs"]) == (peer.DF433, peer.DF435)
    assert (one.raw["tgd"] * 2**-31, one.raw["i_dot"] * 2**-43) == (peer.DF455, peer.DF450)


def test_the_ephemerides_that_a_septentrio_receiver_decoded_are_read(read):
    one = made("galileo-inav", "E05", TOE, TOE + HOUR, iodnav=9, sisa=107, health=0b10_01_1_0)
    v = one.values | {name: one.values[name] / math.pi for name in ("m0", "i0", "node_dot")}
    body = struct.pack("<2B6d", 75, 2, v["sqrt_a"], v["m0"], v["e"], v["i0"], 0, 0)
    body += struct.pack("<9f", v["node_dot"], 0, 0, 0, 0, 0, v["crs"], 0, 0)
    body += struct.pack("<2I2fd", *[TOE % WEEK // SECOND] * 2, 0, 0, v["af0"])
    status = 0b10_1_1_01_0_1  # HS, DVS and "valid" of E5b, then of E1
    body += struct.pack("<4H4B3fB", 2243, 2243, 9, status, 0, 255, 107, 255, 0, 0, -2e10, 0)
    blocks = [gnss.sbf_block(4002, TOE + HOUR, content) for content in (body[:60], body)]
    found = read(b"".join(blocks))
    assert (found, found.counts.rejected_frames) == ([one], 1)


WEEK_ENDS = [  # toe and the time of sending, from the start of a week
    ("gps-lnav", 0, -HOUR),
    ("gps-lnav", -16 * SECOND, HOUR // 2),
    ("gps-lnav", 0, HOUR // 2),
    ("qzss-lnav", 0, -HOUR // 2),
    ("galileo-fnav", -600 * SECOND, 300 * SECOND),
    ("galileo-fnav", -HOUR, -HOUR // 2),
]


@pytest.mark.parametrize(("name", "toe", "sent"), WEEK_ENDS)
def test_rtcm_at_the_end_of_a_week_is_dated_by_the_stream_or_by_the_day(read, name, toe, sent):
    toe, sent = NEW_WEEK + toe, NEW_WEEK + sent
    one = made(name, f"{navmsg.load_spec(name).system}03", toe)
    epoch = gnss.rtcm_observations(sent)
    as_sent, as_toe = (gnss.rtcm_ephemeris(one, time // WEEK) for time in (sent, toe))
    (found,) = read(as_sent + epoch, near="2020-01-01")
    assert (found.reference_time, found.transmit_time) == (toe, sent)
    for log in (as_sent, as_toe, epoch + as_toe):
        assert read(log, near=sent)[0].reference_time == toe


def test_a_week_that_nothing_settles_is_warned_of(read):
    message = gnss.rtcm_ephemeris(made("gps-lnav", "G03", NEW_WEEK), 2244)
    with pytest.warns(navmsg.NavmsgWarning, match="around the end of a week"):
        assert read(message, near="2020-01-01")[0].reference_time == NEW_WEEK


def test_in_rtcm_without_a_time_the_later_message_has_the_last_word_on_health(read):
    sets = [made("gps-lnav", "G03", TOE), made("gps-lnav", "G03", TOE - 16 * SECOND, health=63)]
    log = b"".join(gnss.rtcm_ephemeris(one, 2243) for one in sets)
    assert not navmsg.evaluate(read(log, near=TOE), [TOE + HOUR])


def test_fnav_pages_padded_to_32_bytes_are_read(read):
    one = made("galileo-fnav", "E11", TOE)
    text = format_hex_log([one]).replace("\t 31\t", "\t 32\t").replace("\n", "00\n")
    assert read(text) == [one]


def test_a_bad_line_of_a_hex_log_costs_only_itself(read, three):
    lines = format_hex_log(three).splitlines()
    with pytest.warns(navmsg.NavmsgWarning, match=r"line 4: expected week.*line 10: 59 hex digits"):
        assert read("\n".join([*lines[:3], "lost lock", *lines[3:]])[:-21]) == three[:2]
    with pytest.raises(navmsg.NavmsgError, match=r"line 4: .*4 of 7 lines are bad"):
        read("\n".join(lines[:3] + ["lost lock"] * 4))


@pytest.mark.parametrize("name", ["a.nav", "a.rnx"])
def test_a_file_cut_anywhere_in_its_last_record_gives_no_wrong_set(read, rinex, name):
    sets = [made("gps-lnav", f"G0{k}", TOE, health=1, tgd=-5e-9, iodc_high=1) for k in (1, 2)]
    text = "\n".join(rinex(sets, name))
    iodc_end = text.rindex("\n")
    for end in range(text.index("G02") + 3, iodc_end, 19):
        with pytest.warns(navmsg.NavmsgWarning, match=r"1 bad record left out: line \d+"):
            assert read(text[:end]) == sets[:1]
    for missing in (19, 38, 57):
        assert read(text[: iodc_end - missing]) == sets[:1]
    assert steady(read(text[:iodc_end])) == steady(sets)


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: [lines[0].replace("2023", "20x3"), *lines[1:]],
        lambda lines: [*lines[:3], lines[3].replace("E", "?"), *lines[4:]],
        lambda lines: lines[1:],
        lambda lines: [*lines[:7], *lines[6:]],
        lambda lines: [*lines[:6], lines[6][:23] + " " * 19 + lines[6][42:], lines[7]],
    ],
    ids=["epoch", "number", "no first line", "a line twice", "blank health"],
)
def test_a_bad_record_costs_only_itself(read, rinex, three, damage):
    lines = rinex(three)
    lines[12:20] = damage(lines[12:20])
    with pytest.warns(navmsg.NavmsgWarning, match=r"1 bad record left out: line 1[3-9]"):
        assert read("\n".join(lines)) == [three[0], three[2]]


def test_a_file_of_mostly_bad_records_is_refused(read, rinex, three):
    with pytest.raises(navmsg.NavmsgError, match=r"line 5: .*2 of 3 records are bad"):
        read("\n".join(rinex(three)).replace(" 2023 ", " 20x3 ", 2))


def test_spares_may_hold_anything_and_exponents_three_digits(read, rinex, three):
    lines = rinex(three)
    lines[11] += " 0.123456789012+270" + "*" * 19
    lines[12] = lines[12][:61] + " 0.100000000000-100"
    assert read("\n".join(lines)) == three


def test_a_cut_gzip_gives_the_sets_before_the_cut(read, rinex):
    sets = [made("gps-lnav", "G01", TOE + 2 * HOUR * k, m0=k / 17) for k in range(40)]
    packed = gzip.compress("\n".join(rinex(sets)).encode())
    with pytest.warns(navmsg.NavmsgWarning, match="cut short"):
        found = read(packed[: 3 * len(packed) // 4])
    assert found == sets[: len(found)]
    assert 15 < len(found) < 40


@pytest.mark.parametrize(
    ("name", "kind", "start"),
    [
        ("galileo-inav", "E: Galileo NAV DATA", " 3"),
        ("galileo-fnav", "L: GALILEO NAV DATA", " 3"),
        ("galileo-inav", f"{'N: GNSS NAV DATA':20}E: Galileo", "E03"),
        ("qzss-lnav", "J: QZSS NAV DATA", " 3"),
        ("qzss-lnav", f"{'N: GNSS NAV DATA':20}J: QZSS", "J 3"),
        ("qzss-lnav", "N: GPS NAV DATA", "95"),
    ],
)
def test_rinex_2_12_is_read_for_every_system(read, rinex, name, kind, start):
    one = made(name, f"{navmsg.load_spec(name).system}03", TOE)
    first, *rest = rinex([one])[4:]
    lines = [f"{'     2.12':20}{kind:40}RINEX VERSION / TYPE", f"{'':60}END OF HEADER"]
    lines += [
        f"{start} 23  1  4 12  0  0.0{first[23:]}",
        *(line[3 - len(start) :] for line in rest),
    ]
    assert read("\n".join(lines)) == [one]
    lines[0] = f"{'     2.12':20}{'C: BeiDou NAV DATA':40}RINEX VERSION / TYPE"
    with pytest.raises(navmsg.NavmsgError, match="1 BeiDou records"):
        read("\n".join([*lines[:2], " 3 23  1  4 12  0  0.0"]))


@pytest.mark.parametrize(("date", "leap_seconds"), [("2008-05-26", 14), ("2023-01-04", 18)])
def test_rinex_states_the_leap_seconds_of_its_day(rinex, date, leap_seconds):
    assert f"{leap_seconds:6}{'':54}LEAP SECONDS" in rinex(
        [made("gps-lnav", "G01", parse_time(date))]
    )


def test_a_zip_is_unpacked_and_other_formats_are_named(cli, rinex, three):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("a.nav", "\n".join(rinex(three)))
    assert navmsg.read_sets("a.zip") == three
    observations = f"{'     3.04':20}{'OBSERVATION DATA':40}RINEX VERSION / TYPE\n".encode()
    files = {"a PDF": b"%PDF-1.7\n\0", "an NMEA": NMEA, "a RINEX observation": observations}
    for name, content in files.items():
        Path("other").write_bytes(content)
        err = cli("decode", "other", "-o", "a.json", status=2).err
        assert f"it is {name}" in err
        assert "--spec" not in err


def test_a_dash_is_standard_input_and_standard_output_holds_only_the_data(cli, monkeypatch, three):
    def piped(content, *arguments):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(content))))
        return cli(*arguments, "-", "-o", "-").out

    log = NMEA + b"".join(map(gnss.sbf_lnav, three))
    sets = piped(log, "decode", "--json")
    assert len(json.loads(sets)["sets"]) == 3
    assert piped(log, "decode", "--rinex", "3").startswith("     3.04")
    assert piped(sets.encode(), "eval", "--step", "1h").count(",G02,") == 5


def rinex_text(folder, sets, suffix=".nav"):
    navmsg.write_sets(sets, folder / f"made{suffix}")
    return (folder / f"made{suffix}").read_text()


def test_rinex_files_of_any_versions_may_follow_each_other(tmp_path):
    sets = [made("gps-lnav", f"G0{k}", 2300 * WEEK + 12 * HOUR) for k in (1, 2, 3)]
    parts = [
        rinex_text(tmp_path, [one], end)
        for one, end in zip(sets, (".rnx", ".nav", ".nav"), strict=True)
    ]
    (tmp_path / "all.nav").write_text("".join(parts))
    assert steady(navmsg.read_sets(tmp_path / "all.nav")) == steady(sets)


def test_an_implausible_rinex_record_is_pointed_out_or_held_back(tmp_path):
    toe = 2300 * WEEK + 12 * HOUR
    sets = [made("gps-lnav", "G01", toe), made("gps-lnav", "G02", toe, sqrt_a=2000)]
    rinex_text(tmp_path, sets)
    with pytest.warns(navmsg.NavmsgWarning, match="1 implausible set kept, such as that of G02"):
        assert len(navmsg.read_sets(tmp_path / "made.nav")) == 2
    with pytest.warns(navmsg.NavmsgWarning, match="1 implausible set held back"):
        assert steady(navmsg.read_sets(tmp_path / "made.nav", plausible=True)) == steady(sets[:1])


def test_an_unhealthy_record_with_a_bad_value_still_begins_its_outage(tmp_path):
    toe = 2300 * WEEK + 12 * HOUR
    sick = made("gps-lnav", "G01", toe + 2 * HOUR, health=63, tgd=2**-26)
    text = rinex_text(tmp_path, [made("gps-lnav", "G01", toe), sick])
    (tmp_path / "a.nav").write_text(text.replace("1.490116119385E-08", "9.999000000000E+08"))
    with pytest.warns(navmsg.NavmsgWarning) as said:
        orbits = navmsg.evaluate(navmsg.read_sets(tmp_path / "a.nav"), [toe, toe + 3 * HOUR // 2])
    assert "kept for its health word alone" in str(said[0].message)
    assert orbits["G01"].times.tolist() == [toe]


def test_a_frame_of_an_impossible_prn_costs_only_itself(cli):
    sets = [made("gps-lnav", name, 2300 * WEEK + 12 * HOUR) for name in ("G01", "G02", "G03")]
    navmsg.write_sets(sets, "a.json")
    cli("encode", "a.json", "-o", "a.txt")
    text = Path("a.txt").read_text()
    Path("a.txt").write_text(text.replace("\t  2\t", "\t150\t").replace("\t  3\t", "\t  0\t"))
    said = cli("decode", "a.txt", "-o", "a.rnx").err
    assert "PRN 150" in said
    assert "RINEX cannot name G00; 1 set left out" in said
    assert steady(navmsg.read_sets("a.rnx")) == steady(sets[:1])
