"""The six parity bits D25 to D30 of an LNAV word: IS-GPS-200, Table 20-XIV."""

from navmsg.codec.checks.declaration import Check, Word

DATA_BITS = 24

# The data bits d1 to d24 that each of D25 to D30 sums. −1 and 0 stand for D29* and D30*, the last
# two bits of the word before.
GPS_PARITY_SUMS = (
    (-1, 1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23),
    (0, 2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24),
    (-1, 1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22),
    (0, 2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23),
    (0, 1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24),
    (-1, 3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24),
)
GPS_PARITY_MASKS = tuple(sum(1 << (DATA_BITS - bit) for bit in bits) for bits in GPS_PARITY_SUMS)


def gps_parity(bits: int) -> int:
    """D25 to D30, from D29*, D30* and d1 to d24."""
    parity = 0
    for mask in GPS_PARITY_MASKS:
        parity = (parity << 1) | ((bits & mask).bit_count() % 2)
    return parity


CHECK = Check(
    name="gps-parity",
    bits=6,
    compute=gps_parity,
    word=Word(data_bits=DATA_BITS, previous_bits=2, inverts_data=True),
)
