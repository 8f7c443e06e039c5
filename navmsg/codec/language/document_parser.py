"""Reading the table [document] of a spec."""

from collections.abc import Sequence

from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Message
from navmsg.codec.spec_data import DocumentNotes

_TEXTS = ("issuer", "frame", "time_scale", "phase_centre")


def read_document_notes(root: TomlTable, messages: Sequence[Message]) -> DocumentNotes:
    table = root.table("document", {})
    table.allow((*_TEXTS, "fields"))
    described = table.table("fields", {})
    fields = [field.part_of or field for message in messages for field in message.fields.values()]
    # A table's keys are in lower case.
    names = {name.lower(): name for field in fields for name in (field.name, field.stem)}
    described.allow(names)
    return DocumentNotes(
        **{key: table.get(key, str, "").strip() for key in _TEXTS},
        fields={names[key]: described.get(key, str) for key in described.content},
    )
