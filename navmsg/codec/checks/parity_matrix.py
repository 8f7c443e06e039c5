"""Any linear code, such as a Hamming code, by the bits that each check bit sums."""

from functools import lru_cache
from typing import NamedTuple

NAME = "parity-matrix"


class ParityMatrix(NamedTuple):
    sums: tuple[tuple[int, ...], ...]
    """For each check bit, the earlier bits of the frame that it sums modulo 2."""

    @property
    def covered_bits(self) -> list[int]:
        return sorted(set().union(*self.sums))

    def compute(self, covered: int, bits: int) -> int:
        """The check bits from so many `covered_bits`. Each integer has its first bit highest."""
        check = 0
        for digit, column in zip(f"{covered:0{bits}b}", columns_of(self), strict=True):
            if digit == "1":
                check ^= column
        return check


@lru_cache(maxsize=256)
def columns_of(matrix: ParityMatrix) -> tuple[int, ...]:
    """For each covered bit, the check bits that it enters."""
    columns = dict.fromkeys(matrix.covered_bits, 0)
    for power, summed in enumerate(reversed(matrix.sums)):
        for bit in summed:
            columns[bit] |= 1 << power
    return tuple(columns.values())


def runs_of(bits: list[int] | tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    """The first and last of each run of ascending bits."""
    present = set(bits)
    firsts = [bit for bit in bits if bit - 1 not in present]
    lasts = [bit for bit in bits if bit + 1 not in present]
    return tuple(zip(firsts, lasts, strict=True))
