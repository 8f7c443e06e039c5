"""BeiDou and GLONASS with no recording: each form of input, damage, rollovers and fits."""

import math
import struct

import numpy as np
import pytest

import navmsg
from navmsg.codec.building import build_set, raw_of_values
from navmsg.codec.encoder import frames_of
from navmsg.formats.messages.hex_log import format_hex_log
from navmsg.geo.time import SECOND, parse_time
from tests import gnss

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
TOE = {"C": parse_time("2024-02-02T12:00:14"), "R": parse_time("2024-02-02T12:15:18")}
MEO = {"sqrt_a": 5282.6, "e": 0.001, "i0": 0.96, "node0": 1.0, "perigee": -0.4, "m0": 2.0}
GEO = MEO | {"sqrt_a": 6493.4, "i0": 0.09}
GLONASS = {"x": 25_510e3 * 0.8, "z": 25_510e3 * 0.6, "vx": -1600.0, "vy": 1430.0, "vz": 2133.0}
CLOCK = {"af0": -2e-4, "af1": 3e-11}
EXAMPLES = {  # satellite, u-blox's signal, seconds between the frames of a set, values
    "beidou-d1": ("C21", 0, (0, 6, 12), MEO | CLOCK | {"tgd2": -3e-9}),
    "beidou-d2": ("C03", 1, (0, *range(6, 30, 3)), GEO | CLOCK | {"cuc": -1e-5, "cic": -1e-7}),
    "beidou-cnav2": ("C21", 8, (0, 3, 6, 9), MEO | CLOCK | {"sat_type": 3, "delta_a": -60.0}),
    "glonass-fdma": ("R07", 0, (0, 2, 4, 6), GLONASS | {"tau_n": -2e-4}),
}
every_signal = pytest.mark.parametrize("name", EXAMPLES)


def example(name, toe=None, lead_s=0, **changes):
    spec = navmsg.load_spec(name)
    satellite, _, _, values = EXAMPLES[name]
    toe = TOE[spec.system] if toe is None else toe
    _, seconds = spec.time.week_and_seconds(toe)
    raw = raw_of_values(spec, values | {"toe": seconds, "toc": seconds} | changes)
    return build_set(spec, raw, satellite, toe - lead_s * SECOND, reference=toe)


def logged(decoded, number=None):
    """For each frame, a NAV-TIMEGPS and an RXM-SFRBX."""
    name = decoded.spec.name
    satellite, signal, offsets, _ = EXAMPLES[name]
    packets = []
    for frame, offset in zip(frames_of(decoded), offsets, strict=True):
        if name == "glonass-fdma":
            system, words = 6, struct.unpack(">4I", (frame << 43).to_bytes(16))
        elif name == "beidou-cnav2":
            system, words = 3, struct.unpack(">9I", frame.to_bytes(36))
        else:
            system, words = 3, [frame >> shift & (2**30 - 1) for shift in range(270, -1, -30)]
        header = bytes([system, number or int(satellite[1:]), signal, 3, len(words), 0, 2, 0])
        packets.append(
            gnss.ubx_time(decoded.transmit_time + offset * SECOND)
            + gnss.ubx_packet(b"\x02\x13", header + struct.pack(f"<{len(words)}I", *words))
        )
    return packets


@pytest.fixture
def read(tmp_path):
    def read_bytes(pieces, **options):
        (tmp_path / "input").write_bytes(b"".join(pieces))
        return navmsg.read_sets(tmp_path / "input", **options)

    return read_bytes


def essence(sets):
    return [(s.spec.name, s.satellite, s.reference_time, dict(s.raw)) for s in sets]


@every_signal
def test_a_set_comes_back_from_a_stream_a_log_and_hex_text(name, read):
    sent = example(name)
    stream = sent.spec.encode([sent])
    from_stream = sent.spec.decode(stream, near="2024-06-01", satellite=sent.satellite)
    from_log = read(logged(sent))
    from_text = read([format_hex_log(from_log).encode()])
    assert essence(from_stream) == essence(from_log) == essence(from_text) == essence([sent])
    if name == "glonass-fdma":
        assert from_log[0].given["frequency_number"] == from_text[0].given["frequency_number"] == -4
        assert sent.raw["tau_n"] > 0 > sent.values["af0"]


