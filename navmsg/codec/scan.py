"""The inner loop of decoding, driven by the tables of batch.py.

It runs as plain Python on lists, which starts at once, or compiled on arrays, for long streams.
"""

from typing import Any

SURE_SYNC = 16
"""A shorter sync word turns up by chance too often to say that a frame was meant."""
PREFIX_BITS = 12
_CHUNK = 7  # bytes that one word holds at any bit offset
CHUNK_BITS = 8 * _CHUNK
_POSITIVE = (1 << 62) - 1  # spares the compiled code its checks for negative indices
HEAD = 3  # columns of the output before the fields: first bit, message, inverted
GREEDY, CHAIN, EVERY = 0, 1, 2
"""After a good frame the search goes on at its end, or with EVERY at its second bit. A CHAIN
stops at the first place without a good frame, and counts that as rejected.
"""


def scan(
    words: Any, prefixes: Any, specs: Any, messages: Any, slots: Any, sums: Any, out: Any,
    place: int, last: int, total: int, final: bool, stride: int, mode: int,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Unpack the good frames that start from `place` to before `last`, of `total` bits.

    `words` holds the eight bytes that start at each byte. With a stride, frames are upright and
    that far apart. Returns the frames found, the place reached, the frames rejected, and the spec
    whose tables are needed to go on, or −1.
    """

    def bits_at(start: int, bits: int) -> int:
        return (words[start >> 3 & _POSITIVE] >> (64 - (start & 7) - bits)) & ((1 << bits) - 1)

    def plain(frame: int, flip: int, start: int, bits: int, control: int) -> int:
        """Bits that a GPS word's control bit inverts are the same in either polarity."""
        invert = flip if control < 0 else -bits_at(frame + control, 1)
        return (bits_at(frame + start, bits) ^ invert) & ((1 << bits) - 1)

    found = rejected = 0
    while place < last:
        length, meant = 0, stride > 0
        tries = 2 * len(specs) * prefixes[bits_at(place, PREFIX_BITS)]
        for attempt in range(0, tries, 2 if stride else 1):
            spec, flip = specs[attempt >> 1], -(attempt & 1)
            if spec[1] > 0 and plain(place, flip, 0, spec[1], -1) != spec[0]:
                continue
            if spec[5] == spec[6]:
                return found, place, rejected, attempt >> 1
            meant = meant or spec[1] >= SURE_SYNC
            index, needed = -1, spec[2] + spec[3]
            if place + needed <= total:
                kind = plain(place, flip, spec[2], spec[3], spec[4]) if spec[3] else -1
                for k in range(spec[5], spec[6]):
                    if index < 0 and (messages[k][0] == kind or messages[k][0] < 0):
                        index, needed = k, messages[k][1]
            if place + needed > total and not final:
                return found, place, rejected, -1
            if place + needed > total or index < 0:
                continue
            message, size, wrong = messages[index], (needed + CHUNK_BITS - 1) // CHUNK_BITS, 0
            for table in range(message[2], message[3], 256 * _CHUNK * size):
                syndrome = 0
                for chunk in range(size):
                    run = bits_at(place + CHUNK_BITS * chunk, CHUNK_BITS) ^ flip
                    for byte in range(_CHUNK):
                        row = table + 256 * (_CHUNK * chunk + byte)
                        syndrome ^= sums[
                            row + ((run >> (CHUNK_BITS - 8 - 8 * byte)) & 255) & _POSITIVE
                        ]
                wrong |= syndrome
            if wrong:
                continue
            out[0, found], out[1, found], out[2, found] = place, index, -flip
            for k in range(message[4], message[5]):
                slot = slots[k]
                value = plain(place, flip, slot[0], slot[1], slot[2])
                value = (value - ((value & slot[3]) << 1)) << slot[4]
                out[slot[5], found] = value + out[slot[5], found] if slot[6] else value
            found, length = found + 1, needed
            break
        if mode == CHAIN and length == 0:
            return found, place, 1, -1
        rejected += meant and length == 0
        place += 1 if mode == EVERY else stride or length or 1
    return found, place, rejected, -1
