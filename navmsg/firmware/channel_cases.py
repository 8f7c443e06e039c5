"""Cases for the channel code of a spec that has the table [channel], and why a reply fails one."""

from collections.abc import Iterable, Iterator

import numpy as np

from navmsg.codec.channel.blocks import decode_block
from navmsg.codec.channel.code import IN_FRAME, ChannelCode
from navmsg.codec.channel.encoding import sending_order, with_tail
from navmsg.codec.channel.symbols import Bits, Levels, levels_of
from navmsg.codec.channel.viterbi import viterbi
from navmsg.firmware.cases import OK, REJECT, Case, line
from navmsg.firmware.channel_block import block_size, block_symbols
from navmsg.firmware.samples import scatter

CHANNEL_REQUIREMENTS = ("coding", "correction", "soft-decision")
_STRONG, _WEAK = 100, 3  # levels of soft symbols
_NOISY_BLOCKS = 6
_SEEDS = range(4)
_ERROR_SPACING = 4  # constraint lengths


def _hex(bits: Bits) -> str:
    return np.packbits(bits).tobytes().hex()


def _scattered_bits(size: int, seed: int) -> Bits:
    return np.array([scatter("block", seed, place) < 0.5 for place in range(size)], np.uint8)


def _coding_cases(code: ChannelCode) -> Iterator[Case]:
    size = block_size(code).bits
    blocks = {"all zeros": np.zeros(size, np.uint8), "all ones": np.ones(size, np.uint8)}
    for place in (0, 1, size // 2, size - code.constraint_length):
        blocks[f"a one at bit {place}"] = (np.arange(size) == place).astype(np.uint8)
    blocks |= {f"scattered bits {seed}": _scattered_bits(size, seed) for seed in _SEEDS}
    for name, bits in blocks.items():
        reply = line(OK, _hex(block_symbols(code, bits)))
        yield Case("coding", name, line("symbols", _hex(bits)), reply)


def _is_only_answer(code: ChannelCode, bits: Bits, received: Levels) -> bool:
    """Whether the bits are the most likely even when every tie goes against them."""
    sent = levels_of(block_symbols(code, bits))
    biased = 2 * len(sent) * received - sent
    decoded, _ = viterbi(code, biased) if code.is_continuous else decode_block(code, biased)
    return np.array_equal(decoded, bits)


def _damages(code: ChannelCode, seed: int) -> Iterator[tuple[str, str, Levels]]:
    """Each with its requirement, its name, and a factor for each of the encoder's symbols."""
    places = np.arange(code.symbols_per_bit * block_size(code).coded_bits)
    span = code.symbols_per_bit * code.constraint_length
    spacing = _ERROR_SPACING * span
    is_lone = places % spacing == span + seed
    is_in_burst = np.abs(places - (len(places) // 2 + seed)) < span // 2 - 1
    is_doubtful = np.array([scatter("doubt", seed, place) < 0.2 for place in places.tolist()])
    yield "correction", "no error", np.full(len(places), _STRONG, np.int32)
    yield "correction", "lone errors", np.where(is_lone, -_STRONG, _STRONG)
    yield "soft-decision", "a burst of weak errors", np.where(is_in_burst, -_WEAK, _STRONG)
    yield "soft-decision", "a fifth weakly wrong", np.where(is_doubtful, -_WEAK, _STRONG)
    yield "soft-decision", "a fifth erased", np.where(is_doubtful, 0, _STRONG)


def _noises(code: ChannelCode, seed: int) -> Iterator[tuple[str, str, Levels]]:
    """As `_damages`, with symbols of every size, and with errors at the ends of the block."""
    places = np.arange(code.symbols_per_bit * block_size(code).coded_bits)
    shares = np.array([scatter(place, "noise", seed, place) for place in places.tolist()])
    sizes = np.round(-20 + 147 * shares).astype(np.int32)  # a seventh are wrong, but weakly
    yield "soft-decision", "symbols of every size", sizes
    from_an_end = np.minimum(places, places[::-1])
    is_wrong = from_an_end == seed % (code.symbols_per_bit * code.constraint_length)
    yield "correction", "an error at each end", np.where(is_wrong, -_STRONG, _STRONG)


def _decoding_cases(
    code: ChannelCode, seed: int, damages: Iterable[tuple[str, str, Levels]]
) -> Iterator[Case]:
    """A damage that is too much for a weak code makes no case."""
    bits = _scattered_bits(block_size(code).bits, seed)
    if code.tail == IN_FRAME:
        bits = with_tail(code, bits)
    sent = levels_of(block_symbols(code, bits))
    for requirement, name, factors in damages:
        if not code.is_continuous:
            factors = np.concatenate([[_STRONG] * len(code.sync), factors[sending_order(code)]])
        received = sent * factors
        if _is_only_answer(code, bits, received):
            request = line("viterbi", received.astype(np.int8).tobytes().hex())
            yield Case(requirement, f"{name} {seed}", request, line(OK, _hex(bits)))


def channel_cases(code: ChannelCode) -> Iterator[Case]:
    yield from _coding_cases(code)
    for seed in _SEEDS:
        yield from _decoding_cases(code, seed, _damages(code, seed))


def noisy_block_cases(code: ChannelCode) -> Iterator[Case]:
    for seed in range(_NOISY_BLOCKS):
        yield from _decoding_cases(code, seed, _noises(code, seed))


def _coding_cause(code: ChannelCode, got: Bits, expected: Bits) -> str:
    size, sync = block_size(code).symbols, len(code.sync)
    is_wrong = (got != expected)[:size]
    if is_wrong[:sync].any():
        return "the sync pattern is wrong; it is sent first, and uncoded"
    if not is_wrong.any():
        return "the bits that fill the last byte must be zero"
    by_output = is_wrong[sync:]
    if not code.is_continuous:
        by_output = by_output[np.argsort(sending_order(code))]
    by_output = by_output.reshape(-1, code.symbols_per_bit)
    for generator, wrong in zip(code.generators, by_output.T, strict=True):
        if wrong.all():
            return f"the symbols of generator {generator:o} are the inverse of what they must be"
    if code.tail == IN_FRAME and not by_output[: -code.memory].any():
        return "the tail must be sent as zeros"
    interleaver = ", and the interleaver" if code.interleaver else ""
    return f"check the generators, their order, which end of each taps the newest bit{interleaver}"


def diagnose_channel(code: ChannelCode, case: Case, reply: str) -> str:
    """The likely cause of a reply that does not agree with one of these cases."""
    if reply.strip() == REJECT:
        return "refused, but is good; check the length of a block"
    _, expected_hex = case.reply.split()
    expected = bytes.fromhex(expected_hex)
    try:
        status, got_hex = reply.split()
        got = bytes.fromhex(got_hex)
    except ValueError:
        status, got = "", b""
    if status != OK:
        return "the reply does not follow the protocol"
    if len(got) != len(expected):
        return f"{len(got)} bytes where the block has {len(expected)}"
    if case.requirement == "coding":
        got_bits, bits = (np.unpackbits(np.frombuffer(data, np.uint8)) for data in (got, expected))
        return _coding_cause(code, got_bits, bits)
    if case.name.startswith("no error"):
        return "check the code, the order of the symbols, and that a positive symbol is a 0"
    if case.requirement == "correction":
        return "errors are not corrected; check the path metrics and the traceback"
    return "the sizes of the soft symbols are not weighed"
