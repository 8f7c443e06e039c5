import construct
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import navmsg
from navmsg.codec.checks import crc24q
from navmsg.codec.layout import Field
from tests.helpers import edited_spec, to_bits, to_bytes, two_message_spec

SPECS = [*navmsg.builtin_specs(), two_message_spec()]
every_spec = pytest.mark.parametrize("spec", SPECS, ids=lambda s: f"{s.name}-{len(s.messages)}")


def raw_sets(spec):
    def of_kind(kind):
        fields = spec.layouts[kind].fields
        ranges = {name: st.integers(*field.raw_range) for name, field in fields.items()}
        return st.fixed_dictionaries(ranges).map(lambda raw: navmsg.ParameterSet(spec, raw, kind))

    return st.one_of(of_kind(kind) for kind in spec.layouts if kind != "other")


def random_set(spec, seed=0, **fixed):
    rng = np.random.default_rng(seed)
    raw = {n: int(rng.integers(*f.raw_range, endpoint=True)) for n, f in spec.fields.items()}
    return navmsg.ParameterSet(spec, raw | fixed)


def test_crc24q_gives_the_catalogued_check_value():
    assert crc24q(b"123456789") == 0xCDE703


def test_frames_read_the_same_with_pyrtcms_crc_and_plain_shifts(sets):
    frame, (*slots, _) = navmsg.encode(sets[3:4]), sets[3].spec.messages[0].slots
    assert pytest.importorskip("pyrtcm").calc_crc24q(frame) == 0
    for slot in (slot for slot in slots if slot.field.is_data):
        shifted = int.from_bytes(frame) >> len(frame) * 8 - slot.start - slot.bits
        assert (shifted - sets[3].raw[slot.field.name]) % (1 << slot.bits) == 0


@every_spec
@given(data=st.data())
def test_any_raw_values_round_trip(spec, data):
    sets = [data.draw(raw_sets(spec))]
    decoded = spec.decode(spec.encode(sets), near=0)
    assert [one.raw for one in (*decoded, *decoded.other)] == [one.raw for one in sets]


@every_spec
def test_every_single_bit_error_is_caught(spec):
    bits = to_bits(spec.encode([random_set(spec)]))
    # Galileo's tails and its secondary sync pattern lie outside its CRC.
    slots = [
        (slot, n * m.bits)
        for n, m in enumerate(spec.layouts["ephemeris"].messages)
        for slot in m.slots
    ]
    open_bits = {
        b + s.start + k
        for s, b in slots
        if s.field.stem.endswith(("tail", "ssp"))
        for k in range(s.bits)
    }
    for flipped in set(range(spec.frame_bits)) - open_bits:
        decoded = spec.decode(to_bytes(bits ^ (np.arange(len(bits)) == flipped)))
        assert decoded == []
        assert decoded.counts.skipped_bits > 0


@every_spec
@given(pieces=st.lists(st.binary(max_size=200), max_size=5), cut=st.integers(0, 12))
def test_arbitrary_bytes_give_no_set_and_no_crash(spec, pieces, cut):
    start_of_frame = spec.encode([random_set(spec)])[:cut]
    assert spec.decode(start_of_frame.join(pieces)) == []


@given(offset=st.integers(0, 23), inverted=st.booleans(), chunk=st.integers(1, 300))
def test_offset_polarity_and_chunking_change_nothing(sets, offset, inverted, chunk):
    frames = [to_bits(navmsg.encode([one])) for one in sets[:5]]
    stream = to_bytes(np.ones(offset), frames[0], frames[1][:300], *frames[2:])
    stream = to_bytes(to_bits(stream) ^ inverted)
    decoded = navmsg.decode(stream[k : k + chunk] for k in range(0, len(stream), chunk))
    assert decoded == [sets[0], *sets[2:5]]
    assert decoded.counts == navmsg.decode(stream).counts
    assert (decoded.counts.rejected_frames, decoded.counts.skipped_bits) == (1, offset + 300)
    assert decoded.counts.inverted_frames == 4 * inverted


