"""CRCs and parities: their values, and the errors that they catch."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import navmsg
from navmsg.codec.checks.crc24q import crc24q
from navmsg.codec.checks.registry import CHECKS
from tests.codec.made_sets import every_framed_spec, random_set
from tests.helpers import to_bits, to_bytes


def test_crc24q_gives_the_catalogued_check_value():
    assert crc24q(b"123456789") == 0xCDE703


def test_frames_read_the_same_with_pyrtcms_crc_and_plain_shifts(sets):
    sent = sets[3]
    frame = navmsg.encode([sent])
    assert pytest.importorskip("pyrtcm").calc_crc24q(frame) == 0
    (message,) = sent.spec.messages
    for slot in message.slots:
        if slot.field.is_data:
            shifted = int.from_bytes(frame) >> (8 * len(frame) - slot.start - slot.bits)
            assert (shifted - sent.raw[slot.field.name]) % (1 << slot.bits) == 0


@pytest.mark.parametrize("check", CHECKS.values(), ids=CHECKS)
@given(data=st.data())
def test_each_check_is_linear_as_the_decoders_tables_need(check, data):
    covered = check.word.data_bits + check.word.previous_bits if check.word else 300
    bits = st.integers(0, (1 << covered) - 1)
    first, second = data.draw(bits), data.draw(bits)
    assert check.compute(first ^ second) == check.compute(first) ^ check.compute(second)
    assert check.compute(first).bit_length() <= check.bits


def unchecked_bits(spec):
    """Of a set's frames: Galileo's tails and secondary sync pattern, and four bits of BeiDou's."""
    unchecked = set()
    frame_start = 0
    for message in spec.layouts["ephemeris"].messages:
        for slot in message.slots:
            if slot.field.stem.endswith(("tail", "ssp", "word1_reserved")):
                start = frame_start + slot.start
                unchecked.update(range(start, start + slot.bits))
        frame_start += message.bits
    return unchecked


def has_ephemeris(decoded):
    return any(found.kind == "ephemeris" for found in decoded)  # other kinds share its frames


@every_framed_spec
def test_every_single_bit_error_is_caught(spec):
    """Each stream damages one frame alone, so that its copies cannot complete one another."""
    intact = to_bits(spec.encode([random_set(spec)]))[: spec.frame_bits]
    unchecked = unchecked_bits(spec)
    frame_start = 0
    for message in spec.layouts["ephemeris"].messages:
        flipped = sorted(set(range(frame_start, frame_start + message.bits)) - unchecked)
        frame_start += message.bits
        copies = np.tile(intact, (len(flipped), 1))
        copies[np.arange(len(flipped)), flipped] ^= 1
        decoded = spec.decode(to_bytes(copies.ravel()), near="2024-01-01")
        assert not has_ephemeris(decoded)
        assert decoded.counts.skipped_bits >= len(flipped) * message.bits
        # A copy that passes its checks does come out from among damaged ones.
        control = to_bytes(*copies[:3], intact, *copies[-3:])
        assert has_ephemeris(spec.decode(control, near="2024-01-01"))
