"""Finding frames by their sync word."""

from navmsg.codec.framing.frame_group import FrameGroup
from navmsg.codec.framing.scanner import Scanner


class SyncSearch:
    """Takes the first good frame at each position, and goes on at its end."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._buffer = b""
        self._position = 0  # the bit of the stream at which the search goes on

    def search(self, data: bytes, final: bool) -> tuple[list[FrameGroup], int]:
        """The good frames that more bytes complete, and how many frames failed."""
        self._buffer += data
        start = self._position % 8
        buffer_start = self._position - start
        stop = 8 * len(self._buffer)
        if not final:
            stop -= self._scanner.lookahead
        groups, reached, rejected = self._scanner.scan(self._buffer, start, stop, final)
        self._buffer = self._buffer[reached // 8 :]
        self._position = buffer_start + reached
        return [group.shifted(buffer_start) for group in groups], rejected
