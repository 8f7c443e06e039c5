"""From the frames of a receiver's log, which are cut out already, to parameter sets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from navmsg.codec.assembly import Assembler, Channel
from navmsg.codec.batch import Scanner
from navmsg.codec.decoder import assembled, near_time
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec

BATCH = 4096  # frames checked at a time


class Capture(NamedTuple):
    """One frame as on the air, cut out by a receiver. Its first bit is the integer's highest."""

    spec: str
    bits: int
    channel: Channel


def decode_captures(
    captures: Iterable[Capture],
    specs: Callable[[str], Spec | None],
    counts: DecodeCounts,
    near: Any,
) -> Iterator[ParameterSet]:
    """`specs` gives the spec of a name, or None if its frames are not wanted."""
    assembler, left = Assembler(counts, near_time(near)), iter(captures)
    scanners: dict[Spec, Scanner] = {}
    while batch := list(islice(left, BATCH)):
        by_spec, groups = defaultdict(list), []
        for index, capture in enumerate(batch):
            if wanted := specs(capture.spec):
                by_spec[wanted].append(index)
            else:
                counts.pass_over(f"{capture.spec} frames")
        for spec, indices in by_spec.items():
            if spec not in scanners:
                scanners[spec] = Scanner([spec])
            length = spec.messages[0].bits
            stride = length + -length % 8
            rows = (batch[k].bits % (1 << length) << stride - length for k in indices)
            data = b"".join(row.to_bytes(stride // 8) for row in rows)
            found, _, rejected = scanners[spec].scan(data, 0, 8 * len(data), True, stride)
            groups += [g._replace(starts=np.array(indices)[g.starts // stride]) for g in found]
            counts.frames += len(indices) - rejected
            counts.rejected_frames += rejected
        yield from assembled(assembler, groups, [c.channel for c in batch].__getitem__)
    yield from assembler.finish()
