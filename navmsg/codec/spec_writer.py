"""Writing a spec's parts as TOML."""

import math


def spell_number(value: float) -> str:
    """A power of two as "2^-19", and anything else in digits."""
    fraction, exponent = math.frexp(value)
    return f"2^{exponent - 1}" if fraction == 0.5 and exponent < 1 else f"{value:.17g}"
