"""A broadcast as text: GPS time, satellite, message and hex, a frame a line."""

import re
from collections.abc import Iterable, Iterator

from navmsg.codec.assembly.frames import Channel
from navmsg.codec.captures import Capture, capture_bits
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, advice, naming
from navmsg.files.damage import Damage
from navmsg.files.io import as_lines
from navmsg.formats.messages.message_file import MessageFile, MessageForm
from navmsg.geo.time import parse_time

_LINE = re.compile(
    r"\s*(?P<time>\d{4}-\d\d-\d\dT[\d:.]+)\s+[A-Za-z](?P<number>\d{1,9})"
    r"\s+(?P<message>[A-Za-z][\w.-]*)\s+(?P<hex>[0-9a-fA-F]+)\s*"
)


def _capture(line: str, spec: SpecData) -> Capture:
    match = _LINE.fullmatch(line)
    if match is None:
        raise NavmsgError("expected time, satellite, message and hex")
    # The frame's own bits say which message it is; the name only tells how long it must be.
    lengths = {message.name: message.bits for message in spec.messages}
    needed_bits = lengths.get(match["message"], min(lengths.values()))
    written_bits = 4 * len(match["hex"])
    if written_bits < needed_bits:
        raise NavmsgError(f"{written_bits} bits are too few for a frame of {needed_bits}")
    leading_bits = (int(match["hex"], 16) << capture_bits(spec)) >> written_bits
    channel = Channel(int(match["number"]), parse_time(match["time"]))
    return Capture(spec.name, leading_bits, channel)


def _captures(lines: Iterable[str], spec: SpecData, file: MessageFile) -> Iterator[Capture]:
    """A bad line costs only itself, unless most are bad."""
    damage = Damage(file.source, "line")
    good = 0
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        try:
            capture = _capture(line, spec)
        except NavmsgError as error:
            damage.add(number, error)
            continue
        good += 1
        yield capture
    damage.report(good)
    file.counts.rejected_frames += damage.records


def _is_frame_list(head: str) -> bool:
    return any(_LINE.fullmatch(line) for line in head.split("\n"))


def _read(file: MessageFile, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
    with naming(file.source):
        if file.spec is None:
            raise NavmsgError(
                "a frame list does not name its spec"
                + advice("--spec", "give --spec", "give spec=")
            )
        yield from file.decoded(_captures(as_lines(chunks), file.spec, file))


FORM = MessageForm("frame list", _is_frame_list, _read)
