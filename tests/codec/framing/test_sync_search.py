"""Finding frames at any bit offset, in either polarity and in any chunks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import navmsg
from tests.codec.made_sets import every_framed_spec, random_set
from tests.helpers import to_bits, to_bytes


@every_framed_spec
@given(pieces=st.lists(st.binary(max_size=200), max_size=5), cut=st.integers(0, 12))
def test_arbitrary_bytes_give_no_set_and_no_crash(spec, pieces, cut):
    start_of_frame = spec.encode([random_set(spec)])[:cut]
    assert spec.decode(start_of_frame.join(pieces)) == []


@given(offset=st.integers(0, 23), inverted=st.booleans(), chunk=st.integers(1, 300))
def test_offset_polarity_and_chunking_change_nothing(sets, offset, inverted, chunk):
    frames = [to_bits(navmsg.encode([parameter_set])) for parameter_set in sets[:5]]
    stream = to_bytes(np.ones(offset), frames[0], frames[1][:300], *frames[2:])
    stream = to_bytes(to_bits(stream) ^ inverted)
    decoded = navmsg.decode(stream[k : k + chunk] for k in range(0, len(stream), chunk))
    assert decoded == [sets[0], *sets[2:5]]
    assert decoded.counts == navmsg.decode(stream).counts
    assert (decoded.counts.rejected_frames, decoded.counts.skipped_bits) == (1, offset + 300)
    assert decoded.counts.inverted_frames == 4 * inverted


def test_polarity_may_flip_between_frames_and_a_cut_end_is_counted(sets):
    first, second, third = (to_bits(navmsg.encode([parameter_set])) for parameter_set in sets[:3])
    decoded = navmsg.decode(to_bytes(first, 1 - second, third[:200]))
    assert decoded == sets[:2]
    assert decoded.counts.rejected_frames == 1


@pytest.mark.parametrize("absent", ["beidou-d1", "beidou-d2"])
def test_a_stream_of_several_builtin_specs_decodes_unaided(absent):
    """D1 and D2 have the same frame, so a stream is of one or the other."""
    specs = [spec for spec in navmsg.builtin_specs() if spec.sync.bits > 8]
    sets = [random_set(spec) for spec in specs if spec.name != absent]
    assert navmsg.decode(navmsg.encode(sets)) == sets


@pytest.mark.parametrize("name", ["beidou-d1", "beidou-d2"])
def test_symbols_of_d1_and_d2_are_told_apart(name):
    sets = [random_set(navmsg.load_spec(name))]
    assert navmsg.decode(navmsg.encode(sets, symbols="hard"), symbols="hard") == sets
