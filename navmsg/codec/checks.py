"""Error-detecting codes. Each takes the bits it covers as one integer, first bit highest."""

from collections.abc import Callable
from typing import NamedTuple

CRC24Q_POLYNOMIAL = 0x1864CFB  # IS-GPS-705, 20.3.5.1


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


class Check(NamedTuple):
    bits: int
    compute: Callable[[int], int]


CHECKS = {
    # The register starts at zero, so leading zeros make no difference.
    "crc24q": Check(24, lambda bits: crc24q(bits.to_bytes((bits.bit_length() + 7) // 8))),
    "even-parity": Check(1, lambda bits: bits.bit_count() & 1),
}
