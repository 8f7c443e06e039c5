"""Our own broadcasts pass, each seeded fault fails its requirement, and real satellites agree."""

import json
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.codec.broadcast.packing import packed_frame
from navmsg.geo.time import SECOND, as_time, format_time
from simulator import simulate_orbit
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

FRAME = 300  # bits, in both specs
LEO_START = as_time("2025-03-01T00:08:00")  # the ephemeris changes at 00:10
GPS_START = as_time("2025-03-01T01:57:30")  # and here with frame 20


def orbit_of(name, altitude, span, step):
    orbit = simulate_orbit(altitude, 1.0, start="2025-03-01", span=span, step=step, degree=4)
    track = only_track(orbit)
    clocks = 1e-5 + 1e-11 * (track.times - track.times[0]) / SECOND
    return navmsg.Orbits({name: replace(track, clocks=clocks)})


class Satellite:
    """Four minutes of its broadcast, as a list of frames in digits."""

    def __init__(self, spec, orbits, start, limit):
        self.spec, self.orbits, self.start, self.limit = (
            navmsg.load_spec(spec),
            orbits,
            start,
            limit,
        )
        self.sets = navmsg.fit(orbits, spec)
        self.stream = b"".join(navmsg.broadcast(self.sets, start, "4min"))
        digits = f"{int.from_bytes(self.stream):0{8 * len(self.stream)}b}"
        self.frames = [digits[at : at + FRAME] for at in range(0, len(digits), FRAME)]

    def judge(self, source, **options):
        if isinstance(source, list):
            source = np.packbits([digit == "1" for digit in "".join(source)]).tobytes()
        (name,) = self.orbits
        usual = {"orbits": self.orbits, "sisre": self.limit, "jump": 5 * self.limit}
        usual |= {"satellite": name, "near": self.start}
        return navmsg.judge_transmitter(source, self.spec, **usual | options)

    def edited(self, name, indices, **steps):
        """With fields of one message's frames moved by so many steps, under good checks."""
        frames = list(self.frames)
        message = next(message for message in self.spec.messages if message.name == name)
        for index in indices:
            data = (int(frames[index], 2) << 4).to_bytes(38)
            if columns := self.spec.decode_batch(data).get(name):
                raw = {
                    field: int(column[0]) + steps.get(field, 0) for field, column in columns.items()
                }
                assert steps.keys() <= raw.keys()
                frames[index] = f"{packed_frame(message, raw):0{FRAME}b}"
        assert frames != self.frames
        return frames


@pytest.fixture(scope="module")
def leo():
    return Satellite("leo-pnt", orbit_of("L74", 700e3, "30min", "10s"), LEO_START, 0.1)


@pytest.fixture(scope="module")
def gps():
    return Satellite("gps-lnav-full", orbit_of("G05", 20200e3, "6h", "60s"), GPS_START, 1.0)


def having(result, verdict):
    return {name for name, outcome in result.outcomes.items() if outcome.verdict == verdict}


def only_finding(result, name):
    assert having(result, "failed") == {name}, str(result)
    (finding,) = result.outcomes[name].findings
    return finding


@pytest.mark.parametrize("name", ["leo", "gps"])
def test_our_own_broadcast_passes_every_requirement(name, request):
    satellite = request.getfixturevalue(name)
    result = satellite.judge(satellite.stream, start=satellite.start)
    assert result.passed and len(having(result, "passed")) == 13, str(result)


@pytest.mark.parametrize("form", ["hard", "soft"])
def test_symbols_pass_from_the_middle_of_a_frame(leo, form):
    start = LEO_START + 100_400_000_000
    symbols = b"".join(navmsg.broadcast(leo.sets, start, "45s", symbols=form))
    result = leo.judge(symbols, symbols=form, start=start)
    assert result.passed, str(result)


def test_a_wrong_bit_is_placed(gps):
    frames = list(gps.frames)
    frames[7] = frames[7][:99] + str(1 - int(frames[7][99])) + frames[7][100:]
    result = gps.judge(frames, without="slots")
    finding = only_finding(result, "framing")
    assert (finding.bit, finding.time) == (7 * FRAME, GPS_START + 42 * SECOND)


@pytest.mark.parametrize("index", [0, -1])
def test_a_damaged_frame_at_either_end_is_found(gps, index):
    frames = list(gps.frames)
    frames[index] = "0" * FRAME
    only_finding(gps.judge(frames), "framing")


def test_foreign_bits_cost_nothing_but_the_framing(leo):
    finding = only_finding(leo.judge([*leo.frames[:51], "110", *leo.frames[51:]]), "framing")
    assert (finding.bit, finding.text) == (51 * FRAME, "3 bits in no good frame")


