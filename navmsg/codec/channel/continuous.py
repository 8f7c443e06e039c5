"""Decoding a continuous code, in which nothing marks the first symbol of a bit."""

from typing import NamedTuple

import numpy as np

from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.symbols import Bits, Levels
from navmsg.codec.channel.viterbi import viterbi

_PIECE_BITS = 96  # decided at a time; a slip of a symbol can cost as many
_MARGIN = 8  # constraint lengths on either side of a piece, within which the best paths merge


class _Alignment(NamedTuple):
    phase: int  # symbols before the first of a bit
    polarity: int  # +1 or -1


class ContinuousDecoder:
    """Decodes fixed pieces of the stream, each in the alignment that fits it best."""

    def __init__(self, code: ChannelCode) -> None:
        self._code = code
        self._margin_bits = _MARGIN * code.constraint_length
        # The inverted symbols of a transparent code give inverted frames, which are found later.
        polarities = (1,) if code.is_transparent else (1, -1)
        phases = range(code.symbols_per_bit)
        self._alignments = [_Alignment(phase, sign) for phase in phases for sign in polarities]
        self._alignment = self._alignments[0]
        # Symbols of level 0 say nothing, and stand for what lies beyond the stream's ends.
        self._held: Levels = np.zeros(self._margin_bits * code.symbols_per_bit, np.int32)

    def feed(self, received: Levels, final: bool) -> list[Bits]:
        self._held = np.concatenate([self._held, received])
        per_bit = self._code.symbols_per_bit
        margin, piece = self._margin_bits * per_bit, _PIECE_BITS * per_bit
        span = margin + piece + margin
        found = []
        while len(self._held) >= (margin + per_bit if final else span + per_bit):
            bits = self._best_bits(span)[self._margin_bits :]
            bits_left = (len(self._held) - margin - self._alignment.phase) // per_bit
            found.append(bits[: min(_PIECE_BITS, bits_left)])
            self._held = self._held[piece:]
        return found

    def _best_bits(self, span: int) -> Bits:
        """Of alignments that fit equally well, that of the last piece is kept."""
        paths, misfits = {}, {}
        for alignment in dict.fromkeys([self._alignment, *self._alignments]):
            received = np.zeros(span, np.int32)
            held = self._held[alignment.phase :][:span]
            received[: len(held)] = alignment.polarity * held
            paths[alignment], correlation = viterbi(self._code, received)
            misfits[alignment] = int(np.abs(received).sum()) - correlation
        self._alignment = min(misfits, key=lambda alignment: misfits[alignment])
        return paths[self._alignment]
