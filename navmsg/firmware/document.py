"""The interface document of a spec."""

import re
from collections.abc import Collection, Iterable
from functools import partial
from itertools import cycle
from string import ascii_letters, digits
from typing import Any, NamedTuple

from navmsg.codec.checks.crc import Crc
from navmsg.codec.checks.parity_matrix import ParityMatrix, runs_of
from navmsg.codec.language.spec_writer import spell_number
from navmsg.codec.layout import Field, Message
from navmsg.codec.spec import Spec
from navmsg.firmware.c_assembly import LOG_LEEWAY_S
from navmsg.firmware.clock_cases import clock_example
from navmsg.firmware.explanation import bit_runs
from navmsg.firmware.glossary import description_of
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.number_runs import spelled_numbers
from navmsg.firmware.references import references_of
from navmsg.firmware.rendering import render, require_files, spec_context
from navmsg.firmware.rules_of_use import rules_of_use
from navmsg.firmware.set_cases import example_cases
from navmsg.firmware.set_chapter import destinations, set_sections, sets_fed
from navmsg.firmware.set_shapes import is_whole_message
from navmsg.firmware.typesetting.bit_drawing import bits_per_line, drawing
from navmsg.firmware.typesetting.sections import with_numbered_sections
from navmsg.firmware.vectors import requirements_of
from navmsg.firmware.worked_example import clock_steps, set_values, worked_example
from navmsg.models.registry import model_of

_CRC_TEST_TEXT = b"123456789"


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
    """On one line, with ASCII punctuation escaped wherever Markdown could read it as markup."""
    harmless = r"(?<=[A-Za-z])(?:[.,:;](?= |$)|['-](?=[A-Za-z]))"
    return re.sub(rf"(?!{harmless})([!-/:-@\[-`{{-~])", r"\\\1", " ".join(text.split()))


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


def _symbols(message: Message) -> dict[str, str]:
    """By field, the letter that stands for it in the bit map."""
    return dict(zip(message.fields, cycle(ascii_letters + digits)))


def _sent_terms(absent: Collection[str], formula: str) -> str:
    """A sum without the terms that name an absent parameter. Brackets must hold no such name."""
    terms = re.split(r" (?=[+−] )", formula)
    kept = (term for term in terms if not any(word in absent for word in re.findall(r"\w+", term)))
    return re.sub("^− ", "−", " ".join(kept).removeprefix("+ ")) or "0"


def _descriptions(spec: Spec, message: Message) -> dict[str, list[str]]:
    """The names of the fields, by the words that describe them."""
    described: dict[str, list[str]] = {}
    for name, field in message.fields.items():
        described.setdefault(_plain_text(description_of(spec, message, field)), []).append(name)
    return described


def _message_section(spec: Spec, message: Message) -> dict[str, Any]:
    symbols = _symbols(message)
    by_bit = "".join(symbols[slot.field.name] * slot.bits for slot in message.slots)
    width = bits_per_line(message)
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
        "descriptions": _descriptions(spec, message),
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
        "set_values": set_values,
        "plain_text": _plain_text,
        "whole_field_row": _whole_field_row,
        "own_parameter_row": _own_parameter_row,
    }


def markdown_document(spec: Spec) -> str:
    require_files(spec, "chapter.md", "interface document")
    folder = folder_of(spec)
    fields = [f.part_of or f for message in spec.messages for f in message.fields.values()]
    context: dict[str, Any] = spec_context(spec) | {
        "description": _plain_text(spec.description),
        "messages": [_message_section(spec, message) for message in spec.messages],
        "units": {field.unit: field.factor for field in fields if field.factor != 1},
        "has_sign_magnitude": any(field.sign_magnitude for field in fields),
        "has_not_available": any(field.not_available is not None for field in fields),
        **_own_checks(spec),
        **_set_context(spec),
        "rules": rules_of_use(spec),
        "example": worked_example(spec),
        "clock_example": clock_example(spec) if spec.clock_kind else None,
        "clock_steps": partial(clock_steps, spec),
        "has_tables": folder.has("tables.md"),
        "references": references_of(spec),
        "requirements": requirements_of(spec),
        "predicts": model_of(spec).predicts,
    }
    context["sent"] = partial(_sent_terms, context["absent"])
    return with_numbered_sections(render("icd/document.md", context, folder.paths))


def html_document(spec: Spec) -> str:
    from navmsg.firmware.typesetting.page import html_body  # Markdown's parser loads slowly

    drawings = [drawing(message, _symbols(message)) for message in spec.messages]
    parameters = {name for layout in spec.layouts.values() for name in layout.carriers}
    body = html_body(markdown_document(spec), drawings, parameters)
    return render("icd/page.html", {"title": spec.name, "body": body})
