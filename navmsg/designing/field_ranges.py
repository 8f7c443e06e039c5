"""The range that each parameter needs, and the field that spans it with so many bits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.layout import Field
from navmsg.designing.survey import Batch
from navmsg.models.short_arc import ShortArcModel

_NEARLY_SYMMETRIC = 0.6  # of its width: a range that ends this near zero is centred on zero
_NEARLY_FROM_ZERO = 0.25  # of its top: the range of a magnitude that starts lower starts at zero
_PADDING = 1e-9  # of the values, since a constant still needs a range
_SMALLEST_VALUE = 1e-20  # the same for a constant of zero
_NARROW = 8  # bits: a narrower field cannot spare a step to be symmetric about its offset
_DIGITS = 3  # significant ones of an LSB; an offset is stated as finely against its range


class Range(NamedTuple):
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


def _span_with_margin(by_batch: list[Floats], margin: float) -> Range:
    """What the values span, widened by the margin on what one batch, or half of all, varies."""
    values = np.concatenate(by_batch)
    variation = max(*(np.ptp(part) for part in by_batch), np.ptp(values) / 2)
    spare = (margin - 1) * variation / 2
    return Range(values.min() - spare, values.max() + spare)


def needed_range(model: ShortArcModel, name: str, batches: Sequence[Batch], margin: float) -> Range:
    """The range of a parameter in SI."""
    if name in model.angles:
        return Range(-math.pi, math.pi)
    vector = next((components for components in model.turning_vectors if name in components), None)
    if vector:
        carried = tuple(component for component in vector if component in model.parameters)
        by_batch = [_lengths(carried, batch) for batch in batches]
    else:
        by_batch = [batch.values[name] for batch in batches]
    low, high = _span_with_margin(by_batch, margin)

    largest = max(-low, high)
    if vector or (low < 0 < high and largest < _NEARLY_SYMMETRIC * (high - low)):
        low, high = -largest, largest  # the field then needs no offset
    if name in model.magnitudes and low < _NEARLY_FROM_ZERO * high:
        low = 0
    padding = _PADDING * max(abs(low), abs(high), _SMALLEST_VALUE)
    least, most = model.limits.get(name, (-math.inf, math.inf))
    return Range(float(max(low - padding, least)), float(min(high + padding, most)))


def _lengths(vector: tuple[str, ...], batch: Batch) -> Floats:
    return np.asarray(np.linalg.norm([batch.values[name] for name in vector], axis=0))


def _to_digits(value: float, digits: int, upwards: bool = False) -> float:
    """Rounded to so many significant digits."""
    last_place = 10.0 ** (math.floor(math.log10(abs(value))) - digits + 1)
    multiple = math.ceil(value / last_place) if upwards else round(value / last_place)
    return float(f"{multiple * last_place:.{digits}g}")


def _readable_offset(middle: float, width: float) -> float:
    if middle == 0:
        return 0.0
    decades_above_width = math.ceil(math.log10(abs(middle) / width + _PADDING))
    return _to_digits(middle, _DIGITS + max(decades_above_width, 0))


def step_at_least(least: float, power_of_two: bool) -> float:
    """The finest LSB from `least` on that has few digits, or is a power of two."""
    if power_of_two:
        return 2.0 ** math.ceil(math.log2(least))
    return _to_digits(least, _DIGITS, upwards=True)


def field_for(
    model: ShortArcModel, name: str, needed: Range, bits: int, power_of_two: bool = False
) -> Field:
    """A field that holds the range, with an LSB and an offset of few digits."""
    unit = model.units[name].replace("rad", "semicircle")
    if name in model.angles:
        return Field(name, bits, signed=True, lsb=2.0 ** (1 - bits), unit=unit, parameter=name)

    factor = Field(name, bits, unit=unit).factor
    low, high = needed.low / factor, needed.high / factor
    middle = (low + high) / 2
    offset: float
    if low == 0:
        offset = 0
        lsb = step_at_least(high / (2**bits - 1), power_of_two)
    elif bits < _NARROW:
        lsb = step_at_least((high - low) / 2**bits, power_of_two)
        offset = float(f"{middle + lsb / 2:.6g}")  # two's complement has one step more below zero
    else:
        offset = _readable_offset(middle, high - low)
        largest_raw = 2 ** (bits - 1) - 1
        lsb = step_at_least(max(high - offset, offset - low) / largest_raw, power_of_two)
    return Field(name, bits, signed=low != 0, lsb=lsb, offset=offset, unit=unit, parameter=name)
