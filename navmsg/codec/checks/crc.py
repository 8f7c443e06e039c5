"""Any CRC or cyclic code by its parameters, which are those of Williams (1993)."""

from functools import lru_cache
from typing import NamedTuple

NAME = "crc"
STRONG_BITS = 16
"""From this width on, a CRC vouches for a frame. A narrower one counts as parity."""


def _reflected(value: int, bits: int) -> int:
    return int(f"{value:0{bits}b}"[::-1], 2)


_REFLECTED_BYTES = bytes(_reflected(byte, 8) for byte in range(256))


@lru_cache(maxsize=64)
def _byte_remainders(generator: int, width: int) -> list[int]:
    """Each byte times x^width, modulo the generator."""
    remainders = []
    for byte in range(256):
        remainder = byte << width
        while (excess := remainder.bit_length() - generator.bit_length()) >= 0:
            remainder ^= generator << excess
        remainders.append(remainder)
    return remainders


class Crc(NamedTuple):
    width: int
    polynomial: int
    """Without its highest term, x^width."""
    initial: int = 0
    final_xor: int = 0
    reflect_in: bool = False
    """Whether each covered byte enters with its last bit first."""
    reflect_out: bool = False

    @property
    def generator(self) -> int:
        """The polynomial with its highest term."""
        return (1 << self.width) | self.polynomial

    def compute(self, covered: int, bits: int) -> int:
        """The CRC of so many covered bits, given as one integer with the first bit highest.

        >>> hex(Crc(16, 0x1021, initial=0xFFFF).compute(int.from_bytes(b"123456789"), 72))
        '0x29b1'
        """
        if self.reflect_in:
            covered = int.from_bytes(covered.to_bytes(bits // 8).translate(_REFLECTED_BYTES))
        remainder = self._remainder((covered << self.width) ^ (self.initial << bits))
        if self.reflect_out:
            remainder = _reflected(remainder, self.width)
        return remainder ^ self.final_xor

    def _remainder(self, dividend: int) -> int:
        byte_remainders = _byte_remainders(self.generator, self.width)
        register_mask = (1 << self.width) - 1
        remainder = 0
        for byte in dividend.to_bytes((dividend.bit_length() + 7) // 8):
            shifted = (remainder << 8) | byte
            remainder = (shifted & register_mask) ^ byte_remainders[shifted >> self.width]
        return remainder
