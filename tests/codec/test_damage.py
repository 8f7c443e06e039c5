"""Damaged streams of every spec: nothing comes out that was not sent, and little is lost."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.codec.building import restamped
from navmsg.firmware.samples import EQUINOX, sample_sets
from navmsg.geo.time import SECOND, WEEK
from tests.gnss import HOUR, made
from tests.helpers import to_bits, to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
SPECS = navmsg.builtin_specs()
every_spec = pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.name)
TOE = 2300 * WEEK + 12 * HOUR


def frames_of(one):
    sized = zip(one.spec.frames(one), one.layout.messages, strict=True)
    return [np.array([*f"{frame:0{message.bits}b}"], np.uint8) for frame, message in sized]


def broadcast(spec, number=5):
    """Sets of successive issues. Galileo's differ in health, which word 5 carries alone."""
    if not spec.by_channel:
        return [sample_sets(spec, EQUINOX + 2 * k * HOUR, k)[-1] for k in range(number)]
    issue = next((name for name in ("iode", "iodnav") if name in spec.fields), None)
    return [
        made(
            spec.name,
            f"{spec.system}05",
            TOE + 2 * k * HOUR,
            m0=0.1 * k,
            health=k % 2,
            **({issue: 10 + k} if issue else {}),
        )
        for k in range(number)
    ]


def content(one):
    return one.reference_time, one.healthy, [one.raw[name] for name in one.layout.steady_fields]


def flip(bits, rng):
    return bits ^ (np.arange(len(bits)) == rng.integers(len(bits)))


def slip(bits, rng):
    return np.delete(bits, rng.integers(len(bits) - 8) + np.arange(rng.integers(1, 8)))


def stutter(bits, rng):
    return np.insert(bits, rng.integers(len(bits)), rng.integers(0, 2, rng.integers(1, 8)))


def fade(bits, rng):
    start = rng.integers(len(bits) - 100)
    return np.r_[bits[:start], np.zeros(100, np.uint8), bits[start + 100 :]]


@every_spec
@pytest.mark.parametrize(("damage", "most_lost"), [(flip, 1), (slip, 2), (stutter, 1), (fade, 2)])
def test_damage_costs_only_the_sets_that_it_touches(spec, damage, most_lost):
    sent, rng = broadcast(spec), np.random.default_rng(1)
    bits, truth = to_bits(spec.encode(sent)), [content(one) for one in sent]
    frames = {tuple(one.raw[n] for n in m.data_fields) for one in sent for m in one.layout.messages}
    for _ in range(60 if spec.sync.bits < 8 else 12):
        stream = to_bytes(damage(bits, rng))
        decoded = spec.decode(stream, near=TOE, satellite=sent[0].satellite)
        assert all(content(one) in truth for one in decoded)
        assert len(decoded) >= len(sent) - most_lost
        assert decoded.other == []
        if damage is flip and not spec.layouts["ephemeris"].has_parity_only:
            for message, columns in spec.decode_batch(stream).items():
                unknown = set(zip(*(c.tolist() for c in columns.values()), strict=True)) - frames
                # Galileo's tails lie outside its CRC.
                assert len(unknown) <= spec.name.startswith("galileo"), message


@pytest.mark.parametrize("name", ["galileo-fnav", "galileo-inav"])
def test_chunks_change_nothing_where_no_sync_word_marks_the_frames(name):
    spec, rng = navmsg.load_spec(name), np.random.default_rng(2)
    stream = to_bytes(slip(flip(to_bits(spec.encode(broadcast(spec, 9))), rng), rng))
    whole = spec.decode(stream, satellite=5)
    for size in (1, 37):
        chunks = (stream[k : k + size] for k in range(0, len(stream), size))
        decoded = spec.decode(chunks, satellite=5)
        assert (decoded, decoded.counts) == (whole, whole.counts)
    assert len(whole) >= 6


def test_an_old_word_5_neither_dates_nor_condemns_a_later_set():
    old = made("galileo-inav", "E05", TOE - WEEK, iodnav=9, health=15)
    new = made("galileo-inav", "E05", TOE, iodnav=10)
    stream = to_bytes(*frames_of(old)[2:], *frames_of(new))
    assert [content(one) for one in new.spec.decode(stream, satellite=5)] == [content(new)]


