"""From bits to symbols: the convolutional encoder, the interleaver and the sync pattern."""

from functools import cache

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.channel.beidou_words import BeidouInterleaving, interleaved
from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.symbols import Bits, bits_of_text


@cache
def output_table(code: ChannelCode) -> Bits:
    """A row of symbols for each content of the register, whose highest bit is the newest."""
    registers = range(1 << code.constraint_length)
    parities = [[(held & taps).bit_count() % 2 for taps in code.generators] for held in registers]
    return np.array(parities, np.uint8) ^ np.array(code.inverted, np.uint8)


@cache
def sending_order(code: ChannelCode) -> Ints:
    """For each place after the sync pattern, which of the encoder's symbols is sent there."""
    places = np.arange(code.coded_symbols)
    if code.interleaver is None:
        return places
    by_column = places.reshape(code.interleaver.columns, code.interleaver.rows)
    return by_column.T.ravel()


def convolve(code: ChannelCode, bits: Bits) -> Bits:
    """The encoder's symbols, from a register of zeros."""
    if not len(bits):
        return bits
    weights = 1 << np.arange(code.memory, -1, -1)  # of the newest bit, and of each before it
    registers = np.convolve(bits, weights)[: len(bits)]
    return output_table(code)[registers].ravel()


def with_tail(code: ChannelCode, block: Bits) -> Bits:
    """What the encoder takes. A tail in the frame is sent as zeros, whatever the frame holds."""
    data_bits = code.coded_bits - code.memory
    return np.concatenate([block[:data_bits], np.zeros(code.memory, np.uint8)])


def encode_block(code: ChannelCode, block: Bits) -> Bits:
    coded = convolve(code, with_tail(code, block))
    return np.concatenate([bits_of_text(code.sync), coded[sending_order(code)]])


def encode_bits(code: ChannelCode | BeidouInterleaving, bits: Bits) -> Bits:
    """The symbols of whole frames. For a continuous code, zeros first fill their last byte."""
    if isinstance(code, BeidouInterleaving):
        return interleaved(bits)
    if code.is_continuous:
        return convolve(code, np.unpackbits(np.packbits(bits)))
    blocks = [encode_block(code, block) for block in bits.reshape(-1, code.block_bits)]
    return np.array(blocks, np.uint8).ravel()
