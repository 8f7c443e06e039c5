"""From bytes to complete parameter sets."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from navmsg.codec.framing import DecodeCounts, Frame, FrameFinder
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec

SATELLITE_PARAMETERS = ("satellite_system", "satellite_number")


class Decoded(list[ParameterSet]):
    """The sets of a stream in the order they were completed, and `counts` of all else."""

    def __init__(self, sets: Iterable[ParameterSet], counts: DecodeCounts) -> None:
        super().__init__(sets)
        self.counts = counts


class Decoder:
    """Decodes a stream of one or several specs, in chunks of any size."""

    def __init__(self, *specs: "Spec") -> None:
        if not specs:
            raise NavmsgError("a decoder needs at least one spec")
        self.counts = DecodeCounts()
        self._finder = FrameFinder(specs, self.counts)
        self._waiting: dict[tuple[object, ...], dict[str, Frame]] = {}

    def feed(self, data: bytes) -> list[ParameterSet]:
        """The sets that these bytes complete."""
        return self._assemble(self._finder.feed(bytes(memoryview(data))))

    def finish(self) -> list[ParameterSet]:
        """End the stream: the last sets, if any. What is left over is counted."""
        sets = self._assemble(self._finder.finish())
        self.counts.unused_frames += sum(map(len, self._waiting.values()))
        self._waiting.clear()
        return sets

    def decode(self, data: bytes | Iterable[bytes]) -> Decoded:
        """Feed a whole stream and finish."""
        chunks = [bytes(data)] if isinstance(data, bytes | bytearray | memoryview) else data
        sets = [one for chunk in chunks for one in self.feed(chunk)]
        return Decoded(sets + self.finish(), self.counts)

    def _assemble(self, frames: list[Frame]) -> list[ParameterSet]:
        sets = []
        for frame in frames:
            spec, kind = frame.spec, frame.message.kind
            layout = spec.layouts[kind]
            naming = [layout.carriers[p].name for p in SATELLITE_PARAMETERS if p in layout.carriers]
            key = (spec, kind, *(frame.raw[name] for name in naming))
            earlier = self._waiting.pop(key, {})
            # Frames belong together only if every field they share, the issue of data among
            # them, is equal.
            parts = {
                name: other
                for name, other in earlier.items()
                if name != frame.message.name
                and all(frame.raw.get(field, raw) == raw for field, raw in other.raw.items())
            }
            self.counts.unused_frames += len(earlier) - len(parts)
            parts[frame.message.name] = frame
            if len(parts) < len(layout.messages):
                self._waiting[key] = parts
                continue
            raw = {field: value for part in parts.values() for field, value in part.raw.items()}
            sets.append(ParameterSet(spec, raw, kind))
        self.counts.sets += len(sets)
        return sets
