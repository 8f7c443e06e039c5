"""Our broadcasts of GNSS signals, read by RTKLIB and set beside recordings from the sky."""

import gzip
import warnings

import numpy as np
import pyrtklib as rtk
import pytest

import navmsg
from navmsg.codec.broadcast.timetable import Timetable
from navmsg.geo.time import SECOND
from tests.helpers import to_bits
from tests.rtklib import ORBIT_NAMES

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
Bytes = getattr(rtk, "Arr1Dunsigned char")


def rtklib_subframes(bits):
    """The 30 data bytes of each subframe, after RTKLIB's parity check of the running stream."""
    word, data, subframe = 0, Bytes(3), []
    for digits in bits.reshape(-1, 30):
        word = (word & 3) << 30 | int("".join(map(str, digits)), 2)
        assert rtk.decode_word(word, data)
        subframe += list(data)
        if len(subframe) == 30:
            yield subframe
            subframe = []


def test_rtklib_reads_ephemeris_ionosphere_and_utc_in_our_lnav(data, cli, tmp_path):
    text = gzip.decompress((data / "signals/brdc3050.12n.gz").read_bytes())
    (tmp_path / "day.12n").write_bytes(text)
    truth = rtk.nav_t()
    assert rtk.readrnx("day.12n", 1, "", rtk.obs_t(), truth, rtk.sta_t())
    times = ("--start", "2012-10-31T02:30:00", "--span", "15min")
    cli(
        "encode",
        "day.12n",
        "--spec",
        "gps-lnav",
        "--sat",
        "G05",
        "--broadcast",
        *times,
        "-o",
        "G05",
    )
    bits = to_bits((tmp_path / "G05").read_bytes())
    assert len(bits) == 50 * 900

    ephemeris, ionosphere, utc = rtk.eph_t(), rtk.Arr1Ddouble(8), rtk.Arr1Ddouble(8)
    whole_frames = 0
    for subframes in np.reshape(list(rtklib_subframes(bits)), (-1, 150)).tolist():
        frame = Bytes(150)
        for index, byte in enumerate(subframes):
            frame[index] = byte
        whole_frames += rtk.decode_frame(frame, ephemeris, None, ionosphere, utc)
    assert whole_frames == 2  # page 18 is in the third frame, and again 12.5 minutes later

    records = (truth.eph[index] for index in range(truth.n))
    (record,) = (one for one in records if one.sat == 5 and one.iode == ephemeris.iode)
    assert record.toes == 273_600  # 04:00, which is on the air from 02:00
    for name in (*ORBIT_NAMES.values(), "A", "toes", "f0", "f1"):
        assert getattr(ephemeris, name) == pytest.approx(getattr(record, name), rel=1e-10, abs=0)
    assert list(ionosphere) == pytest.approx(list(truth.ion_gps), rel=1e-3, abs=0)  # four digits
    a0, a1, tot, week, *_ = truth.utc_gps
    assert list(utc)[:5] == pytest.approx([a0, a1, tot, week % 256, 16], rel=1e-10, abs=0)


def logged(path, prn, signal):
    """The hex of each frame by its second of the week."""
    rows = (line.split() for line in path.read_text().splitlines())
    return {int(row[1]): row[5] for row in rows if (int(row[2]), int(row[3])) == (prn, signal)}


def rebroadcast(cli, recording, spec, satellite, folder):
    """From one satellite's own frames. Both are logs by time."""
    prn = int(satellite[1:])
    lines = recording.read_text().splitlines(keepends=True)
    own = [line for line in lines if line.split()[2:4] == [str(prn), "0"]]
    (folder / "sky.txt").write_text("".join(own))
    times = ("--start", "2025-02-15T17:15:00", "--span", "30min")
    cli("encode", "sky.txt", "--spec", spec, "--broadcast", *times, "-o", "ours.txt")
    return logged(folder / "sky.txt", prn, 0), logged(folder / "ours.txt", prn, 0)


