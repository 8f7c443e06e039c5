"""Running the inner loop over a block of bytes, as plain Python or compiled."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.framing.frame_group import FrameGroup
from navmsg.codec.framing.scan import (
    CHAIN,
    EVERY,
    FIRST_FIELD_ROW,
    GREEDY,
    INVERTED_ROW,
    MESSAGE_ROW,
    NONE,
    PREFIX_BITS,
    START_ROW,
    scan,
)
from navmsg.codec.framing.tables import TableBuilder
from navmsg.codec.spec_data import SpecData

_WORTH_COMPILING = 1 << 17  # bytes that plain Python scans in about the time numba takes to load
_COST_WITHOUT_SYNC = 64  # about how much longer a byte takes if every bit may start a frame
_PADDING_BYTES = 16  # zeros after the data, since whole words and chunks are read


class ScanResult(NamedTuple):
    groups: list[FrameGroup]
    reached: int
    """The bit at which the scan would go on."""
    rejected: int


@cache
def _compiled_scan() -> Any:
    from navmsg.compiled import kernel

    return kernel(scan)


def _overlapping_words(data: bytes) -> Ints:
    """For each byte, the big-endian 64-bit word that starts there."""
    # Little-endian words of the reversed bytes are those words, so a view of them will do.
    backwards = np.zeros(len(data) + _PADDING_BYTES, dtype=np.uint8)
    backwards[_PADDING_BYTES:] = np.frombuffer(data, np.uint8)[::-1]
    whole_words = len(backwards) - 7
    return np.ndarray(whole_words, "<i8", backwards, strides=(1,))[::-1]


class Scanner:
    """Checks and unpacks the frames of several specs. Where two match, the earlier spec wins."""

    _bytes_scanned = 0  # by all scanners: the compiled loop is loaded once for them all

    def __init__(self, specs: Sequence[SpecData], compiled: bool = False) -> None:
        self.lookahead = max(PREFIX_BITS, *(spec.sync.bits for spec in specs)) - 1
        """The last bits of a block, in which a sync word may begin and not end."""
        self._always_compiled = compiled
        self._builder = TableBuilder(specs)
        self._has_sync_words = all(spec.sync.bits >= 8 for spec in specs)
        messages = [message for spec in specs for message in spec.messages]
        self._shortest_frame = min(message.bits for message in messages)
        self._output_rows = FIRST_FIELD_ROW + max(len(message.data_fields) for message in messages)

    def scan(
        self, data: bytes, start: int, stop: int, final: bool, stride: int = 0, mode: int = GREEDY
    ) -> ScanResult:
        """The frames that begin from bit `start` to before `stop`. See scan.py for the rest."""
        compiled = self._use_compiled(len(data), is_searching=mode != CHAIN and not stride)
        run: Any = _compiled_scan() if compiled else scan
        words = _overlapping_words(data) if compiled else _overlapping_words(data).tolist()
        total_bits = 8 * len(data)
        most_frames = max(stop - start, 0) if mode == EVERY else total_bits // self._shortest_frame
        groups: list[FrameGroup] = []
        rejected = 0
        while True:
            output = np.empty((self._output_rows, most_frames + 1), dtype=np.int64)
            tables = self._builder.tables(compiled)
            found, start, failed, needed_spec = run(
                words, total_bits, final, tables, output, start, stop, stride, mode
            )
            groups += self._by_message(output, found)
            rejected += failed
            if needed_spec == NONE:
                return ScanResult(groups, start, rejected)
            self._builder.add_messages_of(needed_spec)

    def _use_compiled(self, size: int, is_searching: bool) -> bool:
        """Count `size` more bytes of work, and say whether numba is now worth loading."""
        if is_searching and not self._has_sync_words:
            size *= _COST_WITHOUT_SYNC
        Scanner._bytes_scanned += size
        return self._always_compiled or Scanner._bytes_scanned >= _WORTH_COMPILING

    def _by_message(self, output: Ints, found: int) -> list[FrameGroup]:
        message_indices = output[MESSAGE_ROW, :found]
        groups = []
        for index in np.flatnonzero(np.bincount(message_indices)):
            spec, message = self._builder.messages[index]
            rows = output[: FIRST_FIELD_ROW + len(message.data_fields)]
            frames = np.flatnonzero(message_indices == index)
            rows = rows[:, :found] if len(frames) == found else rows.take(frames, axis=1)
            unpacked = zip(message.data_fields, rows[FIRST_FIELD_ROW:], strict=True)
            columns = {name: message.fields[name].recoded(row) for name, row in unpacked}
            groups.append(FrameGroup(spec, message, rows[START_ROW], rows[INVERTED_ROW], columns))
        return groups
