"""From the bytes of a stream of symbols to the bytes of its frames."""

import numpy as np

from navmsg.codec.channel.beidou_words import BeidouInterleaving, Deinterleaver
from navmsg.codec.channel.blocks import BlockFinder
from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.continuous import ContinuousDecoder
from navmsg.codec.channel.symbols import Bits, read_symbols, symbol_form
from navmsg.codec.counts import SymbolCounts

_SLICE_BYTES = 1 << 16  # decoded at a time, which bounds the memory


def _decoder_of(
    code: ChannelCode | BeidouInterleaving,
) -> Deinterleaver | ContinuousDecoder | BlockFinder:
    if isinstance(code, BeidouInterleaving):
        return Deinterleaver()
    return ContinuousDecoder(code) if code.is_continuous else BlockFinder(code)


class SymbolDecoder:
    """Takes symbols in chunks of any size. `form` is "hard" or "soft"."""

    def __init__(self, code: ChannelCode | BeidouInterleaving, form: str) -> None:
        self.counts = SymbolCounts()
        self._code = code
        self._form = symbol_form(form)
        self._decoder = _decoder_of(code)
        self._odd_bits: Bits = np.empty(0, np.uint8)  # short of a byte

    def feed(self, data: bytes) -> bytes:
        starts = range(0, len(data), _SLICE_BYTES)
        return b"".join(self._decode(data[start : start + _SLICE_BYTES]) for start in starts)

    def finish(self) -> bytes:
        """The last bits. Zeros fill their last byte."""
        whole_bytes = self._decode(b"", final=True)
        return whole_bytes + np.packbits(self._odd_bits).tobytes()

    def count_damage(self, good_bits: int) -> None:
        """Once the stream has ended, from the bits of all its good frames."""
        if not self._code.is_continuous:
            good_blocks = good_bits // self._code.block_bits
            self.counts.damaged_blocks = max(self.counts.blocks - good_blocks, 0)

    def _decode(self, data: bytes, final: bool = False) -> bytes:
        received = read_symbols(data, self._form)
        pieces = self._decoder.feed(received, final)
        self.counts.symbols += len(received)
        if not self._code.is_continuous:
            self.counts.blocks += len(pieces)
        bits = np.concatenate([self._odd_bits, *pieces])
        whole = len(bits) - len(bits) % 8
        self._odd_bits = bits[whole:]
        return np.packbits(bits[:whole]).tobytes()
