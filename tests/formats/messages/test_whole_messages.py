"""Ionosphere, time offsets and almanacs of GPS, QZSS and Galileo, from recordings."""

import gzip
import json
import random
import re
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import navmsg
from navmsg.codec.assembly.frames import Channel
from navmsg.codec.captures import Capture, decode_captures
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.encoder import frames_of
from navmsg.codec.gnss.full_specs import FULL_SPECS
from navmsg.formats.messages.hex_log import captures
from tools.almanac_errors import almanac_errors

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

GPS_LNAV = "bits/046r_gpslnav.txt"
QZSS_LNAV = "bits/046r_qzslnav.txt"
QZSS_CNAV = "bits/046r_qzscnav.txt"
GALILEO_FNAV = "signals/233h_galfnav.txt.gz"
GALILEO_INAV = "bits/old_town_inav.sbf"  # two pages in five are damaged
MIXED = "bits/20230919-114418.ubx"
SBF = "signals/sbf-log_0000.sbf.gz"
L2C = "signals/gps_l2c_prn25_bits.bin"
BASIC = ("ephemeris", "earth_orientation")


@cache
def all_sets(path):
    return navmsg.read_sets(path, all_kinds=True)


def of_kind(sets, kind, system=None):
    return [found for found in sets if found.kind == kind and system in (None, found.spec.system)]


def heard(path):
    text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return list(captures(text.decode().splitlines(), DecodeCounts()))


def as_broadcast(found, parameters):
    fields = (found.layout.carriers[parameter] for parameter in parameters)
    return [field.in_own_unit(found.raw[field.name]) for field in fields]


def header_numbers(path, label):
    (line,) = re.findall(rf"(?m)^{label} (.*?) +(?:IONO|TIME)", path.read_text())
    return [float(number.replace("D", "e")) for number in line.split()]


def contents(sets):
    sending = ("transmit_time", "transmit_week", "sent", "satellite_number")
    return {
        (
            found.kind,
            found.subject,
            frozenset(item for item in found.values.items() if item[0] not in sending),
        )
        for found in sets
    }


ALPHA, BETA = ([f"{name}{n}" for n in range(4)] for name in ("alpha", "beta"))
AI = ["ai0", "ai1", "ai2"]
UTC = ["a0", "a1", "time_of_week"]
KEY_046R = "bits/keys/046r.convbin.nav"
KEY_MIXED = "bits/keys/20230919-114418.convbin.nav"
KEY_SBF = "signals/sbf-log_0000.convbin.nav"


@pytest.mark.parametrize(
    ("recording", "key", "label", "system", "kind", "parameters"),
    [
        (GPS_LNAV, KEY_046R, "GPSA", "G", "klobuchar", ALPHA),
        (GPS_LNAV, KEY_046R, "GPSB", "G", "klobuchar", BETA),
        (GPS_LNAV, KEY_046R, "GPUT", "G", "utc", UTC),
        (QZSS_LNAV, KEY_046R, "QZSA", "J", "klobuchar", ALPHA),
        (QZSS_LNAV, KEY_046R, "QZUT", "J", "utc", UTC),
        (QZSS_CNAV, KEY_046R, "QZSB", "J", "klobuchar", BETA),
        (MIXED, KEY_MIXED, "GAL", "E", "nequick", AI),
        (MIXED, KEY_MIXED, "GAUT", "E", "utc", UTC),
        (SBF, KEY_SBF, "GPSB", "G", "klobuchar", BETA),
        (SBF, KEY_SBF, "GPUT", "G", "utc", UTC),
        (SBF, KEY_SBF, "GAL", "E", "nequick", AI),
        (SBF, KEY_SBF, "BDSA", "C", "beidou_klobuchar", ALPHA),
    ],
)
def test_the_header_of_rtklib_is_one_of_the_sets(
    data, recording, key, label, system, kind, parameters
):
    expected = header_numbers(data / key, label)[: len(parameters)]
    sets = of_kind(all_sets(data / recording), kind, system)
    assert pytest.approx(expected, rel=6e-4, abs=0) in [as_broadcast(s, parameters) for s in sets]


