"""What the tests of several folders share."""

import re

import numpy as np

import navmsg
from navmsg.catalog import spec_from_text


def edited_text(name, *edits):
    """A built-in spec's text without its declared length. An edit is (pattern, replacement)."""
    text = re.sub(r"(?m)^bits = \d+\n", "", navmsg.load_spec(name).text)
    for pattern, replacement in edits:
        text, found = re.subn(pattern, replacement, text, count=1)
        assert found, pattern
    return text


def edited_spec(name, *edits):
    return spec_from_text(edited_text(name, *edits), "mine.toml")


def two_message_spec():
    """leo-kepler16 cut in two, with m0 split around a parity bit as LNAV splits it."""

    def split_and_cut(m0):
        bits = int(m0["bits"])
        return (
            f'{{ name = "m0", bits = {bits}{m0["other_keys"]}, parts = [8, {bits - 8}] }},\n'
            '{ name = "parity", bits = 1, check = "even-parity", covers = [[60, 90]] },\n'
            '{ continues = "m0" },\n]\n'
            '[[message]]\nname = "terms"\ntype = 2\nfields = ['
        )

    m0_field = r'\{ name = "m0", bits = (?P<bits>\d+)(?P<other_keys>.*) \},'
    return edited_spec("leo-kepler16", (m0_field, split_and_cut))


def to_bits(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def to_bytes(*runs):
    """Arrays of bits, joined. Zeros fill the last byte."""
    return np.packbits(np.concatenate(runs).astype(np.uint8)).tobytes()


def only_track(orbits):
    (track,) = orbits.values()
    return track