@every_signal
def test_no_flipped_bit_gives_a_wrong_set(name):
    sent = example(name)
    stream = sent.spec.encode([sent])
    for bit in range(0, 8 * len(stream), len(stream) // 4):
        damaged = (int.from_bytes(stream) ^ 1 << bit).to_bytes(len(stream))
        for found in sent.spec.decode(damaged, near="2024-06-01", satellite=sent.satellite):
            assert found.kind == "ephemeris"
            assert found.values == sent.values


@every_signal
def test_frames_of_two_updates_are_not_joined_across_a_loss(name, read):
    old = example(name, lead_s=-1740)
    new = example(name, old.reference_time + 1800 * SECOND, iode=1, m0=2.2, node0=1.1, y=1e3)
    last = example(name, old.reference_time + 3600 * SECOND, iode=2)
    last_cut = 2 if name == "beidou-cnav2" else len(logged(old)) - 1  # type 40 is of no issue
    for cut in range(1, last_cut + 1):
        found = read(logged(old)[:cut] + logged(new)[cut:] + logged(last))
        assert essence(found) == essence([last])


@pytest.mark.parametrize(
    ("name", "changes", "cuts"),
    [
        ("beidou-d1", {"m0": 2.2}, range(1, 3)),
        ("beidou-d2", {"m0": 2.2}, range(1, 6)),
        ("glonass-fdma", {"x": 25_510e3 * 0.6, "z": 25_510e3 * 0.8}, range(1, 3)),
    ],
)
def test_an_update_within_an_unbroken_frame_is_held_back(name, changes, cuts, read):
    old = example(name)
    new = example(name, old.reference_time + 1800 * SECOND, lead_s=1800, **changes)
    last = example(name, old.reference_time + 3600 * SECOND)
    for cut in cuts:
        found = read(logged(old)[:cut] + logged(new)[cut:] + logged(last))
        assert (essence(found), found.counts.implausible_sets) == (essence([last]), 1)


def test_an_update_is_held_back_in_a_log_with_no_time_too(read):
    old = example("beidou-d1")
    new = example("beidou-d1", old.reference_time + 1800 * SECOND, lead_s=1800, m0=2.2)
    last = example("beidou-d1", old.reference_time + 3600 * SECOND)
    packets = logged(old)[:1] + logged(new)[1:] + logged(last)
    found = read([packet[len(gnss.ubx_time(old.transmit_time)) :] for packet in packets])
    assert (essence(found), found.counts.implausible_sets) == (essence([last]), 1)


@pytest.mark.parametrize("lead_s", [-900, 0, 900, 1800])
@every_signal
def test_sets_at_the_end_of_a_week_a_day_and_four_years(name, lead_s, read):
    # 2024 starts GLONASS's four years, in Moscow; BeiDou's week starts 14 s after that of GPS.
    toe = parse_time("2023-12-31T21:15:18" if name == "glonass-fdma" else "2024-02-04T00:00:14")
    (found,) = read(logged(example(name, toe, lead_s)))
    assert (found.reference_time, found.transmit_time) == (toe, toe - lead_s * SECOND)


def test_an_unknown_or_wrong_slot_gives_no_satellite(read):
    unknown = read(logged(example("glonass-fdma"), number=255) + logged(example("beidou-d1")))
    assert [found.satellite for found in unknown] == ["C21"]
    assert unknown.counts.passed_over["GLONASS frames of an unknown slot"] == 4
    with pytest.raises(navmsg.NavmsgError, match="1 frame rejected"):
        read(logged(example("glonass-fdma"), number=3))


@pytest.mark.parametrize("name", ["beidou-d1", "beidou-d2"])
def test_on_the_air_each_word_alternates_two_bch_codewords(name):
    sent = example(name)
    symbols = sent.spec.encode([sent], symbols="hard")
    bits = "".join(f"{byte:08b}" for byte in symbols)
    for word in (bits[start : start + 30] for start in range(30, 300, 30)):
        for codeword in (int(word[0::2], 2), int(word[1::2], 2)):
            for power in range(10, -1, -1):  # long division by x⁴ + x + 1
                if codeword >> (power + 4) & 1:
                    codeword ^= 0b10011 << power
            assert codeword == 0
    inverted_and_shifted = (~int.from_bytes(symbols) % 2 ** len(bits) << 3).to_bytes(
        len(symbols) + 1
    )
    chunks = [bytes([byte]) for byte in inverted_and_shifted]
    found = sent.spec.decode(chunks, satellite=sent.satellite, symbols="hard")
    assert essence(found) == essence([sent])


@pytest.mark.parametrize(
    ("name", "radius", "inclination", "sat_type"),
    [
        ("beidou-d2", 42_164e3, 0.0, None),
        ("beidou-cnav2", 42_164e3, 0.0, 1),
        ("beidou-cnav2", 42_164e3, 0.96, 2),
        ("beidou-cnav2", 27_906e3, 0.96, 3),
    ],
)
def test_a_fit_holds_the_equator_and_finds_the_type(name, radius, inclination, sat_type):
    t = np.arange(0, 4 * 3600, 300)
    u = math.sqrt(3.986004418e14 / radius**3) * t
    across = np.cos(u) + 1j * np.sin(u) * math.cos(inclination)
    across *= np.exp(-7.292115e-5j * t)
    path = radius * np.column_stack([across.real, across.imag, np.sin(u) * math.sin(inclination)])
    track = navmsg.Track(TOE["C"] + t * SECOND, path, None, clocks=np.full(len(t), 1e-4))
    sets = navmsg.fit(navmsg.Orbits({"C03": track}), name)
    assert {fitted.values.get("sat_type") for fitted in sets if fitted.kind == "ephemeris"} == {
        sat_type
    }
    found = navmsg.evaluate(sets, track.times[12:24])["C03"].positions
    assert np.abs(found - path[12:24]).max() < 0.1


def test_glonass_is_found_between_time_marks_and_never_in_noise():
    sent = example("glonass-fdma")
    on_air = b"".join(navmsg.broadcast([sent], sent.reference_time, "60s"))
    noise = np.random.default_rng(1).bytes(4000)
    stream = noise + on_air + noise
    chunks = [stream[start : start + 700] for start in range(0, len(stream), 700)]
    options = {"near": "2024-06-01", "satellite": "R07"}
    found = sent.spec.decode(chunks, **options)
    assert [(s.kind, s.reference_time) for s in found] == [("ephemeris", sent.reference_time)]
    assert found.counts.frames == 30
    assert sent.spec.decode(on_air, **options).counts.skipped_bits == 0


@pytest.mark.parametrize(
    ("name", "block", "svid", "words", "satellite"),
    [
        ("beidou-d1", 4047, 227, 10, "C45"),
        ("beidou-d2", 4047, 242, 10, "C60"),
        ("beidou-cnav2", 4219, 161, 18, "C21"),
        ("glonass-fdma", 4026, 44, 3, "R07"),
    ],
)
def test_sbf_raw_blocks(name, block, svid, words, satellite, read):
    sent = example(name)
    _, _, offsets, _ = EXAMPLES[name]
    blocks = []
    for frame, offset in zip(frames_of(sent), offsets, strict=True):
        padded = frame << (32 * words - sent.spec.messages[0].bits)
        stored = struct.pack(f"<{words}I", *struct.unpack(f">{words}I", padded.to_bytes(4 * words)))
        time = sent.transmit_time + offset * SECOND
        blocks.append(gnss.sbf_block(block, time, bytes([svid, 1, 0, 0, 13, 0]) + stored))
    (found,) = read(blocks)
    assert (found.satellite, found.reference_time) == (satellite, sent.reference_time)
    assert found.raw == sent.raw
    assert found.given.get("frequency_number") == (5 if name == "glonass-fdma" else None)


def test_rtcm_1020_dates_itself_across_moscows_midnight(read):
    slot_and_frequency = (6, 7), (5, 0), (2, 0)
    tk = (2, 0), (5, 23), (6, 59), (1, 1)
    health_and_tb = (1, 1), (1, 0), (7, 1)
    x = (24, 0), (27, 1 << 26 | 2048), (5, 0)  # −1 km
    tau_n = (2 * 56 + 15, 0), (22, 1), (15, 0)
    date = (11, 1461), (2, 1), (1, 1), (43, 0), (5, 7), (30, 0)  # the last day of 2020 to 2023
    fields = (12, 1020), *slot_and_frequency, *tk, *health_and_tb, *x, *tau_n, *date
    (found,) = read([gnss.rtcm_packet(*fields)] * 2)
    assert (found.satellite, found.given["frequency_number"], found.healthy) == ("R07", -7, False)
    assert found.reference_time == parse_time("2023-12-31T21:15:18")
    assert (found.values["x"], found.values["af0"]) == (-1000, -(2**-30))


def test_a_wrong_first_bit_does_not_turn_string_10_into_string_5():
    sent = example("glonass-fdma")
    offsets = build_set(sent.spec, {"tau_c": 3}, "R07", sent.transmit_time, "utc")
    (string_5,) = frames_of(offsets)
    bits = "".join(f"{frame:085b}" for frame in (*frames_of(sent), string_5 ^ (2**85 - 1)))
    found = sent.spec.decode(int(bits + "0" * 7, 2).to_bytes(54), near="2024-06-01")
    assert [s.kind for s in found] == ["ephemeris"]
