"""Reading the second selector of a message, beside its type."""

import re
from dataclasses import replace

from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Message, Page, Slot
from navmsg.errors import suggestion

_MOST_BITS = 12
_RANGE = re.compile(r"(?P<first>[0-9]{1,9})\s*-\s*(?P<last>[0-9]{1,9})")


def page_slot_of(table: TomlTable, slots: tuple[Slot, ...]) -> Slot | None:
    """The slot of the field that `page_field` names."""
    if "page_field" not in table and "pages" not in table:
        return None
    name = table.get("page_field", str)
    found = [slot for slot in slots if name in (slot.field.name, slot.field.stem)]
    if not found:
        known = suggestion(name, [slot.field.stem for slot in slots])
        table.fail(f"the message has no field {name!r}; {known}", "page_field")
    slot, *other_parts = found
    field = slot.field
    if other_parts or field.signed or not field.is_data or field.bits > _MOST_BITS:
        table.fail(
            f"a page field is unsigned data of at most {_MOST_BITS} bits, in one piece",
            "page_field",
        )
    return slot


def read_page(table: TomlTable, slot: Slot) -> Page:
    if "pages" not in table:
        table.fail("the key 'pages' is missing")
    written = table.content["pages"]
    _, highest = slot.field.integer_range
    values: set[int] = set()
    for item in written if isinstance(written, list) and written else [written]:
        if type(item) is int:
            first = last = item
        elif isinstance(item, str) and (match := _RANGE.fullmatch(item.strip())):
            first, last = int(match["first"]), int(match["last"])
        else:
            table.fail(
                f'pages are a number, a range such as "1-24" or a list, not {item!r}', "pages"
            )
        if not 0 <= first <= last <= highest:
            table.fail(f"pages must run upwards from 0 to {highest}, not {item!r}", "pages")
        values.update(range(first, last + 1))
    return Page(slot.field.name, tuple(sorted(values)))


def with_constant_page(slots: tuple[Slot, ...], page: Page) -> tuple[Slot, ...]:
    """A page field that has one value and carries no parameter is a constant."""

    def fixed(slot: Slot) -> Slot:
        if slot.field.name != page.field or slot.field.parameter or len(page.values) > 1:
            return slot
        return replace(slot, field=replace(slot.field, constant=page.values[0]))

    return tuple(map(fixed, slots))


def check_told_apart(message: Message, earlier: Message, table: TomlTable) -> None:
    """No frame may be of both messages."""
    if message.type is None and not (message.page and earlier.page):
        table.fail("with several messages, a field of the header must carry message_type")
    if earlier.name != message.name and earlier.type != message.type:
        return
    slot, earlier_slot = message.page_slot, earlier.page_slot
    if earlier.name == message.name or slot is None or earlier_slot is None:
        table.fail(f"the message {earlier.name!r} has the same name or type")
    if (slot.start, slot.bits) != (earlier_slot.start, earlier_slot.bits):
        table.fail(
            f"the message {earlier.name!r} has the same type, but its page field lies elsewhere",
            "page_field",
        )
    assert message.page is not None
    assert earlier.page is not None
    if both := set(message.page.values) & set(earlier.page.values):
        table.fail(f"the message {earlier.name!r} has the same type and page {min(both)}", "pages")
