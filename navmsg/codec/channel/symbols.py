"""Symbols in memory and in files.

In memory a symbol is a level: positive for 0, negative for 1, and the larger the surer.
"""

import numpy as np
from numpy.typing import NDArray

from navmsg.errors import NavmsgError

Bits = NDArray[np.uint8]  # each 0 or 1
Levels = NDArray[np.int32]

HARD = "hard"  # eight symbols to a byte, the first highest
SOFT = "soft"  # a signed byte for each
_FULL_SCALE = 127


def symbol_form(name: str) -> str:
    """HARD or SOFT, from what the user wrote."""
    form = str(name).lower()
    if form not in (HARD, SOFT):
        raise NavmsgError(f"symbols are {HARD} or {SOFT}, not {name!r}")
    return form


def bits_of_text(text: str) -> Bits:
    return np.array([int(digit) for digit in text], np.uint8)


def levels_of(symbols: Bits) -> Levels:
    return np.where(symbols, -1, 1).astype(np.int32)


def read_symbols(data: bytes, form: str) -> Levels:
    if form == SOFT:
        return np.frombuffer(data, np.int8).astype(np.int32)
    return levels_of(np.unpackbits(np.frombuffer(data, np.uint8)))


def write_symbols(symbols: Bits, form: str) -> bytes:
    if form == SOFT:
        return (_FULL_SCALE * levels_of(symbols)).astype(np.int8).tobytes()
    return np.packbits(symbols).tobytes()
