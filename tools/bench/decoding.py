"""Batch decoding, beside the construct schema of the same spec."""

from collections.abc import Iterator

import numpy as np

import navmsg
from tools.bench import Ratio, best_time

_DISTINCT, _COPIES = 200, 250


def _measure(name: str) -> Ratio:
    spec, rng = navmsg.load_spec(name), np.random.default_rng(0)
    raws = (
        {n: int(rng.integers(*f.raw_range)) for n, f in spec.fields.items()}
        for _ in range(_DISTINCT)
    )
    sets = [navmsg.ParameterSet(spec, raw) for raw in raws]
    stream = spec.encode(sets) * _COPIES
    frames = [
        (spec.schemas[m.name], spec.schemas[m.name].build(dict(one.raw)))
        for one in sets
        for m in one.layout.messages
    ]
    found = sum(len(next(iter(columns.values()))) for columns in spec.decode_batch(stream).values())
    assert found == len(frames) * _COPIES
    ours = best_time(lambda: spec.decode_batch(stream)) / found
    theirs = best_time(lambda: [schema.parse(frame) for schema, frame in frames]) / len(frames)
    return Ratio(
        f"find, check and unpack a frame of `{name}`",
        "construct, given the frame",
        ours,
        theirs,
        200,
    )


def measure() -> Iterator[Ratio]:
    yield from map(_measure, ("leo-kepler22", "gps-cnav", "gps-lnav"))
