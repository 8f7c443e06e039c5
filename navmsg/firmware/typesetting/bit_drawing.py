"""The layout of a message as an SVG drawing."""

from collections.abc import Iterator
from html import escape
from itertools import groupby

from navmsg.codec.layout import Field, Message

_BIT_WIDTH, _BOX_HEIGHT, _LINE_HEIGHT = 22, 24, 38  # px
_LETTER_WIDTH = 6.1  # px, of the labels' font


def bits_per_line(message: Message) -> int:
    """A line is one word, for a message of GPS words."""
    return 30 if message.inversions else 32


def _role(field: Field) -> str:
    if field.check:
        return "check"
    if field.constant is not None:
        return "constant"
    return "data" if (field.part_of or field).parameter else "plain"


def _boxes(message: Message, symbols: dict[str, str]) -> Iterator[str]:
    """One for each run of a field's bits within a line, under the number of its first bit."""
    per_line = bits_per_line(message)
    names = [slot.field.name for slot in message.slots for _ in range(slot.bits)]
    for (line, name), run in groupby(range(message.bits), lambda b: (b // per_line, names[b])):
        bits, field = list(run), message.fields[name]
        x, width = bits[0] % per_line * _BIT_WIDTH, len(bits) * _BIT_WIDTH
        y = (line + 1) * _LINE_HEIGHT - _BOX_HEIGHT
        label = field.stem if len(field.stem) * _LETTER_WIDTH < width else f"({symbols[name]})"
        yield (
            f"<g><title>{escape(name)}: bits {bits[0]} to {bits[-1]}</title>"
            f'<rect class="{_role(field)}" x="{x}" y="{y}" width="{width}" height="{_BOX_HEIGHT}"/>'
            f'<text class="bit" x="{x + 1}" y="{y - 3}">{bits[0]}</text>'
            f'<text x="{x + width // 2}" y="{y + 16}">{escape(label)}</text></g>'
        )


def drawing(message: Message, symbols: dict[str, str]) -> str:
    """`symbols`: by field, the letter that stands for it where its name has no room."""
    per_line = bits_per_line(message)
    lines = len(range(0, message.bits, per_line))
    view = f"-1 0 {per_line * _BIT_WIDTH + 2} {lines * _LINE_HEIGHT + 2}"
    return (
        f'<figure><svg viewBox="{view}" role="img" aria-label="Bits of {escape(message.name)}">\n'
        + "\n".join(_boxes(message, symbols))
        + "\n</svg><figcaption>Bits are sent from left to right, line by line. A letter in brackets"
        " is that of the table's first column.</figcaption></figure>\n"
    )
