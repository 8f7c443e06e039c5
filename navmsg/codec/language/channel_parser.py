"""Reading the table [channel] of a spec."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from navmsg.codec.channel.code import (
    APPENDED,
    CONTINUOUS,
    IN_FRAME,
    ChannelCode,
    Interleaver,
    check_frames,
)
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Message

_CODE_KEYS = ("constraint_length", "generators", "inverted", "tail")
_BLOCK_KEYS = ("block_bits", "interleaver", "sync")
_CONSTRAINT_LENGTHS = (3, 9)  # the decoder's work and memory double with each
_GENERATOR_COUNTS = (2, 3, 4)
_BLOCK_BITS = (16, 8192)


def read_channel(root: TomlTable, messages: Sequence[Message]) -> ChannelCode | None:
    if "channel" not in root:
        return None
    table = root.table("channel")
    table.allow((*_CODE_KEYS, *_BLOCK_KEYS))
    constraint_length = table.integer("constraint_length", *_CONSTRAINT_LENGTHS)
    generators = _read_generators(table, constraint_length)
    inverted = table.get("inverted", list, [False] * len(generators))
    if [type(flag) for flag in inverted] != [bool] * len(generators):
        table.fail("inverted must hold true or false for each generator", "inverted")
    tail = table.choice("tail", (APPENDED, IN_FRAME, CONTINUOUS))
    code = ChannelCode(constraint_length, generators, tuple(inverted), tail)
    if code.is_continuous:
        for key in _BLOCK_KEYS:
            if key in table:
                table.fail(f"a continuous code has no blocks, and so no {key}", key)
        return code
    block_bits = table.integer("block_bits", *_BLOCK_BITS)
    code = replace(code, block_bits=block_bits, sync=_read_sync(table))
    with table.blame("block_bits"):
        check_frames(code, messages)
    return replace(code, interleaver=_read_interleaver(table, code.coded_symbols))


def _read_generators(table: TomlTable, constraint_length: int) -> tuple[int, ...]:
    """They are text, since a decimal 15 meant as octal would pass unnoticed."""
    texts = table.get("generators", list)
    are_octal = all(isinstance(text, str) and re.fullmatch("0?[1-7][0-7]*", text) for text in texts)
    if len(texts) not in _GENERATOR_COUNTS or not are_octal:
        table.fail(
            'generators must be 2 to 4 octal numbers in quotes, such as ["171", "133"]',
            "generators",
        )
    generators = tuple(int(text, 8) for text in texts)
    longest = max(generators).bit_length()
    if longest != constraint_length:
        table.fail(
            f"the longest generator has {longest} bits, but constraint_length is"
            f" {constraint_length}",
            "generators",
        )
    if reduce(_common_factor, generators) != 1:  # Massey and Sain 1968
        table.fail(
            "the generators have a common factor, so the code is catastrophic or has a smaller"
            " constraint length",
            "generators",
        )
    return generators


def _common_factor(first: int, second: int) -> int:
    """Euclid's algorithm for polynomials modulo 2, with a bit for each coefficient."""
    while second:
        while first.bit_length() >= second.bit_length():
            first ^= second << (first.bit_length() - second.bit_length())
        first, second = second, first
    return first


def _read_sync(table: TomlTable) -> str:
    sync: str = table.get("sync", str)
    if not re.fullmatch("[01]{8,64}", sync):
        table.fail(f'sync must be 8 to 64 symbols, such as "0101100000", not {sync!r}', "sync")
    return sync


def _read_interleaver(channel: TomlTable, coded_symbols: int) -> Interleaver | None:
    if "interleaver" not in channel:
        return None
    table = channel.table("interleaver")
    table.allow(Interleaver._fields)
    rows = table.integer("rows", 1, coded_symbols)
    columns = table.integer("columns", 1, coded_symbols)
    if rows * columns != coded_symbols:
        table.fail(f"{rows} rows of {columns} are not the {coded_symbols} coded symbols of a block")
    return Interleaver(rows, columns)
