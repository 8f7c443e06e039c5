"""A field: what an integer on the air means."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.checks.crc import STRONG_BITS, Crc
from navmsg.codec.checks.declaration import Word
from navmsg.codec.checks.parity_matrix import ParityMatrix
from navmsg.codec.checks.registry import CHECKS
from navmsg.codec.units import parse_unit
from navmsg.codec.vocabulary import WEEK_S
from navmsg.errors import RangeError

MAX_DATA_BITS = 52  # a double holds every such integer, and its half
NOT_AVAILABLE = "not available"


class UnfitValue(RangeError):
    """A value is outside its field. `index` says which of an array."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def round_half_away(values: Floats) -> Floats:
    """To nearest, with ties away from zero, as C's round does."""
    whole = np.trunc(values)
    rounds_away = np.abs(values - whole) >= 0.5
    return whole + np.copysign(rounds_away, values)


def volatile_name(message_name: str) -> str:
    """What a message's volatile fields have before their own names."""
    return re.sub(r"\W", "_", message_name)


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """As numpy's, but plain numbers stay plain."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


@dataclass(frozen=True)
class Field:
    """An integer on the air. Its value is raw · lsb + offset, in its unit."""

    name: str
    bits: int
    signed: bool = False
    lsb: float = 1.0
    offset: float = 0.0
    unit: str = "1"
    parameter: str | None = None
    constant: int | None = None
    check: str | None = None
    covers: tuple[tuple[int, int], ...] = ()
    """For a check, the first and last bit of each run it covers, counted from 0."""
    volatile_in: str | None = None
    """If the field may change from frame to frame of a set: the message, whose name it takes."""
    mask: int | None = None
    """For health, the bits that make a set unusable, if not all do."""
    code: Crc | ParityMatrix | None = None
    """For a check that the spec itself defines, its parameters."""
    sign_magnitude: bool = False
    """Whether a signed field is a sign bit and a magnitude, and not in two's complement."""
    is_own: bool = False
    """Whether the spec itself declares the parameter. Only such a field has what follows."""
    description: str = ""
    enumeration: tuple[tuple[int, str], ...] = ()
    """Raw integers, and what each stands for."""
    not_available: int | None = None
    """The raw integer that stands for no value."""
    default_raw: int | None = None
    """What a fitted set sends."""
    part_of: "Field | None" = None
    """If it is one message's part of a field that spans several: that field."""
    part_shift: int = 0  # how many of that field's bits are less significant than this part

    @cached_property
    def stem(self) -> str:
        """The name as the spec writes it."""
        return self.name.removeprefix(f"{self.volatile_in}_") if self.volatile_in else self.name

    @property
    def is_data(self) -> bool:
        return self.constant is None and self.check is None

    @cached_property
    def covered_bits(self) -> list[int]:
        """The bits of the frame that enter a check, in their order."""
        return [bit for first, last in self.covers for bit in range(first, last + 1)]

    def check_bits(self, covered: int) -> int:
        """What a check must hold, given its covered bits with the first highest."""
        if self.code:
            return self.code.compute(covered, len(self.covered_bits))
        return CHECKS[str(self.check)].compute(covered)

    @property
    def is_strong_crc(self) -> bool:
        """Whether it can vouch for a frame, and find one that has no sync word."""
        if self.code:
            return isinstance(self.code, Crc) and self.bits >= STRONG_BITS
        return self.check is not None and CHECKS[self.check].is_crc

    @property
    def word(self) -> Word | None:
        """The word that it ends, if it is the check of one."""
        return CHECKS[self.check].word if self.check in CHECKS else None

    @cached_property
    def integer_range(self) -> tuple[int, int]:
        """The lowest and highest integer that its bits can be."""
        half = 1 << (self.bits - 1)
        return (-half, half - 1) if self.signed else (0, 2 * half - 1)

    @cached_property
    def minus_zero(self) -> int | None:
        """In sign and magnitude, the integer that stands for the sign bit alone."""
        lowest, _ = self.integer_range
        return lowest if self.sign_magnitude else None

    @cached_property
    def raw_range(self) -> tuple[int, int]:
        """The lowest and highest integer to which a value may round."""
        low, high = self.integer_range
        if low == self.minus_zero:
            low += 1
        if low == self.not_available:
            low += 1
        if high == self.not_available:
            high -= 1
        return low, high

    @property
    def raw_if_unknown(self) -> int | None:
        """What to send for an own parameter whose value nobody gave, if the spec says."""
        return self.not_available if self.default_raw is None else self.default_raw

    @property
    def meanings(self) -> dict[int, str]:
        """The raw integers that stand for words."""
        meanings = dict(self.enumeration)
        if self.not_available is not None:
            meanings[self.not_available] = NOT_AVAILABLE
        return meanings

    @property
    def sign_letters(self) -> str:
        """As tables write them after the width."""
        if self.sign_magnitude:
            return "sm"
        return "s" if self.signed else "u"

    def recoded(self, integers: Any) -> Any:
        """From raw integers to their bits read as two's complement, or back. Takes an array too."""
        if self.minus_zero is None:
            return integers
        is_negative = (integers < 0) & (integers > self.minus_zero)
        return _where(is_negative, self.minus_zero - integers, integers)

    @property
    def lowest_raw(self) -> int:
        lowest, _ = self.raw_range
        return lowest

    @cached_property
    def factor(self) -> float:
        """The field's unit in SI."""
        return parse_unit(self.unit).factor

    @property
    def step(self) -> float:
        """The size of the LSB in SI."""
        return abs(self.lsb) * self.factor

    @cached_property
    def period_s(self) -> float:
        """For a time of week, the seconds after which it repeats: less if the field is short."""
        return min(self.step * (1 << self.bits), WEEK_S)

    @property
    def range(self) -> tuple[float, float]:
        """The lowest and highest value in SI."""
        low, high = self.raw_range
        return self._in_order(low, high)

    @property
    def rounding_range(self) -> tuple[float, float]:
        """The range, and nearly all of the half step beyond each end that still rounds into it."""
        low, high = self.raw_range
        return self._in_order(low - 0.499, high + 0.499)

    def _in_order(self, *steps: float) -> tuple[float, float]:
        """Their values in SI, whose order a negative LSB reverses."""
        low, high = sorted(map(self.from_steps, steps))
        return low, high

    def to_value(self, raw: Any) -> Any:
        """SI from an integer, or from an array of them. NaN if it is not available."""
        return self.in_own_unit(raw) * self.factor

    def in_own_unit(self, raw: Any) -> Any:
        """`to_value` in the field's unit."""
        if self.not_available is not None:
            raw = _where(raw == self.not_available, math.nan, raw)
        if self.minus_zero is not None:
            raw = _where(raw == self.minus_zero, 0, raw)
        return raw * self.lsb + self.offset

    def from_steps(self, steps: Any) -> Any:
        """The inverse of `to_steps`: no integer has a special meaning."""
        return (steps * self.lsb + self.offset) * self.factor

    def to_steps(self, values: Any) -> Any:
        """The raw value before rounding."""
        return (values / self.factor - self.offset) / self.lsb

    def rolled_over(self, raw: int) -> int:
        """The integer in the field's range that differs from `raw` by whole cycles of it."""
        low, _ = self.raw_range
        return low + (raw - low) % (1 << self.bits)

    def nearest_turn(self, angles: Any) -> Any:
        """The same angles, by whole turns moved to where they round into the field if they can."""
        start = sum(self.range) / 2 - math.pi
        return angles - math.tau * np.floor((angles - start) / math.tau)

    def to_raw(self, values: Floats) -> Ints:
        """The nearest integers for SI values, all of which must fit."""
        low, high = self.raw_range
        with np.errstate(invalid="ignore", over="ignore"):
            raw = round_half_away(self.to_steps(values))
        fits = (raw >= low) & (raw <= high)
        if self.not_available is not None:
            fits &= raw != self.not_available
        if not fits.all():
            index = int(np.argmin(fits))
            raise UnfitValue(self.describe_misfit(float(values[index])), index)
        return raw.astype(np.int64)

    def nearest_raw(self, value: float) -> int:
        """`to_raw` for one value."""
        steps = self.to_steps(value)
        low, high = self.raw_range
        if not low - 0.5 < steps < high + 0.5:
            raise UnfitValue(self.describe_misfit(value))
        raw = int(steps)
        if abs(steps - raw) >= 0.5:
            raw += 1 if steps > 0 else -1
        if raw == self.not_available:
            raise UnfitValue(self.describe_misfit(value))
        return raw

    def describe_misfit(self, value: float) -> str:
        low, high = (limit / self.factor for limit in self.range)
        unit = "" if self.unit == "1" else f" {self.unit}"
        misfit = (
            f"field {self.name!r} cannot hold {value / self.factor:.9g}{unit}:"
            f" its range is {low:.9g} to {high:.9g}{unit}"
        )
        if self.not_available is not None:
            misfit += f", and the raw integer {self.not_available} means {NOT_AVAILABLE}"
        return misfit

    def check_raw(self, raw: object) -> None:
        low, high = self.integer_range
        if not isinstance(raw, int) or isinstance(raw, bool) or not low <= raw <= high:
            raise RangeError(
                f"field {self.name!r} cannot hold the raw value {raw!r}:"
                f" its range is the integers {low} to {high}"
            )
