"""The channel code of `leo-pnt`: convolutional, with a tail, an interleaver and a sync pattern."""

import math

SYNC = "1000111100010001000100101101"
COLUMNS = 34
ROWS = 18
TAIL = 6


def symbol_pair(register: int) -> list[int]:
    """The symbols for seven bits, of which the newest is the highest."""
    return [(register & generator).bit_count() % 2 for generator in (0o171, 0o133)]


def order_of_sending() -> list[int]:
    return [column * ROWS + row for row in range(ROWS) for column in range(COLUMNS)]


def encode(block: str) -> str:
    register, symbols = 0, []
    for bit in block + "0" * TAIL:
        register = register >> 1 | int(bit) << TAIL
        symbols += symbol_pair(register)
    return SYNC + "".join(str(symbols[place]) for place in order_of_sending())


def viterbi(sent: bytes) -> str:
    signed = [byte - 256 if byte >= 128 else byte for byte in sent[len(SYNC) :]]
    soft = [symbol for _, symbol in sorted(zip(order_of_sending(), signed, strict=True))]
    signs = [[1 - 2 * symbol for symbol in symbol_pair(register)] for register in range(2 << TAIL)]
    paths: dict[int, tuple[float, str]] = {0: (0, "")}
    for first, second in zip(soft[::2], soft[1::2], strict=True):
        longer: dict[int, tuple[float, str]] = {}
        for state, (score, bits) in paths.items():
            for bit in (0, 1):
                register = bit << TAIL | state
                total = score + signs[register][0] * first + signs[register][1] * second
                if total > longer.get(register >> 1, (-math.inf, ""))[0]:
                    longer[register >> 1] = total, bits + str(bit)
        paths = longer
    _, bits = paths[0]
    return bits[:-TAIL]