def test_an_old_subframe_with_the_same_iode_is_not_joined():
    old = made("gps-lnav", "G05", TOE - 48 * HOUR, iode=7, i0=0.9)
    new = made("gps-lnav", "G05", TOE, iode=7)
    decoded = new.spec.decode(to_bytes(frames_of(old)[2], *frames_of(new)), near=TOE)
    assert [one.values["i0"] for one in decoded] == [new.values["i0"]]
    assert decoded.counts.unused_frames == 1


def lnav_with_one_wrong_copy(**wrong):
    """Three copies of a set. The first has other values under a good parity, as after a burst."""
    right = made("gps-lnav", "G05", TOE, iode=7)
    first = made("gps-lnav", "G05", TOE, iode=7, **wrong)
    later = [
        restamped(right, [right.transmit_time + (30 * copy + 6 * k) * SECOND for k in range(3)])
        for copy in (1, 2)
    ]
    return right, navmsg.encode([first, *later])


def test_confirmation_holds_back_what_came_only_once(cli):
    right, stream = lnav_with_one_wrong_copy(m0=1.0)
    assert len(right.spec.decode(stream, near=TOE)) == 2
    confirmed = right.spec.decode(stream, near=TOE, confirm=True)
    assert [content(one) for one in confirmed] == [content(right)]
    Path("a.bin").write_bytes(stream)
    result = cli("decode", "a.bin", "--near", "2024-02-04", "--confirm", "-o", "a.json", "--json")
    assert json.loads(result.out)["unconfirmed_sets"] == 1
    assert "1 set held back for want of a second copy" in result.err


@pytest.mark.parametrize("wrong", [{"e": 0.3}, {"sqrt_a": 3000}, {"toc": 16.0}, {"i0": -2}])
def test_an_implausible_set_is_pointed_out_or_held_back(cli, wrong):
    right, stream = lnav_with_one_wrong_copy(**wrong)
    Path("a.bin").write_bytes(stream)
    result = cli("decode", "a.bin", "--near", "2024-02-04", "-o", "a.json")
    assert "1 implausible set kept" in result.err
    screened = navmsg.read_sets("a.bin", near=TOE, plausible=True)
    assert [content(one) for one in screened] == [content(right)]
    assert screened.counts.implausible_sets == 1


def test_repeats_are_written_once_and_share_their_memory(sets, cli):
    stream = navmsg.encode(sets) * 4
    everything = navmsg.decode(stream)
    assert everything == list(sets) * 4
    assert len(set(map(id, everything))) == len(sets)
    assert navmsg.decode(stream, distinct=True) == sets
    navmsg.write_sets(everything, "all.json")
    cli("encode", "all.json", "-o", "once.bin")
    assert Path("once.bin").read_bytes() == navmsg.encode(sets)


def test_a_return_to_health_is_no_repeat(sets):
    healthy = sets[0]
    sick = navmsg.ParameterSet(healthy.spec, {**healthy.raw, "health": 1})
    stream = navmsg.encode([healthy, healthy, sick, sick, healthy])
    assert navmsg.decode(stream, distinct=True) == [healthy, sick, healthy]


def test_qzss_without_a_time_counts_its_weeks_from_its_first_launch():
    one = made("qzss-lnav", "J02", TOE)
    with pytest.warns(navmsg.NavmsgWarning, match="taken to lie in 1600 to 2623"):
        (decoded,) = one.spec.decode(navmsg.encode([one]))
    assert decoded.reference_time == TOE


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[1] / "vectors").iterdir()), ids=lambda path: path.name
)
def test_our_decoder_answers_the_released_vectors(path):
    frozen = json.loads(gzip.decompress(path.read_bytes()))
    spec = navmsg.load_spec(frozen["spec"]["name"])
    cases = [case for case in frozen["cases"] if case["request"].startswith("decode ")]
    assert cases
    for case in cases:
        decoded = spec.decode(bytes.fromhex(case["request"].split()[1]), near=EQUINOX)
        words = [str(word) for one in decoded for word in (one.kind, *one.raw.values())]
        assert ["ok", *words] == case["reply"].split(), case["name"]
