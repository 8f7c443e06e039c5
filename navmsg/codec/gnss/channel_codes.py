"""The channel codes of the GNSS signals. Like the rules of use, they go by a spec's name."""

from collections.abc import Sequence

from navmsg.codec.channel.code import CONTINUOUS, IN_FRAME, ChannelCode, Interleaver, check_frames
from navmsg.codec.layout import Message


def _galileo(block_bits: int, interleaver: Interleaver, sync: str) -> ChannelCode:
    """Galileo OS SIS ICD, 4.1.4; the sync patterns are in 4.2.2 and 4.3.2."""
    return ChannelCode(7, (0o171, 0o133), (False, True), IN_FRAME, block_bits, interleaver, sync)


_CNAV = ChannelCode(7, (0o171, 0o133), (False, False), CONTINUOUS)  # IS-GPS-200, 3.3.3.1.1
SIGNAL_CODES = {
    "galileo-inav": _galileo(120, Interleaver(rows=8, columns=30), "0101100000"),
    "galileo-fnav": _galileo(244, Interleaver(rows=8, columns=61), "101101110000"),
    "gps-cnav": _CNAV,
    "qzss-cnav": _CNAV,
}


def signal_code(spec_name: str, messages: Sequence[Message]) -> ChannelCode | None:
    """The code of the signal of this name, if there is one and it can carry the messages."""
    if spec_name not in SIGNAL_CODES:
        return None
    try:
        check_frames(SIGNAL_CODES[spec_name], messages)
    except ValueError:  # an edited copy, whose frames are no longer the signal's
        return None
    return SIGNAL_CODES[spec_name]
