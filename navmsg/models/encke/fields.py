"""The gravity fields among which a set's parameter `gravity_field` chooses."""

from collections.abc import Mapping
from typing import NamedTuple


class Truncation(NamedTuple):
    degree: int
    order: int


# After the spec's own field, those that simulated orbits often have, the likeliest first.
_SIMPLER = [(2, 0), (0, 0), (20, 20), (4, 0), (4, 4), (8, 8), (10, 10), (12, 12), (30, 30)]
_SIMPLER += [(40, 40), (2, 2), (3, 0), (6, 0), (5, 5), (6, 6)]
FIELD_COUNT = 1 + len(_SIMPLER)


def truncations(constants: Mapping[str, float]) -> list[Truncation]:
    """Where EGM2008 is cut, by the value of `gravity_field`. None goes beyond the spec's degree."""
    highest = int(constants["gravity_degree"])
    return [
        Truncation(min(degree, highest), min(order, highest))
        for degree, order in [(highest, highest), *_SIMPLER]
    ]
