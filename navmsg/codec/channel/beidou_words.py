"""The order in which BeiDou's D1 and D2 send their bits (BDS-SIS-ICD-B1I).

A frame has each word after the first as receivers log it: the data of its two BCH codewords, and
then their checks. On the air the two codewords alternate bit by bit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from navmsg.codec.channel.symbols import Bits, Levels, bits_of_text
from navmsg.codec.layout import Message

INTERLEAVED_SIGNALS = ("beidou-d1", "beidou-d2")
_SUBFRAME_BITS = 300
_WORD_BITS = 30
_PREAMBLE = bits_of_text("11100010010")
_FIRST_CODEWORD = (*range(11), *range(22, 26))  # the places of its bits in a logged word
_SECOND_CODEWORD = (*range(11, 22), *range(26, 30))
_CODEWORD_BITS = len(_FIRST_CODEWORD)
_WORD_ORDER = np.column_stack([_FIRST_CODEWORD, _SECOND_CODEWORD]).ravel()
_SENDING_ORDER = np.concatenate(
    [np.arange(_WORD_BITS)]
    + [start + _WORD_ORDER for start in range(_WORD_BITS, _SUBFRAME_BITS, _WORD_BITS)]
)
"""For each place on the air, the bit of the frame that is sent there."""
# Each bit's share of the syndrome of BCH(15,11): x¹⁴ down to x⁰, modulo x⁴ + x + 1.
_SYNDROMES = np.array([9, 13, 15, 14, 7, 10, 5, 11, 12, 6, 3, 8, 4, 2, 1])


@dataclass(frozen=True)
class BeidouInterleaving:
    """It stands in for the channel code of these signals."""

    is_continuous: ClassVar[bool] = False
    block_bits: ClassVar[int] = _SUBFRAME_BITS
    block_symbols: ClassVar[int] = _SUBFRAME_BITS


def interleaving_of(spec_name: str, messages: Sequence[Message]) -> BeidouInterleaving | None:
    """By the spec's name, unless it is an edited copy with frames of another length."""
    are_subframes = all(message.bits == _SUBFRAME_BITS for message in messages)
    return BeidouInterleaving() if spec_name in INTERLEAVED_SIGNALS and are_subframes else None


def interleaved(bits: Bits) -> Bits:
    """Whole subframes as on the air."""
    return bits.reshape(-1, _SUBFRAME_BITS)[:, _SENDING_ORDER].ravel()


def _share_of_good_codewords(sent: Bits) -> float:
    """One in 16 holds by chance. An inverted codeword is one too."""
    codewords = sent[_WORD_BITS:].reshape(-1, _CODEWORD_BITS, 2)
    syndromes = np.bitwise_xor.reduce(codewords * _SYNDROMES[:, None], axis=1)
    return float(np.mean(syndromes == 0))


class Deinterleaver:
    """Finds subframes at any offset and in either polarity. The frames' decoder checks them."""

    def __init__(self) -> None:
        self._waiting: Bits = np.empty(0, np.uint8)
        self._sure_until = 0  # in the waiting bits: the end of the last faultless subframe

    def feed(self, received: Levels, final: bool = False) -> list[Bits]:
        sent = np.concatenate([self._waiting, (received < 0).astype(np.uint8)])
        self._waiting = sent[1 - _SUBFRAME_BITS :]
        if len(sent) < _SUBFRAME_BITS:
            return []
        windows = sliding_window_view(sent, _SUBFRAME_BITS)
        errors = np.sum(windows[:, : len(_PREAMBLE)] != _PREAMBLE, axis=1)
        logged_order = np.argsort(_SENDING_ORDER)
        subframes = []
        for start in np.flatnonzero(np.isin(errors, (0, len(_PREAMBLE)))).tolist():
            share = _share_of_good_codewords(windows[start])
            if share > 0.5 and start >= self._sure_until:
                subframes.append(windows[start][logged_order])
                if share == 1:
                    self._sure_until = start + _SUBFRAME_BITS
        self._sure_until -= len(windows)
        return subframes
