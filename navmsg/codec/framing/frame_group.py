"""Good frames of one message, as columns of raw integers."""

from typing import Any, NamedTuple

from navmsg.arrays import Ints
from navmsg.codec.layout import Message
from navmsg.codec.spec_data import SpecData

Columns = dict[str, Ints]
"""By field, its raw integer in each frame."""


class FrameGroup(NamedTuple):
    """Good frames of one message, with the bit at which each starts."""

    spec: SpecData
    message: Message
    starts: Ints
    inverted: Ints
    columns: Columns

    def take(self, rows: Any) -> "FrameGroup":
        """The frames at some indices, or in a slice."""
        columns = {name: column[rows] for name, column in self.columns.items()}
        return FrameGroup(self.spec, self.message, self.starts[rows], self.inverted[rows], columns)

    def shifted(self, bits: int) -> "FrameGroup":
        """The same frames in a stream that has so many more bits before them."""
        return self._replace(starts=self.starts + bits)

    def rows(self) -> list[dict[str, int]]:
        """The raw integers of each frame."""
        if not self.columns:
            return [{} for _ in self.starts]
        rows = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]
