"""What is declared of a check."""

from collections.abc import Callable
from typing import NamedTuple


class Word(NamedTuple):
    """The bits that a check covers if the spec cannot choose them, as in GPS's 30-bit words."""

    data_bits: int
    """Of its own word, just before the check."""
    previous_bits: int = 0
    """From the end of the word before. They count as zero in a frame's first word."""
    inverts_data: bool = False
    """Whether the data bits are sent inverted when the word before ends in a one."""


class Check(NamedTuple):
    """An error-detecting code."""

    name: str
    """As a spec writes it after `check =`."""
    bits: int
    compute: Callable[[int], int]
    """The check bits from the covered bits, each as one integer with its first bit highest.

    It must be affine, compute(a ^ b) == compute(a) ^ compute(b) ^ compute(0), as the decoder's
    tables are.
    """
    is_crc: bool = False
    """Whether it is strong enough to vouch for a frame, and to find one that has no sync word."""
    word: Word | None = None
    """None if it covers all earlier bits of the frame, or those that the spec lists."""
