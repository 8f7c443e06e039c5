"""Decoding, beside the construct schema of the same spec, which is handed each frame cut out."""

from collections.abc import Iterator

import numpy as np

import navmsg
from navmsg.codec.building import build_set
from navmsg.geo.time import SECOND, parse_time
from tools.bench import Ratio, best_time

_SETS = 500  # all different, so that none is passed over as a repeat
_COPIES = 100  # of their stream, for the batch decoder, which unpacks repeats too
_DATE = "2025-01-01"
_PEER = "construct `parse`"


def _random_sets(spec: navmsg.Spec) -> list[navmsg.ParameterSet]:
    """Random orbits, in sets that follow each other every minute."""
    rng = np.random.default_rng(0)
    sets = []
    for minute in range(_SETS):
        raw = {
            field.name: int(rng.integers(*field.raw_range)) for field in spec.orbit_fields.values()
        }
        sent = parse_time(_DATE) + minute * 60 * SECOND
        sets.append(build_set(spec, raw, f"{spec.system}05", sent))
    return sets


def _measure(name: str) -> Iterator[Ratio]:
    spec = navmsg.load_spec(name)
    sets = _random_sets(spec)
    stream = spec.encode(sets)
    frames = []
    for ephemeris in sets:
        for message in ephemeris.layout.messages:
            schema = spec.schemas[message.name]
            frames.append((schema, schema.build(dict(ephemeris.raw))))
    theirs = best_time(lambda: [schema.parse(frame) for schema, frame in frames]) / len(frames)

    assert len(spec.decode(stream, near=_DATE)) == _SETS
    ours = best_time(lambda: spec.decode(stream, near=_DATE)) / len(frames)
    yield Ratio(f"`spec.decode`: bits to sets, a frame of `{name}`", _PEER, ours, theirs, target=1)

    repeated = stream * _COPIES
    batches = spec.decode_batch(repeated).values()
    found = sum(len(next(iter(columns.values()))) for columns in batches)
    assert found == len(frames) * _COPIES
    ours = best_time(lambda: spec.decode_batch(repeated)) / found
    work = f"`spec.decode_batch`: bits to integers, a frame of `{name}`"
    yield Ratio(work, _PEER, ours, theirs, target=200)


def measure() -> Iterator[Ratio]:
    for name in ("leo-kepler22", "gps-cnav", "gps-lnav"):
        yield from _measure(name)
