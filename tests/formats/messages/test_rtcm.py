"""RTCM 3 ephemerides, and their dating."""

import pytest

import navmsg
from navmsg.geo.time import SECOND, WEEK
from tests import gnss
from tests.formats.messages.recordings import TOE
from tests.gnss import HOUR, made

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
NEW_WEEK = 2244 * WEEK
WEEK_ENDS = [  # toe and the time of sending, from the start of a week
    ("gps-lnav", 0, -HOUR),
    ("gps-lnav", -16 * SECOND, HOUR // 2),
    ("gps-lnav", 0, HOUR // 2),
    ("qzss-lnav", 0, -HOUR // 2),
    ("galileo-fnav", -600 * SECOND, 300 * SECOND),
    ("galileo-fnav", -HOUR, -HOUR // 2),
]


def test_rtcm_1044_is_read_as_pyrtcm_reads_it(read):
    fields = {"iode": 7, "iodc_high": 2, "ura": 3, "health": 16, "tgd": -4e-9, "i_dot": 1e-10}
    message = gnss.rtcm_ephemeris(made("qzss-lnav", "J04", TOE, fit_flag=1, **fields), 2243)
    (ephemeris,), peer = (
        read(message, near=TOE),
        pytest.importorskip("pyrtcm").RTCMReader.parse(message),
    )
    assert (ephemeris.satellite, ephemeris.reference_time) == (f"J0{peer.DF429}", TOE)
    numbers = {"iode": 434, "ura": 453, "health": 454, "fit_flag": 457}
    assert all(ephemeris.raw[name] == getattr(peer, f"DF{k}") for name, k in numbers.items())
    assert 256 * ephemeris.raw["iodc_high"] + ephemeris.issue == peer.DF456 == 519
    assert (ephemeris.values["af0"], ephemeris.values["crs"]) == (peer.DF433, peer.DF435)
    assert (ephemeris.raw["tgd"] * 2**-31, ephemeris.raw["i_dot"] * 2**-43) == (
        peer.DF455,
        peer.DF450,
    )


@pytest.mark.parametrize(("name", "toe", "sent"), WEEK_ENDS)
def test_rtcm_at_the_end_of_a_week_is_dated_by_the_stream_or_by_the_day(read, name, toe, sent):
    toe, sent = NEW_WEEK + toe, NEW_WEEK + sent
    ephemeris = made(name, f"{navmsg.load_spec(name).system}03", toe)
    epoch = gnss.rtcm_observations(sent)
    as_sent, as_toe = (gnss.rtcm_ephemeris(ephemeris, time // WEEK) for time in (sent, toe))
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
    log = b"".join(gnss.rtcm_ephemeris(ephemeris, 2243) for ephemeris in sets)
    assert not navmsg.evaluate(read(log, near=TOE), [TOE + HOUR])