def test_a_frame_of_another_satellite_and_a_change_of_polarity(leo):
    finding = only_finding(leo.judge(leo.edited("orbit", [51], satellite_number=1)), "framing")
    assert finding.text == "1 frame of L75"
    flipped = [frame.translate(str.maketrans("01", "10")) for frame in leo.frames[60:]]
    assert only_finding(leo.judge(leo.frames[:60] + flipped), "framing").bit == 60 * FRAME


def test_filler_may_not_stand_for_a_valid_set(leo):
    frames = list(leo.frames)
    frames[51] = "10" * 150
    assert only_finding(leo.judge(frames), "slots").time == LEO_START + 51 * SECOND


def test_a_page_in_the_slot_of_another(leo, gps):
    frames = list(leo.frames)
    frames[52] = frames[51]
    assert only_finding(leo.judge(frames), "order").text == "orbit in the slot of clock"
    frames = list(gps.frames)
    frames[3] = gps.edited("other", [8], other_tow=-5)[8]  # the next page of subframe 4
    assert only_finding(gps.judge(frames), "order").bit == 3 * FRAME


def test_one_wrong_transmit_time_or_week_costs_only_its_frame(leo, gps):
    assert only_finding(leo.judge(leo.edited("clock", [50], clock_sent=1)), "times").bit == 15000
    frames = gps.edited("subframe1", [10], subframe1_week=1)
    assert only_finding(gps.judge(frames), "times").bit == 3000


def test_a_lasting_step_of_the_time_is_found_once(gps):
    result = gps.judge(gps.frames[:5] + gps.frames[10:], without="slots")
    assert "+30 s" in only_finding(result, "times").text
    assert (
        "-18 s" in only_finding(gps.judge(gps.frames, start=GPS_START + 18 * SECOND), "times").text
    )


def test_content_that_changes_under_one_issue(gps):
    finding = only_finding(gps.judge(gps.edited("subframe2", range(10, 20), crs=1)), "content")
    assert finding.bit == 11 * FRAME and "crs" in finding.text


def test_an_issue_that_comes_round_too_early(leo):
    frames = leo.edited("clock", range(60, 90), issue=-2)
    assert only_finding(leo.judge(frames), "reuse").bit == 60 * FRAME
    frames = leo.edited("clock", range(150, 180), issue=-5)  # that set has expired
    assert leo.judge(frames).passed
    assert only_finding(leo.judge(frames, reuse="10min"), "reuse").bit == 150 * FRAME


def test_a_mixed_cut_over(leo, gps):
    frames = list(leo.frames)
    frames[123] = frames[118]
    assert "returns" in leo.judge(frames).outcomes["cut-over"].findings[0].text
    frames = list(gps.frames)
    frames[20] = gps.edited("subframe1", [15], subframe1_tow=5)[15]
    finding = only_finding(gps.judge(frames), "cut-over")
    assert finding.bit == 21 * FRAME and "within one round" in finding.text


def test_a_time_without_a_valid_clock(leo):
    def is_lost(each):
        return each.is_clock and 30 <= (each.reference_time - LEO_START) / SECOND < 150

    sets = [each for each in leo.sets if not is_lost(each)]
    finding = only_finding(
        leo.judge(b"".join(navmsg.broadcast(sets, LEO_START, "4min"))), "coverage"
    )
    assert (finding.time, finding.text) == (LEO_START + 90 * SECOND, "no valid clock for 61 s")


def test_a_set_that_is_sent_before_or_after_its_validity(leo):
    frames = leo.edited("clock", range(60, 90), toc=10)
    assert "before its validity" in only_finding(leo.judge(frames), "validity").text
    result = leo.judge(leo.edited("clock", range(60, 90), validity=-70), without="coverage")
    assert "after its validity" in only_finding(result, "validity").text


def test_jumps_and_sisre_have_the_size_that_was_seeded(gps):
    after = range(20, 40)
    frames = gps.edited("subframe1", after, af0=200)
    metres = 200 * 2**-31 * 299_792_458
    result = gps.judge(frames)
    assert having(result, "failed") == {"clock-jump", "sisre"}
    for name in ("clock-jump", "sisre"):
        assert result.outcomes[name].largest_m == pytest.approx(metres, abs=0.5)
    result = gps.judge(gps.edited("subframe2", after, m0=1000))
    assert having(result, "failed") == {"orbit-jump", "orbit-sisre", "sisre"}
    metres = 1000 * np.pi * 2**-31 * 26_578e3
    assert result.outcomes["orbit-jump"].largest_m == pytest.approx(metres, abs=2)


