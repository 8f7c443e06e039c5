"""Holding back sets that passed their parity or CRC and may yet be wrong."""

from typing import NamedTuple


class Screening(NamedTuple):
    confirm: bool = False
    """Deliver a set only once a second copy of it has arrived."""
    plausible: bool = False
    """Hold back a set that fails a plausibility check."""


NO_SCREENING = Screening()
