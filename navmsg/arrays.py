"""Arrays: their types in annotations, and tables of them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def joined_columns(table_type: Any, parts: Sequence[Any]) -> list[NDArray[Any]]:
    """For each field of a dataclass, the arrays of all parts end to end."""
    columns = []
    for column in fields(table_type):
        columns.append(np.concatenate([getattr(part, column.name) for part in parts]))
    return columns


@dataclass(frozen=True, eq=False)
class TimedRows:
    """A table whose fields are its columns."""

    times: Ints  # GPS nanoseconds

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        return cls(*joined_columns(cls, parts))

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))
