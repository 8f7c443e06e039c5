"""Integers to bits and back, by our decoder, by construct and by the released vectors."""

import gzip
import json
import re
from itertools import chain
from operator import itemgetter
from pathlib import Path

import construct
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import navmsg
from navmsg.firmware.samples import EQUINOX
from navmsg.firmware.set_shapes import is_whole_message, own_integers
from tests.codec.made_sets import every_framed_spec, every_spec, frame_bits, random_set, raw_sets
from tests.helpers import to_bits, to_bytes, two_message_spec


@every_spec
@given(data=st.data())
def test_any_raw_values_round_trip(spec, data):
    sent = data.draw(raw_sets(spec))
    decoded = spec.decode(spec.encode([sent]), near=0)
    raws = [parameter_set.raw for parameter_set in (*decoded, *decoded.other)]
    if any(message.shares for message in spec.messages):
        # Its spares spell out the other sets of its frames, and one may be its equal.
        assert sent.raw in raws or decoded.counts.repeated_sets
    else:
        assert raws == [sent.raw]


@every_framed_spec
@given(data=st.data(), offset=st.integers(0, 7), flips=st.lists(st.integers(0, 10**6), max_size=3))
def test_batch_decoding_is_identical_to_construct(spec, data, offset, flips):
    sent = data.draw(raw_sets(spec))
    frames = frame_bits(sent)
    # Without a sync word, a damaged frame may read as a good one some bits on: if it is nearly all
    # zeros, or under a weak check. test_damage.py has real ones.
    if not spec.name.startswith(("galileo-fnav", "beidou-cnav2", "glonass")):
        for flip in flips:
            frame = frames[flip % len(frames)]
            frame[flip % len(frame)] ^= 1
    elif sent.kind != "ephemeris":
        offset = 0  # only the start of the stream tells a lone page from its shifted readings
    batch = spec.decode_batch(to_bytes(np.ones(offset), *frames))
    messages = [message for message in spec.messages if message.name in sent.layout.views]
    for frame, message in zip(frames, messages, strict=True):
        try:
            parsed = spec.schemas[message.name].parse(to_bytes(frame))
            expected = {name: [parsed[name]] for name in message.data_fields}
        except construct.ConstructError:
            expected = {}
        columns = batch.get(message.name, {})
        assert {name: column.tolist() for name, column in columns.items()} == expected


def test_a_split_field_has_its_high_part_first():
    spec = two_message_spec()
    high, low = (slot for slot in spec.messages[0].slots if slot.field.name == "m0")
    bits = to_bits(spec.encode([random_set(spec, m0=-(1 << low.bits) + 1)]))
    assert bits[high.start : high.start + 8].tolist() == [1] * 8
    assert bits[low.start : low.start + low.bits].tolist() == [0] * (low.bits - 1) + [1]
    assert bits[low.start - 1] == bits[60:91].sum() % 2


def test_users_can_take_the_construct_schema(sets):
    spec, frame = sets[0].spec, navmsg.encode(sets[:1])
    parsed = spec.struct.parse(frame)
    assert parsed.satellite_number == 74
    assert spec.struct.build(parsed) == frame
    with pytest.raises(construct.ChecksumError):
        spec.struct.parse(frame[:20] + bytes([frame[20] ^ 1]) + frame[21:])


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[1] / "vectors").iterdir()), ids=lambda path: path.name
)
@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_our_decoder_answers_the_released_vectors(path):
    frozen = json.loads(gzip.decompress(path.read_bytes()))
    spec = navmsg.load_spec(frozen["spec"]["name"])
    cases = [case for case in frozen["cases"] if case["request"].startswith("decode ")]
    assert cases
    for case in cases:
        stream = bytes.fromhex(case["request"].split()[1])
        decoded = spec.decode(stream, near=EQUINOX)
        found = [[one.kind, *map(str, own_integers(one))] for one in decoded]
        expected = [words.split() for words in re.findall(r" ([a-z]\w*[- \d]*\d)", case["reply"])]
        assert case["reply"].split() == ["ok", *chain(*expected)]
        if is_whole_message(spec):
            # A set with no week waits for an ephemeris to date it, so only each kind is in order.
            found.sort(key=itemgetter(0))
            expected.sort(key=itemgetter(0))
        assert found == expected, case["name"]
