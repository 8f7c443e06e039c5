import re

import numpy as np

import navmsg
from navmsg.catalog import spec_from_text


def edited_spec(name, *edits):
    """A built-in spec with regular expressions replaced, and its declared length dropped."""
    text = re.sub(r"(?m)^bits = \d+\n", "", navmsg.load_spec(name).text)
    for pattern, replacement in edits:
        text, found = re.subn(pattern, replacement, text, count=1)
        assert found, pattern
    return spec_from_text(text, "mine.toml")


def two_message_spec():
    """leo-kepler16 cut in two, with m0 split around a parity bit as LNAV splits it."""
    return edited_spec(
        "leo-kepler16",
        (
            r'\{ name = "m0", bits = (\d+)(.*) \},',
            lambda m: (
                f'{{ name = "m0", bits = {m[1]}{m[2]}, parts = [8, {int(m[1]) - 8}] }},\n'
                '{ name = "parity", bits = 1, check = "even-parity", covers = [[60, 90]] },\n'
                '{ continues = "m0" },\n]\n[[message]]\nname = "terms"\ntype = 2\nfields = ['
            ),
        ),
    )


def to_bits(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def to_bytes(*runs):
    return np.packbits(np.concatenate(runs).astype(np.uint8)).tobytes()


def only_track(orbits):
    (track,) = orbits.values()
    return track
