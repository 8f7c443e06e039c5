"""Specs with a table [channel]. A frame of leo-kepler16 is a whole number of bytes."""

import navmsg
from navmsg.catalog import spec_from_text

FRAME_BITS = navmsg.load_spec("leo-kepler16").frame_bits
K7 = 'constraint_length = 7\ngenerators = ["171", "133"]\n'
SYNC = 'sync = "1011011101110000"\n'
TABLES = {
    "appended": f'{K7}tail = "appended"\nblock_bits = {FRAME_BITS}\n{SYNC}',
    "interleaved": (
        'constraint_length = 9\ngenerators = ["557", "663", "711"]\n'
        f'inverted = [true, false, false]\ntail = "appended"\nblock_bits = {FRAME_BITS // 2}\n'
        f"{SYNC}interleaver = {{ rows = 6, columns = {(FRAME_BITS // 2 + 8) // 2} }}\n"
    ),
    "continuous": 'constraint_length = 3\ngenerators = ["7", "5"]\ntail = "continuous"\n',
}
GALILEO = (
    f'{K7}inverted = [false, true]\ntail = "in-frame"\nblock_bits = 120\nsync = "0101100000"\n'
    "interleaver = { rows = 8, columns = 30 }\n"
)


def with_channel(table, spec="leo-kepler16"):
    return spec_from_text(f"{navmsg.load_spec(spec).text}\n[channel]\n{table}", "mine.toml")


def coded_spec(name):
    if name == "in-frame":
        return with_channel(GALILEO, "galileo-inav")
    return with_channel(TABLES[name]) if name in TABLES else navmsg.load_spec(name)
