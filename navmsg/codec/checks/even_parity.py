"""One bit that makes the number of ones even."""

from navmsg.codec.checks.declaration import Check


def even_parity(bits: int) -> int:
    return bits.bit_count() % 2


CHECK = Check(name="even-parity", bits=1, compute=even_parity)
