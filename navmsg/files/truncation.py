"""Noticing that a table ends inside its last number, which would still parse as another."""

import re

CUT_SHORT = "the file ends in the middle of a number"

_CELL_BORDER = re.compile(r"\s*[,;|]\s*|\s+")
_COMPARED_LINES = 20


def _decimals(number: str) -> int:
    _, _, fraction = number.partition(".")
    return len(fraction)


def cut_line(text: str) -> int | None:
    """The number of the last line if it is cut short, else None.

    It is, if it has no line end and its last number has fewer decimals than that column has in all
    the lines before.
    """
    if not text or text[-1].isspace():
        return None
    _, *earlier_lines = text.rsplit("\n", _COMPARED_LINES + 1)
    if not earlier_lines:
        return None
    last_cells = _CELL_BORDER.split(earlier_lines.pop().strip())
    column = len(last_cells) - 1
    decimals_above = []
    for line in earlier_lines:
        cells = _CELL_BORDER.split(line.strip())
        is_row = len(cells) > column and not line.lstrip().startswith("#")
        if is_row and re.match(r"[-+]?[\d.]+", cells[column]):
            decimals_above.append(_decimals(cells[column]))
    has_fixed_decimals = len(decimals_above) >= 2 and len(set(decimals_above)) == 1
    if not has_fixed_decimals or not re.match(r"[-+\d.]", last_cells[column]):
        return None
    if _decimals(last_cells[column]) >= decimals_above[0]:
        return None
    return text.count("\n") + 1
