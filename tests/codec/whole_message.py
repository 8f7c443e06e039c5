"""A spec with every kind of sharing, and sets of it."""

from pathlib import Path

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.codec.building import build_set
from tests.codec.made_sets import TOE

TEXT = Path(__file__).with_suffix(".toml").read_text()
SPEC = spec_from_text(TEXT, "whole.toml")
MESSAGES = {message.name: message for message in SPEC.messages}


def made(kind, place=1, after_s=0, sender="L05", **raw):
    sent = TOE + after_s * 10**9
    reference = TOE if kind in ("ephemeris", "almanac") else None
    return build_set(SPEC, raw, sender, sent, kind, reference=reference, place=place)


def ephemeris(after_s=0, m0=-123_456_789):
    return made("ephemeris", after_s=after_s, sqrt_a=2_700_000_000, toe=2700, m0=m0, e=5)


def almanac(place, number, after_s=0):
    raw = {"sv": number, "sqrt_a": 5000 + number, "node0": -77 * number, "m0": -3 * number}
    return made("almanac", place, after_s, toa=10, **raw)


def stream_of(*frames):
    return b"".join(frame.to_bytes(24) for frame in frames)


def decode(stream, **options):
    return SPEC.decode(stream, **({"satellite": "L05", "near": TOE} | options))


def gist(parameter_set: navmsg.ParameterSet):
    """What a set says, whichever frames it came in."""
    values = {name: value for name, value in parameter_set.values.items() if "transmit" not in name}
    return parameter_set.kind, values