@pytest.mark.parametrize("recording", [QZSS_LNAV, QZSS_CNAV, GALILEO_FNAV, MIXED, SBF, L2C])
def test_the_ephemerides_are_those_of_the_released_specs(data, recording):
    unasked = navmsg.read_sets(data / recording)
    assert {found.kind for found in unasked} <= set(BASIC)
    assert [found for found in all_sets(data / recording) if found.kind in BASIC] == unasked
    assert unasked.counts.frames == all_sets(data / recording).counts.frames


def test_the_full_spec_gives_all_and_the_released_one_nothing_new(data):
    full = navmsg.read_sets(data / MIXED, "qzss-lnav-full")
    released = navmsg.read_sets(data / MIXED, "qzss-lnav", all_kinds=True)
    assert {found.spec.name for found in full} == {"qzss-lnav-full"}
    assert {found.kind for found in full} == {"ephemeris", "klobuchar", "klobuchar_japan", "utc"}
    assert list(map(frames_of, of_kind(full, "ephemeris"))) == list(map(frames_of, released))


@pytest.mark.parametrize("name", FULL_SPECS)
def test_both_specs_of_a_signal_share_fields_and_code(name):
    released, full = navmsg.load_spec(name), navmsg.load_spec(FULL_SPECS[name])
    steady = released.layouts["ephemeris"].steady_fields
    assert full.layouts["ephemeris"].steady_fields == steady
    assert [full.fields[f].range for f in steady] == [released.fields[f].range for f in steady]
    assert full.channel == released.channel_code


@pytest.mark.parametrize("recording", [GPS_LNAV, QZSS_LNAV, QZSS_CNAV, GALILEO_FNAV])
def test_every_set_encodes_to_the_bits_that_were_heard(data, recording):
    frames = {capture.bits for capture in heard(data / recording)}
    assert all(set(frames_of(found)) <= frames for found in all_sets(data / recording))


@pytest.mark.parametrize(
    ("recording", "kind", "least", "limit_km"),
    [
        (GPS_LNAV, "almanac", 30, 3),
        (GALILEO_INAV, "almanac", 20, 5),
        (GALILEO_FNAV, "almanac", 60, 4),
        (QZSS_LNAV, "almanac", 3, 8),
        (QZSS_CNAV, "almanac", 3, 17),
        (QZSS_CNAV, "reduced_almanac", 3, 5500),  # its fixed inclination is up to 7 degrees off
    ],
)
def test_almanacs_agree_with_the_ephemerides(data, recording, kind, least, limit_km):
    errors = almanac_errors(all_sets(data / recording))
    distances = [km for almanac, km, _ in errors if almanac.kind == kind]
    assert len(distances) >= least
    assert max(distances) < limit_km


def test_a_log_with_no_clock_joins_no_pages_across_a_gap(data):
    """Ten pages are lost after each page 5, so that the next page 6 is of other satellites."""
    spec = navmsg.load_spec("galileo-fnav-full")
    pages = [
        Capture(spec.name, capture.bits, Channel(12))
        for capture in heard(data / GALILEO_FNAV)
        if capture.channel.satellite == 12
    ]
    first = next(index for index, page in enumerate(pages) if index > 5 and page.bits >> 238 == 5)
    gapped = pages[: first + 1] + pages[first + 11 :]

    def almanacs(log):
        return contents(
            of_kind(decode_captures(log, lambda _: spec, DecodeCounts(), None), "almanac")
        )

    assert set() < almanacs(gapped) < almanacs(pages)


def test_every_type_of_the_l2c_stream_gives_its_sets(data):
    sets = all_sets(data / L2C)
    once = dict.fromkeys((*BASIC, "klobuchar", "utc", "almanac"), 1)
    assert Counter(found.kind for found in sets) == once | {"reduced_almanac": 11}
    (utc,) = of_kind(sets, "utc")
    assert (utc.values["leap_seconds"], utc.values["week"]) == (18, 2106)


def test_dummy_pages_and_empty_packets_give_no_set(data):
    for recording, kind in [(QZSS_LNAV, "almanac"), (QZSS_CNAV, "reduced_almanac")]:
        subjects = [found.subject for found in of_kind(all_sets(data / recording), kind)]
        assert sorted(subjects) == ["J02", "J03", "J04", "J07"]