def lnav_data(digits):
    """Words 2 to 10 with no parity: the HOW's time and subframe, and the page."""
    _, how, *words = (int(digits[at : at + 8], 16) >> 6 & 0xFFFFFF for at in range(0, 80, 8))
    words[-1] >>= 2  # the bits that are solved for the parity
    return how >> 7, how >> 2 & 7, words


def test_lnav_has_the_pages_and_times_of_the_sky(data, cli, tmp_path):
    sky, ours = rebroadcast(cli, data / "bits/046r_gpslnav.txt", "gps-lnav", "G05", tmp_path)
    assert len(ours) == 300
    equal = 0
    for second, digits in ours.items():
        (*header, page), (*sky_header, sky_page) = lnav_data(digits), lnav_data(sky[second])
        assert header == sky_header
        assert page[0] >> 16 == sky_page[0] >> 16, second  # in subframes 4 and 5, the page's ID
        equal += page == sky_page
    assert equal >= 260  # all but the reserved pages


def test_inav_has_the_words_and_times_of_the_sky(data, cli, tmp_path):
    sky, ours = rebroadcast(cli, data / "bits/046r_galinav.txt", "galileo-inav", "E19", tmp_path)
    assert len(ours) == 900
    compared = 0
    for start, digits in ours.items():
        sky_digits = sky.get(start + 2)  # the receiver stamps a page's end
        word_type = int(sky_digits[:2], 16) if sky_digits else 0
        is_empty_almanac = 7 <= word_type <= 10 and digits[:2] == "00"  # we send filler for it
        if 1 <= word_type <= 10 and not is_empty_almanac:
            assert int(digits[:2], 16) == word_type
            compared += 1
        if word_type in (5, 6):  # these state the time
            assert digits[:28] == sky_digits[:28]
    assert compared > 450


@pytest.fixture(scope="module")
def recorded(data):
    with warnings.catch_warnings(action="ignore"):
        return navmsg.read_sets(data / "signals/multi-20240202.ubx.gz", all_kinds=True)


def test_rtklib_reads_the_chips_of_our_glonass_strings(recorded):
    """They are undone here as the ICD says: time mark, meander, relative code."""
    sets = [one for one in recorded if one.spec.name == "glonass-fdma"]
    sent = next(one for one in sets if one.kind == "ephemeris")
    own = [sent, *(one for one in sets if one.kind != "ephemeris")]
    chunks = navmsg.broadcast(own, sent.transmit_time + 60 * SECOND, 10, symbols="hard")
    strings, ephemeris = Bytes(50), rtk.geph_t()
    for number, chips in enumerate(to_bits(b"".join(chunks)).reshape(5, 200)):
        assert "".join(map(str, chips[170:])) == "111110001101110101000010010110"
        relative = chips[:170:2]
        assert (relative != chips[1:170:2]).all()
        string = np.packbits(relative ^ np.append(0, relative[:-1])).tolist()
        for index, byte in enumerate(string[:10]):
            strings[10 * number + index] = byte
    ephemeris.tof = rtk.gpst2time(*divmod(sent.transmit_time // SECOND, 604_800))
    first_seen = ephemeris.tof.time
    assert rtk.decode_glostr(strings, ephemeris, rtk.Arr1Ddouble(8))
    assert ephemeris.tof.time == first_seen + 60
    assert list(ephemeris.pos) == pytest.approx([sent.values[axis] for axis in "xyz"], abs=1e-6)


@pytest.mark.parametrize("name", ["beidou-d1", "beidou-d2"])
def test_beidou_sent_each_set_where_the_schedule_has_it(recorded, name):
    sets = [one for one in recorded if one.spec.name == name]
    timetable = Timetable(sets[0].spec)
    assert {"ephemeris", "almanac", "utc"} <= {one.kind for one in sets}
    for one in sets:
        first = timetable.slot_at(one.transmit_time)
        slots = range(first, first + 5) if name == "beidou-d2" else [first]  # D2 stamps the frame
        about = (int(one.subject[1:]),) if one.kind == "almanac" else ()
        turns = map(timetable.schedule.turn, slots)
        assert (one.layout.messages[0].name, about) in [(t.message, t.about) for t in turns], one
