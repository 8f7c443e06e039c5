"""Error-detecting codes. Each takes the bits it covers as one integer, first bit highest.

All are linear in those bits, which the batch decoder relies on.
"""

from collections.abc import Callable
from typing import NamedTuple

CRC24Q_POLYNOMIAL = 0x1864CFB  # IS-GPS-705, 20.3.5.1

# IS-GPS-200, Table 20-XIV: what each of D25 to D30 sums. −1 and 0 stand for D29* and D30*.
GPS_PARITY_SUMS = (
    (-1, 1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23),
    (0, 2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24),
    (-1, 1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22),
    (0, 2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23),
    (0, 1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24),
    (-1, 3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24),
)
GPS_PARITY_MASKS = tuple(sum(1 << 24 - bit for bit in bits) for bits in GPS_PARITY_SUMS)
GPS_WORD_DATA = 24


def _crc24q_of_byte(byte: int) -> int:
    remainder = byte << 16
    for _ in range(8):
        remainder <<= 1
        if remainder >> 24:
            remainder ^= CRC24Q_POLYNOMIAL
    return remainder


_CRC24Q_TABLE = [_crc24q_of_byte(byte) for byte in range(256)]


def crc24q(data: bytes) -> int:
    remainder = 0
    for byte in data:
        remainder = (remainder << 8 & 0xFFFFFF) ^ _CRC24Q_TABLE[remainder >> 16 ^ byte]
    return remainder


def gps_parity(bits: int) -> int:
    return sum(((bits & mask).bit_count() & 1) << 5 - k for k, mask in enumerate(GPS_PARITY_MASKS))


def gps_solved(bits: int) -> int:
    """The last two data bits of a word, chosen so that its last two parity bits are zero."""
    return next(tail for tail in range(4) if gps_parity(bits << 2 | tail) & 3 == 0)


class Check(NamedTuple):
    bits: int
    compute: Callable[[int], int]
    reach: int | None = None
    """How many of the bits before it the check covers, if that is fixed."""


CHECKS = {
    # The register starts at zero, so leading zeros make no difference.
    "crc24q": Check(24, lambda bits: crc24q(bits.to_bytes((bits.bit_length() + 7) // 8))),
    "even-parity": Check(1, lambda bits: bits.bit_count() & 1),
    "gps-parity": Check(6, gps_parity, GPS_WORD_DATA + 2),
    "gps-solved": Check(2, gps_solved, GPS_WORD_DATA),
}