def test_filler_and_an_unavailable_ggto_give_no_set(data):
    ephemeris = of_kind(all_sets(data / GALILEO_FNAV), "ephemeris")[0]
    blank = dict.fromkeys(("page4_utc_a", "page4_utc_b", "page1_ai0", "page1_ai1", "page1_ai2"), 0)
    for ggto, kinds in [(0, []), (2**42 - 1, []), (2**41, ["time_offset"])]:
        raw = dict(ephemeris.raw) | blank | {"page4_ggto": ggto}
        stream = navmsg.encode([navmsg.ParameterSet(ephemeris.spec, raw)])
        found = navmsg.decode(stream, all_kinds=True)
        assert sorted(one.kind for one in found) == ["ephemeris", *kinds]


@pytest.mark.parametrize("recording", [QZSS_CNAV, GALILEO_FNAV])
def test_a_decode_that_is_encoded_again_doubles_no_frame(data, cli, recording):
    cli("decode", data / recording, "-o", "sets.json")
    cli("encode", "sets.json", "-o", "again.txt")
    written, original = (
        Counter((capture.channel.satellite, capture.bits) for capture in heard(path))
        for path in (Path("again.txt"), data / recording)
    )
    assert written <= original
    again = navmsg.read_sets("again.txt", all_kinds=True)
    assert contents(again) == contents(all_sets(data / recording))
    assert {found.kind for found in navmsg.read_sets("sets.json")} <= set(BASIC)


def test_one_satellite_keeps_what_serves_its_system(data, cli):
    cli("decode", data / GALILEO_FNAV, "--sat", "E12", "-o", "own.json")
    own = navmsg.read_sets("own.json", all_kinds=True)
    assert {found.satellite for found in own} == {"E12"}
    assert {found.kind for found in own} >= {"nequick", "utc", "time_offset", "almanac"}

    navmsg.write_sets(all_sets(data / GALILEO_FNAV), "all.json")
    cli("encode", "all.json", "--sat", "E12", "-o", "e12.bin")
    counts = json.loads(cli("decode", "e12.bin", "--sat", "E12", "-o", "e12.json", "--json").out)
    sent = navmsg.read_sets("e12.json", all_kinds=True)
    assert counts["rejected_frames"] == 0
    assert contents(of_kind(sent, "ephemeris")) == contents(of_kind(own, "ephemeris"))
    assert contents(of_kind(sent, "almanac")) == contents(
        of_kind(all_sets(data / GALILEO_FNAV), "almanac")
    )


def test_broadcast_types_repeat_the_clock_and_stand_in_for_type_30(data):
    (ephemeris,) = of_kind(all_sets(data / L2C), "ephemeris")
    (utc,) = of_kind(all_sets(data / L2C), "utc")
    other_clock = dict(utc.raw) | {"type33_af0": 12345}
    sets = [ephemeris, navmsg.ParameterSet(utc.spec, other_clock, "utc", utc.given)]
    stream = b"".join(navmsg.broadcast(sets, ephemeris.reference_time, "192s", satellite="G25"))
    bits = f"{int.from_bytes(stream):0{8 * len(stream)}b}"
    frames = [bits[start : start + 300] for start in range(0, len(bits), 300)]
    kept = "".join(frame for frame in frames if int(frame[14:20], 2) != 30)
    kept += "0" * (-len(kept) % 8)
    without_type30 = int(kept, 2).to_bytes(len(kept) // 8)
    (found,) = of_kind(navmsg.decode(without_type30, "gps-cnav-full"), "ephemeris")
    assert found.given["clock_message"] == 33
    assert found.values["af0"] == ephemeris.values["af0"] != 0


def test_random_bytes_give_no_set_of_any_kind():
    assert not navmsg.decode(random.Random(1).randbytes(20_000), all_kinds=True, near="2025-01-01")


def test_a_script_finds_only_ephemerides_among_the_sets_of_a_decode(data, cli):
    cli("decode", data / QZSS_LNAV, "-o", "sets.json")
    document = json.loads(Path("sets.json").read_text())
    assert {entry["kind"] for entry in document["sets"]} == {"ephemeris"}
    assert {entry["kind"] for entry in document["further"]} >= {"klobuchar", "utc", "almanac"}
    stored = navmsg.read_sets("sets.json", all_kinds=True)
    assert contents(stored) == contents(all_sets(data / QZSS_LNAV))
