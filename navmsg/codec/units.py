"""The units a field may have: a base, optionally per time to a power, as in "semicircle/s^2"."""

import math
import re
from typing import NamedTuple

from navmsg.errors import SpecError, suggestion

_TIMES = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0}
_BASES = {  # for each SI unit, the units of its kind and their sizes
    "1": {"1": 1.0},
    "m": {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "nm": 1e-9},
    "sqrt(m)": {"sqrt(m)": 1.0},
    "rad": {
        "rad": 1.0,
        "semicircle": math.pi,
        "deg": math.pi / 180,
        "arcsec": math.pi / 648_000,
        "mas": math.pi / 648_000_000,
    },
    "s": {**_TIMES, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
}
_FACTORS = {name: (si, size) for si, names in _BASES.items() for name, size in names.items()}
_RATE = re.compile(r"(?P<time>s|min|h|d)(?:\^(?P<power>[2-9]))?")


class Unit(NamedTuple):
    si: str  # the SI unit of the same kind, spelled as above
    factor: float  # its size in that SI unit


def parse_unit(text: str) -> Unit:
    base, slash, divisor = text.partition("/")
    if base not in _FACTORS:
        raise SpecError(f"unknown unit {text!r}; {suggestion(base, _FACTORS)}")
    si, factor = _FACTORS[base]
    if not slash:
        return Unit(si, factor)
    rate = _RATE.fullmatch(divisor)
    if rate is None:
        raise SpecError(f"unknown unit {text!r}; after the slash write s, min, h or d, as in s^2")
    power = int(rate["power"] or 1)
    return Unit(f"{si}/s^{power}".removesuffix("^1"), factor / _TIMES[rate["time"]] ** power)


def split_unit(unit: str) -> tuple[str, int]:
    """The SI base of a unit, and the power of time that divides it."""
    base, per_second, exponent = parse_unit(unit).si.partition("/s")
    if not per_second:
        return base, 0
    return base, int(exponent.removeprefix("^") or 1)
