"""Random numbers that do not depend on the order in which satellites and users are simulated."""

import zlib

import numpy as np


def random_stream(seed: int, *purpose: str) -> np.random.Generator:
    """The words choose the numbers, so to change one changes what stored scenarios give."""
    return np.random.default_rng([seed, *(zlib.crc32(word.encode()) for word in purpose)])
