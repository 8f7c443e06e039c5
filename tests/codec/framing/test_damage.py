"""Damaged streams of every spec: nothing comes out that was not sent, and little is lost."""

import numpy as np
import pytest

import navmsg
from navmsg.firmware.samples import EQUINOX, sample_sets
from tests.codec.made_sets import FRAMED_SPECS, TOE, content
from tests.gnss import HOUR, made
from tests.helpers import to_bits, to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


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
            frames.add(tuple(parameter_set.raw[name] for name in message.data_fields))
    return frames


@pytest.mark.parametrize("spec", FRAMED_SPECS, ids=lambda spec: spec.name)
@pytest.mark.parametrize(("damage", "most_lost"), [(flip, 1), (slip, 2), (insertion, 1), (fade, 2)])
def test_damage_costs_only_the_sets_that_it_touches(spec, damage, most_lost):
    rng = np.random.default_rng(1)
    sent = broadcast(spec)
    bits = to_bits(spec.encode(sent))
    truth = [content(parameter_set) for parameter_set in sent]
    sent_frames = frames_as_integers(sent)
    # Galileo's tails lie outside its CRC, so a wrong bit may stand in one frame.
    most_wrong_frames = 1 if spec.name.startswith("galileo") else 0
    trials = 60 if spec.sync.bits < 8 else 12  # more can go wrong without a sync word
    for _ in range(trials):
        stream = to_bytes(damage(bits, rng))
        decoded = spec.decode(stream, near=TOE, satellite=sent[0].satellite)
        assert all(content(parameter_set) in truth for parameter_set in decoded)
        assert len(decoded) >= len(sent) - most_lost
        assert decoded.other == []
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