def test_the_jump_of_a_clock_that_is_sent_apart(leo):
    result = leo.judge(leo.edited("clock", range(210, 240), af0=2000), without="sisre")
    assert only_finding(result, "clock-jump").bit == 210 * FRAME


def test_what_cannot_be_checked_is_no_pass(leo):
    result = leo.judge(leo.stream, orbits=None, jump=None)
    unchecked = {"orbit-jump", "clock-jump", "orbit-sisre", "sisre"}
    assert result.verdict == "incomplete" and having(result, "not checked") == unchecked
    assert leo.judge(leo.stream, orbits=None, jump=None, without="T10,t11 orbit-sisre,sisre").passed
    track = leo.orbits["L74"]
    short = navmsg.Orbits({"L74": track[track.times < LEO_START + 100 * SECOND]})
    assert having(leo.judge(leo.stream, orbits=short), "not checked") == {"orbit-sisre", "sisre"}
    no_clock = navmsg.Orbits({"L74": replace(track, clocks=track.clocks * np.nan)})
    assert having(leo.judge(leo.stream, orbits=no_clock), "not checked") == {"sisre"}
    assert having(leo.judge(leo.frames[:60]), "not checked") == {"orbit-jump"}


def test_a_spec_with_no_schedule_and_no_times(orbit, sets):
    result = navmsg.judge_transmitter(navmsg.encode(sets), "leo-kepler20", orbit, sisre=1, jump=9)
    passed = {"framing", "content", "reuse", "cut-over", "orbit-jump", "orbit-sisre"}
    assert result.verdict == "incomplete" and having(result, "passed") == passed, str(result)
    holed = navmsg.judge_transmitter(navmsg.encode(sets[:3] + sets[7:]), "leo-kepler20")
    assert having(holed, "failed") == {"coverage"}


def test_the_command_on_a_frame_list(leo, cli, tmp_path):
    navmsg.write_sets(leo.sets, "sets.json")
    navmsg.write_orbits(leo.orbits, "orbit.sp3")
    span = ("--start", format_time(LEO_START + 100 * SECOND), "--span", "1min")
    cli("encode", "sets.json", "--broadcast", *span, "-o", "<b>.txt")
    command = ("judge", "<b>.txt", "--spec", "leo-pnt", "--orbit", "orbit.sp3", "--sisre", "10cm")
    assert "Transmitter: passed" in cli(*command, "--jump", "0.5m").out
    assert "give --jump" in cli(*command, status=1).out
    assert "orbit-jump" in cli(*command, "--without", "orbit-jmp", status=2).err
    lines = (tmp_path / "<b>.txt").read_text().splitlines(keepends=True)
    (tmp_path / "<b>.txt").write_text("".join(lines[:-3] + lines[-2:]))
    report = json.loads(cli(*command, "--json", "--out", "report", status=1).out)
    failed = [each["name"] for each in report["requirements"] if each["verdict"] == "failed"]
    assert (report["verdict"], failed) == ("failed", ["slots"])
    page = (tmp_path / "report" / "report.html").read_text()
    assert "1 slot with no good frame" in page and "<b>" not in page


def test_good_frames_before_the_decoder_locks_on_are_no_damage(gps):
    sets = navmsg.fit(navmsg.Orbits({"E11": gps.orbits["G05"]}), "galileo-fnav-full")
    stream = b"".join(navmsg.broadcast(sets, "2025-03-01T03:02:01.3", "3min"))
    result = navmsg.judge_transmitter(stream, "galileo-fnav", satellite="E11", near=GPS_START)
    assert result.outcomes["framing"].verdict == "passed", str(result)


def test_real_gps_satellites(data):
    result = navmsg.judge_transmitter(data / "bits" / "046r_gpslnav.txt", "gps-lnav")
    assert {"framing", "order", "times", "content", "coverage", "validity"} <= having(
        result, "passed"
    )
    # In the log's own words, subframe 1 has IODC 101 at 580176 s, and subframe 2 IODE 18 next.
    (finding,) = result.outcomes["cut-over"].findings
    assert (finding.satellite, format_time(finding.time)) == ("G13", "2025-02-15T17:09:36")
    old = navmsg.judge_transmitter(
        data / "signals" / "legacy-20080526.ubx.gz", "gps-lnav", near="2008-05-26", jump=5
    )
    assert having(old, "not checked") == {"orbit-sisre", "sisre"} and not having(old, "failed")
