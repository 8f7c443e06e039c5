"""Reading a check field: a declared check by its name, a CRC, or a parity matrix."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from navmsg.codec.checks import crc, parity_matrix
from navmsg.codec.checks.declaration import Check
from navmsg.codec.checks.registry import CHECKS
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Field

_COMMON_KEYS = ("name", "bits", "check")
_CRC_KEYS = ("polynomial", "initial", "final_xor", "reflect_in", "reflect_out")
CHECK_KEYS = ("check", "covers", "sums", *_CRC_KEYS)


def read_check(table: TomlTable, field: Field, start: int) -> Field:
    """The field, which begins at bit `start` of its frame, as the check that the table states."""
    name = table.choice("check", [*CHECKS, crc.NAME, parity_matrix.NAME])
    if name == crc.NAME:
        return _as_crc(table, field, start)
    if name == parity_matrix.NAME:
        return _as_parity_matrix(table, field, start)
    return _as_declared(table, field, start, CHECKS[name])


def _as_declared(table: TomlTable, field: Field, start: int, check: Check) -> Field:
    table.allow((*_COMMON_KEYS, "covers"))
    if field.bits != check.bits:
        table.fail(f"{check.name} takes {check.bits} bits, not {field.bits}", "bits")
    first_covered = 0
    if word := check.word:
        if "covers" in table or start < word.data_bits:
            table.fail(
                f"{check.name} follows {word.data_bits} data bits of a word, and always covers"
                " just those"
            )
        first_covered = max(start - word.data_bits - word.previous_bits, 0)
    return replace(field, check=check.name, covers=_read_covers(table, first_covered, start))


def _read_covers(table: TomlTable, first_covered: int, start: int) -> tuple[tuple[int, int], ...]:
    covers = table.get("covers", list, [[first_covered, start - 1]])
    if not covers or not all(_is_run_before(run, start) for run in covers):
        table.fail(f"covers must list runs [first, last] of bits 0 to {start - 1}", "covers")
    return tuple((first, last) for first, last in covers)


def _is_run_before(run: Any, end: int) -> bool:
    if not isinstance(run, list) or [type(bit) for bit in run] != [int, int]:
        return False
    first, last = run
    return 0 <= first <= last < end


def _as_crc(table: TomlTable, field: Field, start: int) -> Field:
    table.allow((*_COMMON_KEYS, "covers", *_CRC_KEYS))
    all_ones = (1 << field.bits) - 1
    polynomial = table.get("polynomial", int)
    if polynomial < 0 or polynomial.bit_length() > field.bits + 1:
        table.fail(f"{polynomial:#x} is no polynomial of degree {field.bits}", "polynomial")
    if polynomial % 2 == 0:
        table.fail(
            f"the polynomial {polynomial:#x} lacks the term 1; write it with its highest power"
            " first, even for a reflected CRC",
            "polynomial",
        )
    code = crc.Crc(
        width=field.bits,
        polynomial=polynomial & all_ones,
        initial=table.integer("initial", 0, all_ones) if "initial" in table else 0,
        final_xor=table.integer("final_xor", 0, all_ones) if "final_xor" in table else 0,
        reflect_in=table.get("reflect_in", bool, False),
        reflect_out=table.get("reflect_out", bool, False),
    )
    field = replace(field, check=crc.NAME, covers=_read_covers(table, 0, start), code=code)
    covered_bits = field.covered_bits
    if len(set(covered_bits)) < len(covered_bits):
        table.fail("the runs that a CRC covers must not overlap", "covers")
    if code.reflect_in and len(covered_bits) % 8:
        table.fail(
            f"reflect_in reverses whole bytes, but the CRC covers {len(covered_bits)} bits",
            "reflect_in",
        )
    return field


def _as_parity_matrix(table: TomlTable, field: Field, start: int) -> Field:
    table.allow((*_COMMON_KEYS, "sums"))
    rows = table.get("sums", list)
    if len(rows) != field.bits:
        table.fail(f"sums needs a list for each of {field.bits} bits, not {len(rows)}", "sums")
    end = start + field.bits
    written = {bit: _read_sum(table, row, bit, end) for bit, row in enumerate(rows, start)}
    matrix = parity_matrix.ParityMatrix(_in_earlier_bits(table, written))
    covers = parity_matrix.runs_of(matrix.covered_bits)
    return replace(field, check=parity_matrix.NAME, covers=covers, code=matrix)


def _read_sum(table: TomlTable, row: Any, check_bit: int, end: int) -> set[int]:
    """The bits that one check bit sums."""
    runs = []
    if isinstance(row, list):
        runs = [item if isinstance(item, list) else [item, item] for item in row]
    if not runs or not all(_is_run_before(run, end) for run in runs):
        table.fail(
            f"the sum for bit {check_bit} must list bits, or runs [first, last], from 0 to"
            f" {end - 1}",
            "sums",
        )
    summed: set[int] = set()
    for first, last in runs:
        if twice := summed.intersection(range(first, last + 1)):
            table.fail(f"the sum for bit {check_bit} lists bit {min(twice)} twice", "sums")
        summed.update(range(first, last + 1))
    return summed


def _in_earlier_bits(table: TomlTable, written: dict[int, set[int]]) -> tuple[tuple[int, ...], ...]:
    """The sums, with each of the field's own bits in them replaced by what that bit sums."""
    own_bits_in = {bit: summed & written.keys() for bit, summed in written.items()}
    try:
        order = list(TopologicalSorter(own_bits_in).static_order())
    except CycleError as error:
        _, (bit, *_) = error.args
        table.fail(f"bit {bit} is part of its own sum, directly or through other bits", "sums")
    sums: dict[int, set[int]] = {}
    for bit in order:
        sums[bit] = written[bit] - own_bits_in[bit]
        for own_bit in own_bits_in[bit]:
            sums[bit] ^= sums[own_bit]
        if not sums[bit]:
            table.fail(f"the terms of the sum for bit {bit} cancel, so it checks nothing", "sums")
    return tuple(tuple(sorted(sums[bit])) for bit in written)
