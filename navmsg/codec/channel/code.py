"""A channel code as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from navmsg.codec.layout import Message

# The values of `tail`.
APPENDED = "appended"  # zeros follow each block
IN_FRAME = "in-frame"  # the last bits of each block are the zeros
CONTINUOUS = "continuous"  # no blocks: the encoder runs on from frame to frame


class Interleaver(NamedTuple):
    """Symbols are written column by column, and sent row by row."""

    rows: int
    columns: int


@dataclass(frozen=True)
class ChannelCode:
    """A convolutional code of rate 1/n, with the interleaver and the sync pattern of its blocks."""

    constraint_length: int
    generators: tuple[int, ...]
    """In the order of sending. The highest of a generator's K bits taps the newest bit."""
    inverted: tuple[bool, ...]  # for each generator
    tail: str
    block_bits: int = 0  # of the frame, so without an appended tail; 0 if continuous
    interleaver: Interleaver | None = None
    sync: str = ""  # of 0 and 1

    @property
    def is_continuous(self) -> bool:
        return self.tail == CONTINUOUS

    @property
    def is_transparent(self) -> bool:
        """Whether inverted bits give inverted symbols."""
        return all(generator.bit_count() % 2 == 1 for generator in self.generators)

    @property
    def memory(self) -> int:
        """The earlier bits that the encoder holds, which is also the length of a tail."""
        return self.constraint_length - 1

    @property
    def symbols_per_bit(self) -> int:
        return len(self.generators)

    @property
    def coded_bits(self) -> int:
        """What the encoder takes for a block, its tail included."""
        return self.block_bits + self.memory if self.tail == APPENDED else self.block_bits

    @property
    def coded_symbols(self) -> int:
        return self.symbols_per_bit * self.coded_bits

    @property
    def block_symbols(self) -> int:
        """From one sync pattern to the next."""
        return len(self.sync) + self.coded_symbols


def check_frames(code: ChannelCode, messages: Sequence[Message]) -> None:
    """Raise a ValueError if the code's blocks cannot carry these messages."""
    if code.is_continuous:
        return
    for message in messages:
        if message.bits % code.block_bits:
            raise ValueError(
                f"the {message.bits} bits of message {message.name!r} are no whole number of"
                f" blocks of {code.block_bits}"
            )
        if code.tail == IN_FRAME:
            _check_tails(code, message)


def _check_tails(code: ChannelCode, message: Message) -> None:
    fields = [slot.field for slot in message.slots for _ in range(slot.bits)]  # by bit
    covered = [span for field in message.fields.values() if field.check for span in field.covers]
    for end in range(code.block_bits, message.bits + 1, code.block_bits):
        for bit in range(end - code.memory, end):
            field = fields[bit]
            if field.constant == 0 and not field.parameter and not message.inversions:
                continue
            is_spare = field.is_data and not field.parameter
            if not is_spare or any(first <= bit <= last for first, last in covered):
                raise ValueError(
                    f"bit {bit} of message {message.name!r} is in a block's tail, so its field"
                    f" {field.name!r} must be a constant 0, or spare and under no check"
                )
