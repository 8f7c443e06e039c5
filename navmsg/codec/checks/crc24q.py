"""CRC-24Q, as in GPS CNAV, Galileo and RTCM 3: IS-GPS-705, 20.3.5.1."""

from navmsg.codec.checks.crc import Crc
from navmsg.codec.checks.declaration import Check

_CRC = Crc(width=24, polynomial=0x864CFB)


def _crc_of_bits(covered: int) -> int:
    # The register starts at zero, so leading zeros make no difference.
    return _CRC.compute(covered, covered.bit_length())


def crc24q(data: bytes) -> int:
    """The CRC of whole bytes. It is zero for bytes that end in their own CRC."""
    return _crc_of_bits(int.from_bytes(data))


CHECK = Check(name="crc24q", bits=_CRC.width, compute=_crc_of_bits, is_crc=True)