def test_polarity_may_flip_between_frames_and_a_cut_end_is_counted(sets):
    first, second, third = (to_bits(navmsg.encode([one])) for one in sets[:3])
    decoded = navmsg.decode(to_bytes(first, 1 - second, third[:200]))
    assert decoded == sets[:2]
    assert decoded.counts.rejected_frames == 1


@every_spec
@given(data=st.data(), offset=st.integers(0, 7), flips=st.lists(st.integers(0, 10**6), max_size=3))
def test_batch_decoding_is_identical_to_construct(spec, data, offset, flips):
    one = data.draw(raw_sets(spec))
    frames = [
        np.array([*f"{f:0{m.bits}b}"], int)
        for f, m in zip(spec.frames(one), one.layout.messages, strict=True)
    ]
    # A damaged F/NAV page of nearly all zeros is another good one. test_damage.py has real ones.
    for flip in () if spec.name == "galileo-fnav" else flips:
        frames[flip % len(frames)][flip % len(frames[flip % len(frames)])] ^= 1
    batch = spec.decode_batch(to_bytes(np.ones(offset), *frames))
    for frame, message in zip(frames, one.layout.messages, strict=True):
        try:
            parsed = spec.schemas[message.name].parse(to_bytes(frame))
            expected = {name: [parsed[name]] for name in message.data_fields}
        except construct.ConstructError:
            expected = {}
        assert {
            name: column.tolist() for name, column in batch.get(message.name, {}).items()
        } == expected


def test_a_stream_of_several_builtin_specs_decodes_unaided():
    sets = [random_set(spec) for spec in navmsg.builtin_specs() if spec.sync.bits > 8]
    assert navmsg.decode(navmsg.encode(sets)) == sets


def test_an_edited_copy_is_never_mistaken_for_the_builtin_spec():
    copy = edited_spec("leo-kepler20", (r'("crs".*lsb = )[^,]+', r"\g<1>0.37"))
    assert navmsg.decode(copy.encode([random_set(copy)])) == []


def test_messages_of_different_issues_never_make_a_set():
    spec = two_message_spec()
    satellite = {"satellite_system": 4, "satellite_number": 1}
    old, new = (random_set(spec, issue, issue=issue, **satellite) for issue in (1, 2))
    split = spec.messages[0].bits
    (old_a, old_b), (new_a, new_b) = (
        np.split(to_bits(spec.encode([one]))[: spec.frame_bits], [split]) for one in (old, new)
    )
    mixed = spec.decode(to_bytes(old_a, new_b, old_a))
    assert (mixed, mixed.counts.unused_frames) == ([], 3)
    assert spec.decode(to_bytes(old_b, new_b, new_a)) == [new]


def test_interleaved_satellites_are_assembled_apart():
    spec = two_message_spec()
    sets = [random_set(spec, k, issue=7, satellite_system=4, satellite_number=k) for k in (1, 2)]
    bits, split = [to_bits(spec.encode([one])) for one in sets], spec.messages[0].bits
    halves = [b[:split] for b in bits] + [b[split : spec.frame_bits] for b in bits]
    assert spec.decode(to_bytes(*halves)) == sets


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


def test_ties_round_away_from_zero_like_c():
    values = np.array([0.5, 1.5, 2.5, -0.5, -2.5, 0.49999999999999994])
    assert Field("f", 8, signed=True).to_raw(values).tolist() == [1, 2, 3, -1, -3, 0]


@pytest.mark.parametrize("value", [127.5, -128.5, np.nan, np.inf])
def test_a_value_out_of_range_names_field_value_and_range(value):
    with pytest.raises(navmsg.RangeError, match=rf"'crs' cannot hold {value} m.*-128 to 127 m"):
        Field("crs", 8, signed=True, unit="m").to_raw(np.array([value]))


def test_a_raw_value_out_of_range_is_refused(sets):
    with pytest.raises(navmsg.RangeError, match="'issue' cannot hold the raw value 256"):
        navmsg.ParameterSet(sets[0].spec, {**sets[0].raw, "issue": 256})
