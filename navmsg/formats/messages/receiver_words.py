"""Frames as receivers store them: in words of 32 bits."""

from collections.abc import Sequence
from dataclasses import replace

from navmsg.codec.assembly.frames import Channel
from navmsg.codec.captures import Capture
from navmsg.codec.checks.gps_parity import gps_parity
from navmsg.codec.sets import ParameterSet
from navmsg.formats.messages.signals import (
    BY_SYSTEM_AND_MESSAGE,
    CNAV,
    FREQUENCY_NUMBERS,
    GLONASS_FDMA,
    LNAV,
)

GPS_FRAME_WORDS = 10  # of LNAV and of CNAV
GALILEO_PAGE_WORDS = 8
BEIDOU_SUBFRAME_WORDS = 10
BEIDOU_CNAV2_WORDS = 9
GLONASS_STRING_WORDS = 3
UNKNOWN_SLOT = "GLONASS frames of an unknown slot"
_STORED_BITS = 32
_CNAV_PREAMBLE = 0x8B  # a stored LNAV word has its preamble two bits further down

# IS-GPS-200, 20.3.5: an LNAV word has 24 data bits and 6 of parity. Its data is sent inverted if
# D30*, the last bit of the word before, is one.
_WORD_BITS = 30
_DATA_BITS = 24
_PARITY_BITS = 6
_WORD_MASK = (1 << _WORD_BITS) - 1
_DATA_MASK = (1 << _DATA_BITS) - 1


def leading_bits(words: Sequence[int], bits: int) -> int:
    """The first bits of some 32-bit words."""
    joined = 0
    for word in words:
        joined = joined << _STORED_BITS | word
    return joined >> (_STORED_BITS * len(words) - bits)


def beidou_subframe(words: Sequence[int]) -> int:
    """From ten words that each hold one of its words of 30 bits."""
    bits = 0
    for word in words:
        bits = bits << _WORD_BITS | (word & _WORD_MASK)
    return bits


def glonass_capture(words: Sequence[int], channel: Channel, frequency_number: int) -> Capture:
    """A frequency number that no satellite can have is taken as unknown."""
    if frequency_number in FREQUENCY_NUMBERS:
        channel = channel._replace(frequency_number=frequency_number)
    return Capture(GLONASS_FDMA.spec, leading_bits(words, GLONASS_FDMA.frame_bits), channel)


def with_frequency_number(glonass_set: ParameterSet, number: int) -> ParameterSet:
    """As in `glonass_capture`, for a set that came decoded."""
    if number not in FREQUENCY_NUMBERS:
        return glonass_set
    return replace(glonass_set, given={**glonass_set.given, "frequency_number": number})


def gps_capture(words: Sequence[int], system: str, channel: Channel) -> Capture:
    """The frame on the air, from the ten words of GPS's or QZSS's LNAV or CNAV.

    Receivers store each LNAV word upright: inverted, parity and all, if D30* was a one.
    """
    first_byte = words[0] >> (_STORED_BITS - 8)
    if first_byte == _CNAV_PREAMBLE:
        signal = BY_SYSTEM_AND_MESSAGE[system, CNAV]
        return Capture(signal.spec, leading_bits(words, signal.frame_bits), channel)
    bits = 0
    for word in words:
        d30 = bits & 1
        sent = ~word if d30 else word
        bits = bits << _WORD_BITS | (sent & _WORD_MASK)
    return Capture(BY_SYSTEM_AND_MESSAGE[system, LNAV].spec, bits, channel)


def lnav_with_parity(words: Sequence[int]) -> int:
    """An LNAV subframe as on the air, from the 24 data bits of each of its words."""
    bits = 0
    for word in words:
        data = word & _DATA_MASK
        d29_d30 = bits & 0b11
        d30 = bits & 1
        sent = data ^ _DATA_MASK if d30 else data
        parity = gps_parity(d29_d30 << _DATA_BITS | data)
        bits = bits << _WORD_BITS | sent << _PARITY_BITS | parity
    return bits


def lnav_words(bits: int) -> list[int]:
    """The ten upright words of an LNAV subframe."""
    words = []
    for words_after in reversed(range(GPS_FRAME_WORDS)):
        word = bits >> (words_after * _WORD_BITS)
        d30 = (word >> _WORD_BITS) & 1
        words.append((~word if d30 else word) & _WORD_MASK)
    return words
