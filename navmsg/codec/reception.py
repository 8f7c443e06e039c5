"""Every frame of one input and where it lay, for those who need more than its sets."""

from dataclasses import dataclass, field
from typing import NamedTuple

from navmsg.codec.assembly.frames import Channel, Frame


class Heard(NamedTuple):
    """A good frame of a plain stream."""

    frame: Frame
    start: int  # bits from the stream's start
    is_inverted: bool


@dataclass
class Reception:
    """A decoder fills it. An input is either a plain stream or a log."""

    stream: bytearray = field(default_factory=bytearray)
    """The bits, after any channel code is undone."""
    in_stream: list[Heard] = field(default_factory=list)
    in_log: list[Frame] = field(default_factory=list)
    failed: list[Channel] = field(default_factory=list)
    """Of each frame of a log that failed its checks."""

    @property
    def has_frames(self) -> bool:
        return bool(self.in_stream or self.in_log)

    def forget_stream(self) -> None:
        """For an input that was tried as a stream, and has proved to be a log."""
        self.stream.clear()
        self.in_stream.clear()

    def digits(self, start: int, stop: int) -> str:
        """The stream's bits from `start` to before `stop`, as text of 0 and 1."""
        data = self.stream[start // 8 : stop // 8 + 1]
        return f"{int.from_bytes(data):0{8 * len(data)}b}"[start % 8 :][: stop - start]
