"""CRC-24Q, as in GPS CNAV, Galileo and RTCM 3: IS-GPS-705, 20.3.5.1."""

from navmsg.codec.checks.declaration import Check

POLYNOMIAL = 0x1864CFB


def _remainder_of_byte(byte: int) -> int:
    """The byte times x²⁴, modulo the polynomial."""
    remainder = byte << 16
    for _ in range(8):
        remainder <<= 1
        if remainder >> 24:
            remainder ^= POLYNOMIAL
    return remainder


_REMAINDERS = [_remainder_of_byte(byte) for byte in range(256)]


def crc24q(data: bytes) -> int:
    """The CRC of whole bytes. It is zero for bytes that end in their own CRC."""
    remainder = 0
    for byte in data:
        top_byte = remainder >> 16
        remainder = ((remainder << 8) & 0xFFFFFF) ^ _REMAINDERS[top_byte ^ byte]
    return remainder


def _crc_of_bits(bits: int) -> int:
    # The register starts at zero, so leading zeros make no difference.
    return crc24q(bits.to_bytes((bits.bit_length() + 7) // 8))


CHECK = Check(name="crc24q", bits=24, compute=_crc_of_bits, is_crc=True)
