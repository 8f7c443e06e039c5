"""The integers that the fields of a model's parameters can hold."""

import math
from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.layout import Field
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

_FULL_TURN_TOLERANCE = 1e-13  # rad


class Grid:
    """The last axis of every array runs over the parameters. `raw` is in steps of the fields."""

    def __init__(self, model: ShortArcModel, fields: Mapping[str, Field]) -> None:
        self._fields = {name: fields[name] for name in model.parameters}
        self._angles = model.angles
        self.steps = np.array([field.step for field in self._fields.values()])
        """The LSBs in SI."""
        raw_ranges = np.array([field.raw_range for field in self._fields.values()], dtype=float)
        self.low, self.high = raw_ranges.T
        self.levels = self.high - self.low + 1
        is_angle = np.array([name in model.angles for name in model.parameters])
        is_full_turn = np.abs(self.levels * self.steps - math.tau) < _FULL_TURN_TOLERANCE
        self.wraps = is_angle & is_full_turn
        """Only a field of exactly one turn can be left at one end and entered at the other."""

    def to_steps(self, values: Values) -> Floats:
        """The raw values (sets, n) before rounding."""
        columns = []
        for name, field in self._fields.items():
            column = field.nearest_turn(values[name]) if name in self._angles else values[name]
            columns.append(field.to_steps(column))
        return np.column_stack(columns)

    def to_values(self, raw: Floats) -> dict[str, Floats]:
        columns = zip(self._fields.items(), raw.T, strict=True)
        return {name: field.from_steps(column) for (name, field), column in columns}

    def wrapped(self, raw: Floats) -> Floats:
        """With the angles of a full turn brought back into their fields."""
        return np.where(self.wraps, (raw - self.low) % self.levels + self.low, raw)

    def excess(self, raw: Floats) -> Floats:
        """The steps by which each integer lies above its field, or if negative, below."""
        return np.asarray(raw - raw.clip(self.low, self.high))
