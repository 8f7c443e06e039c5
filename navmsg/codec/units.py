"""The units a field may have: a base, optionally per another to a power: "semicircle/s^2"."""

import math
import re
from typing import NamedTuple

from navmsg.errors import SpecError, spelled_as, suggestion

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
    "Hz": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
    # These stay as they are, since nobody wants them in SI.
    **{name: {name: 1.0} for name in ("TECU", "sfu", "dB", "dBW", "dBHz")},
}
_FACTORS = {name: (si, size) for si, names in _BASES.items() for name, size in names.items()}
_DIVISORS = (*_TIMES, "rad", "semicircle", "deg", "m", "km")
_DIVISOR = re.compile(rf"(?P<unit>{'|'.join(_DIVISORS)})(?:\^(?P<power>[2-9]))?")
_MILLI_OR_MEGA = ("Mm", "Ms", "mH", "mh")  # here, the letter case is all that tells them apart


class Unit(NamedTuple):
    si: str  # the SI unit of the same kind, spelled as above
    factor: float  # its size in that SI unit


def spelled_unit(text: str) -> str:
    """In the letter case of the known units."""
    if text.startswith(_MILLI_OR_MEGA):
        return text
    base, slash, divisor = text.lower().partition("/")
    return spelled_as(base, _FACTORS) + slash + divisor


def parse_unit(text: str) -> Unit:
    base, slash, divisor = text.partition("/")
    if base not in _FACTORS:
        raise SpecError(f"unknown unit {text!r}; {suggestion(base, _FACTORS)}")
    si, factor = _FACTORS[base]
    if not slash:
        return Unit(si, factor)
    per = _DIVISOR.fullmatch(divisor)
    if per is None:
        known = ", ".join(_DIVISORS)
        raise SpecError(f"unknown unit {text!r}; after the slash write one of {known}, as in s^2")
    per_si, per_factor = _FACTORS[per["unit"]]
    power = int(per["power"] or 1)
    return Unit(f"{si}/{per_si}^{power}".removesuffix("^1"), factor / per_factor**power)


def split_unit(unit: str) -> tuple[str, int]:
    """The SI base of a unit, and the power of time that divides it."""
    base, per_second, exponent = parse_unit(unit).si.partition("/s")
    if not per_second:
        return base, 0
    return base, int(exponent.removeprefix("^") or 1)
