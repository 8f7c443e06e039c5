"""The interface document of a spec."""

import re
from collections.abc import Iterable
from itertools import cycle
from string import ascii_letters, digits
from typing import Any, NamedTuple

from navmsg.codec.building import build_set
from navmsg.codec.checks.crc import Crc
from navmsg.codec.checks.parity_matrix import ParityMatrix, runs_of
from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.language.spec_writer import spell_number
from navmsg.codec.layout import NOT_AVAILABLE, Field, Message
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.c_assembly import LOG_LEEWAY_S
from navmsg.firmware.cases import frame_bits, to_hex
from navmsg.firmware.clock_cases import clock_example
from navmsg.firmware.explanation import bit_runs, read_fields
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.number_runs import spelled_numbers
from navmsg.firmware.reference import half_validity
from navmsg.firmware.rendering import render, require_files, spec_context
from navmsg.firmware.rules_of_use import rules_of_use, without_warnings
from navmsg.firmware.samples import sample_sets
from navmsg.firmware.set_cases import example_cases
from navmsg.firmware.set_chapter import destinations, set_sections, sets_fed
from navmsg.firmware.set_shapes import is_whole_message
from navmsg.firmware.state_cases import state_case

_MAP_WIDTH = 32  # bits in a line of a bit map
_MAP_WIDTH_OF_WORDS = 30  # for a message of GPS words
_LATEST_EXAMPLE_S = 10_000.0  # after the reference time
_CRC_TEST_TEXT = b"123456789"
_RESULTS = (
    *("x (m)", "y (m)", "z (m)"),
    *("vx (m/s)", "vy (m/s)", "vz (m/s)"),
    *("clock (s)", "relativistic term (s)"),
)


class _FieldRow(NamedTuple):
    """The cells of a message's table."""

    symbol: str
    name: str
    bits: str
    width: str
    lsb: str = ""
    offset: str = ""
    unit: str = ""
    range: str = ""
    carries: str = ""


def _plain_text(text: str) -> str:
    """On one line, with all ASCII punctuation escaped, so that Markdown reads none as markup."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def _spelled_runs(runs: Iterable[tuple[int, int]]) -> str:
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)


def _crc_row(crc: Crc, fields: str) -> list[str]:
    test_value = crc.compute(int.from_bytes(_CRC_TEST_TEXT), 8 * len(_CRC_TEST_TEXT))
    numbers = map(hex, (crc.generator, crc.initial, crc.final_xor))
    reflections = ("yes" if reflects else "no" for reflects in (crc.reflect_in, crc.reflect_out))
    return [fields, str(crc.width), *numbers, *reflections, hex(test_value)]


def _own_checks(spec: Spec) -> dict[str, Any]:
    """Each CRC and parity matrix that the spec defines, with the fields that hold it."""
    checks = [(m, field) for m in spec.messages for field in m.fields.values() if field.code]
    holders: dict[Crc | ParityMatrix | None, dict[str, None]] = {}
    for message, field in checks:
        codes = [other.code for _, other in checks if other.name == field.name]
        is_alike_in_many = len(codes) > 2 and len(set(codes)) == 1
        holder = f"`{field.name}`" + ("" if is_alike_in_many else f" of `{message.name}`")
        holders.setdefault(field.code, {})[holder] = None
    crc_rows, parity_sums = [], []
    for code, fields in holders.items():
        if isinstance(code, Crc):
            crc_rows.append(_crc_row(code, ", ".join(fields)))
        elif code:
            sums = [_spelled_runs(runs_of(summed)) for summed in code.sums]
            parity_sums.append((", ".join(fields), sums))
    return {"crc_rows": crc_rows, "parity_sums": parity_sums}


def _scale_cells(field: Field) -> list[str]:
    """LSB, offset, unit, range, and what it carries."""
    limits = " to ".join(f"{limit / field.factor:.9g}" for limit in field.range)
    carries = f"`{field.parameter}`" if field.parameter else ""
    return [spell_number(field.lsb), spell_number(field.offset), field.unit, limits, carries]


def _width(field: Field) -> str:
    return f"{field.bits}{field.sign_letters}"


def _field_row(message: Message, field: Field, symbol: str) -> _FieldRow:
    place = (symbol, f"`{field.name}`", _spelled_runs(bit_runs(message, field)), _width(field))
    row = _FieldRow(*place)
    if field.check:
        covered = ", ".join(f"{first}–{last}" for first, last in field.covers)
        return row._replace(carries=f"{field.check} of bits {covered}")
    if field.constant is not None:
        meaning = f" ({field.parameter})" if field.parameter else ""
        return row._replace(carries=f"constant {field.constant:#x}{meaning}")
    if field.part_of:
        first = field.part_of.bits - field.part_shift - field.bits
        piece = _spelled_runs([(first, first + field.bits - 1)])
        return row._replace(carries=f"bits {piece} of the field `{field.part_of.name}`")
    return _FieldRow(*place, *_scale_cells(field))


def _whole_field_row(field: Field) -> list[str]:
    return [f"`{field.name}`", _width(field), *_scale_cells(field)]


def _own_parameter_row(field: Field) -> list[str]:
    meanings = (f"{raw}: {_plain_text(words)}" for raw, words in field.meanings.items())
    names = [f"`{field.name}`", f"`{field.parameter}`"]
    return [*names, _plain_text(field.description), "; ".join(meanings)]


def _message_section(spec: Spec, message: Message) -> dict[str, Any]:
    symbols = dict(zip(message.fields, cycle(ascii_letters + digits)))
    by_bit = "".join(symbols[slot.field.name] * slot.bits for slot in message.slots)
    width = _MAP_WIDTH_OF_WORDS if message.inversions else _MAP_WIDTH
    starts = range(0, message.bits, width)
    own_fields = [field for field in message.fields.values() if field.is_own or field.meanings]
    rows = [list(_field_row(message, f, symbols[name])) for name, f in message.fields.items()]
    if goes_to := destinations(spec, message):
        for row, name in zip(rows, message.fields, strict=True):
            row.append(goes_to.get(name, ""))
    return {
        "layout": message,
        "pages": spelled_numbers(message.page.values) if message.page else "",
        "sets_fed": sets_fed(spec, message),
        "has_destinations": bool(goes_to),
        "bit_map": [f"{start:4d}  {by_bit[start : start + width]}" for start in starts],
        "own_rows": [_own_parameter_row(field) for field in own_fields],
        "rows": rows,
    }


def _as_on_the_air(sample: ParameterSet) -> ParameterSet:
    """With its frames stamped at the signal's own rate."""
    if sample.spec.name not in SIGNALS or "transmit_time" not in sample.layout.carriers:
        return sample
    return build_set(sample.spec, sample.raw, sample.satellite, sample.transmit_time, sample.kind)


