"""The two bits of LNAV's words 2 and 10 that are solved for, so that D29 and D30 are zero."""

from navmsg.codec.checks.declaration import Check, Word
from navmsg.codec.checks.gps_parity import gps_parity

_D29_AND_D30 = 0b11


def gps_solved(bits: int) -> int:
    """d23 and d24, from D29*, D30* and d1 to d22."""
    return next(last for last in range(4) if gps_parity((bits << 2) | last) & _D29_AND_D30 == 0)


CHECK = Check(
    name="gps-solved", bits=2, compute=gps_solved, word=Word(data_bits=22, previous_bits=2)
)
