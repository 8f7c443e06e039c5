"""Numbers as Fortran programs write them."""

import math

from navmsg.errors import NavmsgError


def number(cell: str) -> float:
    """A finite number, whose exponent may be marked with D.

    >>> number("-.48D-03")
    -0.00048
    """
    try:
        value = float(cell.replace("D", "e").replace("d", "e"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise NavmsgError(f"{cell.strip()[:30]!r} is not a number")
    return value


def degree_and_order(degree: str, order: str) -> tuple[int, int]:
    """Of a spherical harmonic."""
    digits = degree + order
    if not (digits.isascii() and digits.isdigit() and len(digits) < 12):
        raise NavmsgError(f"{degree[:20]!r} and {order[:20]!r} are not a degree and an order")
    if int(order) > int(degree):
        raise NavmsgError(f"the order {order} is above the degree {degree}")
    return int(degree), int(order)