def _example_frame(message: Message, bits: str) -> dict[str, Any]:
    rows = []
    for reading in read_fields(message, int(bits, 2)):
        field = message.fields[reading.name]
        if field.is_data:
            value = repr(float(field.to_value(reading.raw)))
            rows.append(
                (field.name, reading.raw, NOT_AVAILABLE if reading.value is None else value)
            )
    return {"name": message.name, "hex": to_hex(bits), "rows": rows}


def _worked_example(spec: Spec) -> dict[str, Any]:
    sets = [_as_on_the_air(without_warnings(sample)) for sample in sample_sets(spec)]
    ephemeris = sets[-1]
    elapsed = min(half_validity(ephemeris) / 2, _LATEST_EXAMPLE_S)
    by_name = {message.name: message for message in spec.messages}
    messages = [by_name[view.name] for sample in sets for view in sample.layout.messages]
    _, *results = state_case("position", "example", sets, elapsed).reply.split()
    return {
        "frames": list(map(_example_frame, messages, frame_bits(sets))),
        "week": int(ephemeris.values["week"]),
        "time_of_week": ephemeris.values["time_of_week"],
        "elapsed": elapsed,
        "results": dict(zip(_RESULTS, results, strict=False)),  # none if the set gives no position
    }


def _set_context(spec: Spec) -> dict[str, Any]:
    """For templates/icd/sets.md, which a spec of plain ephemerides does without."""
    layouts = [layout for places in spec.places.values() for layout in places]
    return {
        "sets": set_sections(spec) if is_whole_message(spec) else [],
        "set_examples": example_cases(spec) if is_whole_message(spec) else {},
        "has_pages": any(message.page for message in spec.messages),
        "has_followers": any(layout.followers for layout in layouts),
        "has_dummies": any(layout.absent for layout in layouts),
        "log_leeway_s": LOG_LEEWAY_S,
        "plain_text": _plain_text,
        "whole_field_row": _whole_field_row,
        "own_parameter_row": _own_parameter_row,
    }


def markdown_document(spec: Spec) -> str:
    require_files(spec, "chapter.md", "interface document")
    folder = folder_of(spec)
    fields = [f.part_of or f for message in spec.messages for f in message.fields.values()]
    context = spec_context(spec) | {
        "description": _plain_text(spec.description),
        "messages": [_message_section(spec, message) for message in spec.messages],
        "units": {field.unit: field.factor for field in fields if field.factor != 1},
        "has_sign_magnitude": any(field.sign_magnitude for field in fields),
        "has_not_available": any(field.not_available is not None for field in fields),
        **_own_checks(spec),
        **_set_context(spec),
        "rules": rules_of_use(spec),
        "example": _worked_example(spec),
        "clock_example": clock_example(spec) if spec.clock_kind else None,
        "has_tables": folder.has("tables.md"),
    }
    return render("icd/document.md", context, folder.paths)


def html_document(spec: Spec) -> str:
    from markdown_it import MarkdownIt

    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(markdown_document(spec))
    return render("icd/page.html", {"title": spec.name, "body": body})
