"""Whether all that was heard is good frames of one sender."""

from itertools import groupby

import numpy as np

from navmsg.codec.broadcast.broadcaster import alternating_bits
from navmsg.codec.framing.scanner import Scanner
from navmsg.codec.reception import Reception
from navmsg.codec.spec_data import SpecData
from navmsg.errors import count
from navmsg.scoring.transmitter.recording import Recording, sender_of
from navmsg.scoring.transmitter.requirements import Finding, Outcome

_INVERTED = str.maketrans("01", "10")


def mark_damage(recording: Recording, reception: Reception) -> None:
    """Set `follows_damage` in the frames of a stream. The first may follow part of a frame."""
    spec, end = recording.spec, None
    for sent in recording.frames:
        if sent.bit is None:
            return
        if end is None:
            before = reception.digits(0, sent.bit)
            sent.follows_damage = _is_a_frame_or_more(spec, before) and not _ends_in_frames(
                spec, before
            )
        elif sent.bit - end not in (0, spec.mark_bits):
            overlaps = sent.bit < end
            sent.follows_damage = overlaps or bool(
                _less_filler(spec, reception.digits(end, sent.bit))
            )
        end = sent.bit + sent.frame.message.bits


def _less_filler(spec: SpecData, digits: str) -> str:
    """Without the ones and zeros by turns that a schedule sends for want of a frame."""
    lengths = set(spec.schedule.frame_bits) if spec.schedule else set()
    for bits in sorted(lengths, reverse=True):
        filler = f"{alternating_bits(spec, bits):0{bits}b}"
        rests = (digits.replace(each, "") for each in (filler, filler.translate(_INVERTED)))
        digits = min(rests, key=len)
    return digits


def _is_a_frame_or_more(spec: SpecData, digits: str) -> bool:
    longest = max(message.bits for message in spec.messages) + spec.mark_bits
    return len(_less_filler(spec, digits)) >= longest


def _ends_in_frames(spec: SpecData, digits: str) -> bool:
    """Whether all but part of a frame is good. With no sync word, the decoder may lock on late."""
    bits, *other_lengths = {message.bits for message in spec.messages}
    if other_lengths:
        return False
    whole = digits[len(digits) % bits :]
    data = bytes(np.packbits([digit == "1" for digit in whole]))
    found = Scanner([spec]).scan(data, 0, len(whole), final=True, stride=bits)
    return bits * sum(len(group.starts) for group in found.groups) == len(whole)


def check_framing(recording: Recording, reception: Reception, outcome: Outcome) -> None:
    outcome.checked += len(recording.frames) + len(recording.failed)
    outcome.findings += [
        Finding("a frame fails its checks", recording.name, channel.time)
        for channel in recording.failed
    ]
    for sender, run in groupby(recording.frames, lambda sent: sender_of(sent.frame)):
        if sender not in (None, recording.satellite):
            foreign = list(run)
            text = f"{count(len(foreign), 'frame')} of {sender}"
            outcome.findings.append(recording.finding(foreign[0], text))
    if recording.is_stream:
        _check_stream(recording, reception, outcome)


def _check_stream(recording: Recording, reception: Reception, outcome: Outcome) -> None:
    end, end_time = 0, None  # of the last good frame
    is_inverted = recording.frames[0].is_inverted
    for sent in recording.frames:
        assert sent.bit is not None
        if sent.follows_damage:
            gap = sent.bit - end
            if gap < 0:
                text = f"{count(-gap, 'bit')} missing: two frames overlap"
            else:
                text = f"{count(gap, 'bit')} in no good frame"
            outcome.findings.append(Finding(text, recording.name, end_time, end))
        if sent.is_inverted != is_inverted:
            outcome.findings.append(recording.finding(sent, "the polarity changes"))
        is_inverted = sent.is_inverted
        end = sent.bit + sent.frame.message.bits
        end_time = None if sent.time is None else sent.time + recording.duration(sent)
    rest = reception.digits(end, 8 * len(reception.stream))
    if _is_a_frame_or_more(recording.spec, rest):
        text = f"the last {len(rest)} bits are in no good frame"
        outcome.findings.append(Finding(text, recording.name, end_time, end))
