"""Binary input, which may be a receiver's log or a plain stream."""

from collections.abc import Iterator

from navmsg.catalog import builtin_spec
from navmsg.codec.decoder import keep_frames
from navmsg.codec.gnss.usage import is_gnss_signal
from navmsg.codec.sets import ParameterSet
from navmsg.formats.messages.message_file import MessageFile
from navmsg.formats.messages.plain_stream import stream_decoder
from navmsg.formats.messages.receiver_log import ReceiverLog
from navmsg.formats.messages.signal_specs import as_basic

CONTROL_CHARACTER = r"[\x00-\x08\x0e-\x19]"
"""A pattern for what no text holds."""
_SURE_PACKETS = 2  # one packet's checksum may hold by chance, in a large stream
_SURE_FRAMES = 16  # of a plain stream, after which no packets are looked for


def _read_log(file: MessageFile, log: ReceiverLog, rest: Iterator[bytes]) -> Iterator[ParameterSet]:
    file.log = log.state
    if file.reception:
        file.reception.forget_stream()
    file.counts = log.state.counts
    return file.decoded(log.captures(rest, builtin_spec, file.near))


def read_binary(file: MessageFile, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
    sets = _log_or_stream(file, chunks)
    return sets if file.spec else map(as_basic, sets)


def _log_or_stream(file: MessageFile, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
    """The input is read as both a log and a stream, until packets or frames show which."""
    log = ReceiverLog(file.source)
    may_be_log = file.symbols is None and (file.spec is None or is_gnss_signal(file.spec.name))
    decoder = None
    held_sets: list[ParameterSet] = []  # of the stream, while the input may still be a log
    for chunk in chunks:
        if may_be_log and log.probe(chunk) >= _SURE_PACKETS:
            yield from _read_log(file, log, chunks)
            return
        if decoder is None:
            decoder = stream_decoder(
                chunk,
                file.spec,
                file.near,
                file.transmitter,
                file.screening,
                symbols=file.symbols,
                all_kinds=file.all_kinds,
            )
            file.counts = decoder.counts
            keep_frames(decoder, file.reception)
        held_sets += decoder.feed(chunk)
        if decoder.counts.frames >= _SURE_FRAMES:
            may_be_log = False
        if not may_be_log:
            yield from held_sets
            held_sets = []
    if decoder is None:
        return
    packets = log.probe(None) if may_be_log else 0
    if packets >= _SURE_PACKETS or (packets and not decoder.counts.frames):
        yield from _read_log(file, log, chunks)
    else:
        yield from held_sets + decoder.finish()
