"""The inner loop of decoding, and the form of the tables that drive it.

It runs as plain Python on lists, which starts at once, or compiled on arrays, for long streams.
Its steps are inner functions, because numba compiles those with it and this file need not load
numba.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

RELIABLE_SYNC_BITS = 16
"""A shorter sync word turns up by chance too often to say that a frame was meant."""
PREFIX_BITS = 12
"""The bits by which one look in a table rules out most positions."""
CHUNK_BYTES = 7  # what a 64-bit word holds at any bit offset
CHUNK_BITS = 8 * CHUNK_BYTES
NONE = -1
"""In place of an index, a bit or a message type."""

# The modes of a scan.
GREEDY = 0  # after a good frame go on at its end, otherwise at the next bit
CHAIN = 1  # stop at the first position without a good frame, and count that as rejected
EVERY = 2  # try every bit, also inside good frames

# The output has a column for each frame, and these rows.
START_ROW = 0
MESSAGE_ROW = 1
INVERTED_ROW = 2
FIRST_FIELD_ROW = 3

# What is found at a position.
_NOTHING, _GOOD_FRAME, _BAD_FRAME, _NEEDS_BITS, _NEEDS_TABLES = range(5)

_ALL_ONES = -1
_NOT_NEGATIVE = (1 << 62) - 1  # a mask that spares compiled code its test for a negative index


# Plain Python reads these attributes from slots, and compiled code from numpy records.
@dataclass(slots=True)
class SpecEntry:
    sync_word: int
    sync_bits: int
    type_start: int
    type_bits: int  # 0 if frames carry no message type
    type_control: int  # the bit that inverts the type, or NONE
    first_message: int = 0
    end_message: int = 0  # equal to first_message until the spec's tables are made


@dataclass(slots=True)
class MessageEntry:
    message_type: int  # NONE matches any
    bits: int
    first_syndrome: int
    end_syndrome: int
    first_slot: int
    end_slot: int
    page_start: int
    page_bits: int  # 0 if the type alone selects it
    page_control: int
    first_page: int  # where its part of `is_page` begins


@dataclass(slots=True)
class SlotEntry:
    start: int
    bits: int
    control: int  # the bit that inverts the slot, or NONE
    sign_mask: int  # 0 unless the slot holds a field's sign
    shift: int
    output_row: int
    is_top: int  # whether it is a whole field, or the first part of one


class Tables(NamedTuple):
    """Lists for plain Python. Compiled code takes arrays, of records for the entries."""

    is_prefix: Any  # for each value of PREFIX_BITS bits, whether a sync word may start so
    specs: Any
    messages: Any
    slots: Any
    syndromes: Any  # see tables.syndrome_table
    is_page: Any  # for each message with pages and each value of its page field, whether it is one


def scan(
    words: Any, total_bits: int, final: bool, tables: Tables, output: Any,
    position: int, stop: int, stride: int, mode: int,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Unpack the good frames that start from bit `position` to before bit `stop`.

    words: for each byte of the stream, the eight bytes that start there.
    final: whether the stream ends with these bits.
    stride: if not 0, frames are upright and this many bits apart.

    Returns the number of frames found, the position reached, the number of frames rejected, and
    the spec whose tables are needed to go on, or NONE.
    """
    is_prefix, specs, messages, slots, syndromes, is_page = tables
    polarities = 1 if stride else 2

    def bits_at(start: int, bits: int) -> int:
        word = words[(start >> 3) & _NOT_NEGATIVE]
        return (word >> (64 - (start & 7) - bits)) & ((1 << bits) - 1)

    def plain_bits(frame: int, flip: int, start: int, bits: int, control: int) -> int:
        """Bits of the frame that starts at `frame`. `flip` is all ones if it is inverted."""
        # A GPS word's control bit is inverted with the frame, so it alone decides. Negation makes
        # it a mask with no branch.
        inversion = flip if control < 0 else -bits_at(frame + control, 1)
        return (bits_at(frame + start, bits) ^ inversion) & ((1 << bits) - 1)

    def message_index(frame: int, flip: int, spec: SpecEntry) -> int:
        """The spec's message of this frame's type and page, or NONE."""
        message_type = NONE
        if spec.type_bits:
            message_type = plain_bits(
                frame, flip, spec.type_start, spec.type_bits, spec.type_control
            )
        for index in range(spec.first_message, spec.end_message):
            accepted_type = messages[index].message_type
            if accepted_type == message_type or accepted_type < 0:
                message = messages[index]
                # A page that is cut off may be this one, so the caller asks for the whole frame.
                if (
                    not message.page_bits
                    or frame + message.page_start + message.page_bits > total_bits
                ):
                    return index
                page = plain_bits(
                    frame, flip, message.page_start, message.page_bits, message.page_control
                )
                if is_page[message.first_page + page]:
                    return index
        return NONE

    def passes_checks(frame: int, flip: int, message: MessageEntry) -> bool:
        """Whether all constants and checks hold, which makes each syndrome zero."""
        chunks = (message.bits + CHUNK_BITS - 1) // CHUNK_BITS
        table_size = 256 * CHUNK_BYTES * chunks
        failures = 0
        for table in range(message.first_syndrome, message.end_syndrome, table_size):
            syndrome = 0
            for chunk in range(chunks):
                chunk_bits = bits_at(frame + CHUNK_BITS * chunk, CHUNK_BITS) ^ flip
                for byte in range(CHUNK_BYTES):
                    value = (chunk_bits >> (CHUNK_BITS - 8 - 8 * byte)) & 0xFF
                    entry = table + 256 * (CHUNK_BYTES * chunk + byte) + value
                    syndrome ^= syndromes[entry & _NOT_NEGATIVE]
            failures |= syndrome
        return failures == 0

    def unpack(frame: int, flip: int, message: MessageEntry, column: int) -> None:
        for index in range(message.first_slot, message.end_slot):
            slot = slots[index & _NOT_NEGATIVE]
            value = plain_bits(frame, flip, slot.start, slot.bits, slot.control)
            value -= (value & slot.sign_mask) << 1  # two's complement
            if slot.is_top:
                output[slot.output_row, column] = value << slot.shift
            else:
                output[slot.output_row, column] += value << slot.shift

    def read_frame(frame: int, column: int) -> tuple[int, int]:
        """Try each spec in each polarity. Returns the outcome, and the message or spec it is of."""
        outcome = _NOTHING
        for spec_index in range(len(specs)):
            spec = specs[spec_index]
            for inverted in range(polarities):
                flip = _ALL_ONES if inverted else 0
                sync_bits = spec.sync_bits
                if sync_bits and plain_bits(frame, flip, 0, sync_bits, NONE) != spec.sync_word:
                    continue
                if spec.first_message == spec.end_message:
                    return _NEEDS_TABLES, spec_index
                if sync_bits >= RELIABLE_SYNC_BITS:
                    outcome = _BAD_FRAME  # unless it turns out to be good

                end = frame + spec.type_start + spec.type_bits
                index = message_index(frame, flip, spec) if end <= total_bits else NONE
                if index != NONE:
                    end = frame + messages[index].bits
                if end > total_bits and not final:
                    return _NEEDS_BITS, NONE
                if end > total_bits or index == NONE:
                    continue

                is_good = passes_checks(frame, flip, messages[index])
                last = messages[spec.end_message - 1]
                if (
                    not is_good
                    and messages[index].page_bits
                    and last.message_type < 0
                    and not last.page_bits
                ):
                    index = spec.end_message - 1  # a page with other constants passes through
                    is_good = passes_checks(frame, flip, last)
                if is_good:
                    output[START_ROW, column] = frame
                    output[MESSAGE_ROW, column] = index
                    output[INVERTED_ROW, column] = inverted
                    unpack(frame, flip, messages[index], column)
                    return _GOOD_FRAME, index
        return outcome, NONE

    found = rejected = 0
    while position < stop:
        outcome, index = _NOTHING, NONE
        if is_prefix[bits_at(position, PREFIX_BITS)]:
            outcome, index = read_frame(position, found)
        step = 1
        if outcome == _GOOD_FRAME:
            found += 1
            if mode != EVERY:
                step = messages[index].bits
        elif outcome == _NEEDS_TABLES:
            return found, position, rejected, index
        elif outcome == _NEEDS_BITS:
            break
        elif mode == CHAIN:
            return found, position, 1, NONE
        elif outcome == _BAD_FRAME or stride:
            rejected += 1
        position += stride or step
    return found, position, rejected, NONE
