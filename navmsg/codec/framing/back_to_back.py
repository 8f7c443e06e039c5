"""Taking frames that nothing marks: they stand back to back from the stream's first bit."""

from navmsg.codec.framing.frame_group import FrameGroup
from navmsg.codec.framing.scan import RELIABLE_SYNC_BITS
from navmsg.codec.framing.scanner import Scanner
from navmsg.codec.spec_data import SpecData


class BackToBack:
    """Reads a frame at each multiple of the frame's length, and only upright."""

    def __init__(self, spec: SpecData, scanner: Scanner) -> None:
        self._scanner = scanner
        self._frame_bits = spec.messages[0].bits
        # Without a long sync word, the finder counts the bad frames from the gaps.
        self._counts_bad_frames = spec.sync.bits >= RELIABLE_SYNC_BITS
        self._buffer = b""
        self._position = 0  # the bit of the stream at which the next frame starts

    def search(self, data: bytes, final: bool) -> tuple[list[FrameGroup], int]:
        """The good frames that more bytes complete, and how many frames failed."""
        self._buffer += data
        start = self._position % 8
        buffer_start = self._position - start
        frames = (8 * len(self._buffer) - start) // self._frame_bits
        stop = start + frames * self._frame_bits
        found = self._scanner.scan(self._buffer, start, stop, final, stride=self._frame_bits)
        self._buffer = self._buffer[stop // 8 :]
        self._position = buffer_start + stop
        upright = [group.take(group.inverted == 0) for group in found.groups]
        groups = [group.shifted(buffer_start) for group in upright if len(group.starts)]
        bad_frames = frames - sum(len(group.starts) for group in groups)
        return groups, bad_frames if self._counts_bad_frames else 0
