"""Finding blocks in a stream of symbols: any offset, either polarity, any chunking.

A sync pattern is short and uncoded, so it both fails and turns up by chance. It only proposes
places. They are decoded, and a block is taken unless one that overlaps it fits its symbols better.
"""

import math
from typing import NamedTuple

import numpy as np

from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.encoding import sending_order
from navmsg.codec.channel.symbols import Bits, Levels, bits_of_text, levels_of
from navmsg.codec.channel.viterbi import viterbi

_SYNC_FIT = 0.6  # proposes a place: up to a fifth of hard symbols may be wrong
_SURE_FIT = 0.9  # needs no search for a better block; noise fits to about 0.75


class _Block(NamedTuple):
    start: int  # in symbols from the start of the stream
    bits: Bits
    fit: float  # the normalised correlation of its symbols with those received; 1 is perfect


def decode_block(code: ChannelCode, received: Levels) -> tuple[Bits, int]:
    """The bits of one upright block with its sync pattern, and its correlation."""
    sync, interleaved = received[: len(code.sync)], received[len(code.sync) :]
    coded = np.empty_like(interleaved)
    coded[sending_order(code)] = interleaved
    bits, correlation = viterbi(code, coded)
    return bits[: code.block_bits], correlation + int(sync @ levels_of(bits_of_text(code.sync)))


class BlockFinder:
    """Gives bits for each block's room, even a ruined one. The frames' checks judge them."""

    def __init__(self, code: ChannelCode) -> None:
        self._code = code
        self._sync = levels_of(bits_of_text(code.sync))
        self._length = code.block_symbols
        self._held: Levels = np.empty(0, np.int32)
        self._first_held = 0
        self._expected = 0  # where the last block ended
        self._best: _Block | None = None  # so far, while those that overlap it are tried

    def feed(self, received: Levels, final: bool) -> list[Bits]:
        self._held = np.concatenate([self._held, received])
        found = []
        while self._holds(self._start() + (0 if final else self._length)):
            block = self._best or self._block_at(self._expected)
            self._best = self._better_than(block)
            if self._best is None:
                found += [*self._lost_before(block), block.bits]
                self._expected = block.start + self._length
        used = max(self._expected - len(self._sync) - self._first_held, 0)
        self._held = self._held[used:]
        self._first_held += used
        return found

    def _start(self) -> int:
        return self._best.start if self._best else self._expected

    def _holds(self, start: int) -> bool:
        return start + self._length <= self._first_held + len(self._held)

    def _symbols(self, start: int, count: int) -> Levels:
        return self._held[start - self._first_held :][:count]

    def _upright_block(self, start: int, received: Levels) -> _Block:
        bits, correlation = decode_block(self._code, received)
        perfect = math.sqrt(float(received @ received) * self._length)
        return _Block(start, bits, correlation / perfect if perfect else 0.0)

    def _block_at(self, start: int) -> _Block:
        """In the polarity that fits better."""
        received = self._symbols(start, self._length)
        if received[: len(self._sync)] @ self._sync < 0:
            received = -received
        block = self._upright_block(start, received)
        if self._is_sure(block):
            return block
        inverted = self._upright_block(start, -received)
        return inverted if inverted.fit > block.fit else block

    def _is_sure(self, block: _Block) -> bool:
        signs = np.sign(self._symbols(block.start, len(self._sync)))
        return block.fit >= _SURE_FIT and abs(int(signs @ self._sync)) == len(self._sync)

    def _better_than(self, block: _Block) -> _Block | None:
        """The best block that overlaps it, if that is better."""
        first = block.start + 1
        if block.start == self._expected:
            if self._is_sure(block):
                return None
            first = max(block.start - len(self._sync), 0)  # the last block may have lost symbols
        starts = self._sync_places(first, block.start + self._length)
        rivals = [self._block_at(start) for start in starts if self._holds(start)]
        best = max([block, *rivals], key=lambda rival: rival.fit)
        return None if best is block else best

    def _sync_places(self, first: int, stop: int) -> list[int]:
        size = len(self._sync)
        received = self._symbols(first, stop - first + size - 1)
        correlations = np.abs(np.correlate(received, self._sync))
        magnitudes = np.correlate(np.abs(received), np.ones(size, np.int32))
        is_proposed = (correlations >= _SYNC_FIT * magnitudes) & (magnitudes > 0)
        return [first + int(place) for place in np.flatnonzero(is_proposed)]

    def _lost_before(self, block: _Block) -> list[Bits]:
        """What fills the room of whole blocks, so that the frames around it are not joined."""
        gap = block.start - self._expected
        if self._expected == 0:  # a recording may begin anywhere in a block
            first, lost = gap % self._length, gap // self._length
        else:
            first, lost = self._expected, round(gap / self._length)
        return [self._block_at(first + k * self._length).bits for k in range(lost)]
