"""Stands in for navmsg.dynamics.lanes, which exists only as machine code, while numba is off."""

from navmsg.arrays import Floats


def packed(row: Floats) -> Floats:
    return row


def multiply_add(total: Floats, factor: float, lanes: Floats) -> Floats:
    return total + factor * lanes


def unpacked(lanes: Floats) -> Floats:
    return lanes
