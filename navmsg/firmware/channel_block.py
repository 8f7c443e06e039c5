"""One block of a channel code, as the generated C, the vectors and the document have it."""

from typing import NamedTuple

import numpy as np

from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.encoding import convolve, encode_block, with_tail
from navmsg.codec.channel.symbols import Bits

_CONTINUOUS_BLOCK_BITS = 256  # the piece of a continuous code that the C decodes at a time
_CONTINUOUS_EXAMPLE_BITS = 64
_LINE = 64  # digits of the worked example
_GROUP = 8


class BlockSize(NamedTuple):
    bits: int
    coded_bits: int  # with the tail
    symbols: int  # with the sync pattern


class Example(NamedTuple):
    outputs: list[tuple[str, str]]  # each generator in octal, and its sum of bits
    stages: dict[str, list[str]]  # the lines of digits after each step


def block_size(code: ChannelCode) -> BlockSize:
    if code.is_continuous:
        bits = _CONTINUOUS_BLOCK_BITS
        return BlockSize(bits, bits, code.symbols_per_bit * bits)
    return BlockSize(code.block_bits, code.coded_bits, code.block_symbols)


def block_symbols(code: ChannelCode, bits: Bits) -> Bits:
    return convolve(code, bits) if code.is_continuous else encode_block(code, bits)


def _sum_of_bits(code: ChannelCode, generator: int, is_inverted: bool) -> str:
    taps = f"{generator:0{code.constraint_length}b}"
    terms = [f"b[i−{age}]" if age else "b[i]" for age, tap in enumerate(taps) if tap == "1"]
    return " ⊕ ".join([*terms, "1"] if is_inverted else terms)


def _lines(digits: Bits) -> list[str]:
    text = "".join(map(str, digits))
    lines = [text[start : start + _LINE] for start in range(0, len(text), _LINE)]
    return [" ".join(line[k : k + _GROUP] for k in range(0, len(line), _GROUP)) for line in lines]


def _stages(code: ChannelCode, frame: Bits) -> dict[str, Bits]:
    if code.is_continuous:
        bits = frame[:_CONTINUOUS_EXAMPLE_BITS]
        return {"Its first bits": bits, "Their symbols": convolve(code, bits)}
    block = frame[: code.block_bits]
    return {
        "The first block with its tail": with_tail(code, block),
        "The encoder's symbols": convolve(code, with_tail(code, block)),
        "As sent, from the sync pattern on": encode_block(code, block),
    }


def channel_example(code: ChannelCode, frame_hex: str) -> Example:
    frame = np.unpackbits(np.frombuffer(bytes.fromhex(frame_hex), np.uint8))
    outputs = [
        (f"{generator:o}", _sum_of_bits(code, generator, is_inverted))
        for generator, is_inverted in zip(code.generators, code.inverted, strict=True)
    ]
    return Example(outputs, {name: _lines(bits) for name, bits in _stages(code, frame).items()})
