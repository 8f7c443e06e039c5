"""Damaged streams of every spec: nothing comes out that was not sent, and little is lost."""

import numpy as np
import pytest

import navmsg
from navmsg.codec.building import build_set
from navmsg.codec.composing import frame_raw
from navmsg.firmware.samples import EQUINOX, sample_sets
from tests.codec.made_sets import FRAMED_SPECS, TOE, content, frame_bits
from tests.gnss import HOUR, made
from tests.helpers import to_bits, to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def broadcast(spec, number=5):
    """Sets of successive issues. Galileo's differ in health, which word 5 carries alone."""
    if not spec.by_channel or spec.time.counts_days:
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


def flip(bits, rng):
    """One wrong bit."""
    damaged = bits.copy()
    damaged[rng.integers(len(bits))] ^= 1
    return damaged


def slip(bits, rng):
    """Up to seven bits lost."""
    start = rng.integers(len(bits) - 8)
    return np.delete(bits, start + np.arange(rng.integers(1, 8)))


def insertion(bits, rng):
    """Up to seven bits too many."""
    start = rng.integers(len(bits))
    return np.insert(bits, start, rng.integers(0, 2, size=rng.integers(1, 8)))


def fade(bits, rng):
    """A hundred bits read as zeros."""
    start = rng.integers(len(bits) - 100)
    damaged = bits.copy()
    damaged[start : start + 100] = 0
    return damaged


def frames_as_integers(sets):
    frames = set()
    for parameter_set in sets:
        for message in parameter_set.layout.messages:
            frames.add(tuple(frame_raw(parameter_set, message).values()))
    return frames


MOST_LOST = {flip: 1, slip: 2, insertion: 1, fade: 2}
WEAKLY_CHECKED = ("beidou-d1", "beidou-d2", "glonass-fdma")
"""With four or eight check bits to a word, only a single wrong bit is sure to be caught."""


@pytest.mark.parametrize(
    ("spec", "damage"),
    [
        pytest.param(spec, damage, id=f"{spec.name}-{damage.__name__}")
        for spec in FRAMED_SPECS
        for damage in MOST_LOST
        if damage is flip or spec.name not in WEAKLY_CHECKED
    ],
)
def test_damage_costs_only_the_sets_that_it_touches(spec, damage):
    most_lost = MOST_LOST[damage]
    rng = np.random.default_rng(1)
    sent = broadcast(spec)
    bits = to_bits(spec.encode(sent))
    # The spares of a sample spell out the other sets of its frames.
    undamaged = spec.decode(to_bytes(bits), near=TOE, satellite=sent[0].satellite)
    further = [found for found in undamaged if found.kind != "ephemeris"]
    truth = [content(parameter_set) for parameter_set in (*sent, *further)]
    sent_frames = frames_as_integers(sent)
    # Galileo's tails lie outside its CRC, so a wrong bit may stand in one frame.
    most_wrong_frames = 1 if spec.name.startswith("galileo") else 0
    trials = 60 if spec.sync.bits < 8 else 12  # more can go wrong without a sync word
    if len(spec.kinds) > 3:  # whole messages are slower, and most of their code is the same
        trials //= 3
    for _ in range(trials):
        stream = to_bytes(damage(bits, rng))
        decoded = spec.decode(stream, near=TOE, satellite=sent[0].satellite)
        assert all(content(parameter_set) in truth for parameter_set in decoded)
        assert sum(found.kind == "ephemeris" for found in decoded) >= len(sent) - most_lost
        # Eight check bits and no sync word let a string of an unknown type turn up by chance.
        assert decoded.other == [] or spec.name == "glonass-fdma"
        if damage is flip and not spec.layouts["ephemeris"].has_parity_only:
            for message, columns in spec.decode_batch(stream).items():
                frames = set(zip(*(column.tolist() for column in columns.values()), strict=True))
                assert len(frames - sent_frames) <= most_wrong_frames, message


@pytest.mark.parametrize("name", ["galileo-fnav", "galileo-inav"])
def test_chunks_change_nothing_where_no_sync_word_marks_the_frames(name):
    spec = navmsg.load_spec(name)
    rng = np.random.default_rng(2)
    stream = to_bytes(slip(flip(to_bits(spec.encode(broadcast(spec, 9))), rng), rng))
    whole = spec.decode(stream, satellite=5)
    for size in (1, 37):
        chunks = (stream[k : k + size] for k in range(0, len(stream), size))
        decoded = spec.decode(chunks, satellite=5)
        assert (decoded, decoded.counts) == (whole, whole.counts)
    assert len(whole) >= 6


@pytest.mark.parametrize("order", ["15234", "123451234512345", "12345x234"])
def test_a_page_of_another_kind_amid_an_ephemeris_is_kept(order):
    spec = navmsg.load_spec("galileo-fnav-full")
    raw = {"svid": 7, "sqrt_a": 99, "m0": -5}
    almanac = build_set(spec, raw, "E05", TOE, "almanac", reference=TOE)
    pages = dict(zip("12345", [*frame_bits(broadcast(spec)[0]), *frame_bits(almanac)], strict=True))
    pages["x"] = np.ones(244, np.uint8)
    columns = spec.decode_batch(to_bytes(*(pages[page] for page in order)))
    assert len(columns["page5"]["ioda"]) == order.count("5")
