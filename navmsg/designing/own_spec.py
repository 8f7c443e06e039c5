"""Redesigning a user's own spec. Its TOML is edited, so that every other key survives."""

import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

from navmsg.catalog import builtin_spec, spec_from_text
from navmsg.codec.language.spec_writer import format_document, format_spec
from navmsg.codec.language.toml_table import with_lower_keys
from navmsg.codec.layout import EPHEMERIS, Field
from navmsg.codec.spec import Spec
from navmsg.codec.spec_data import DEFAULT_WINDOW_S
from navmsg.designing.pages import Page, lay_out
from navmsg.errors import NavmsgError, SpecError
from navmsg.fitting.headers import reference_step, schedule_for
from navmsg.geo.time import SECOND

Document = dict[str, Any]
"""A spec as tomllib reads it."""

_USE_BUILTIN_FRAME = "--builtin-frame (keep_frame=False) takes only its model and terms"
_QUOTED = re.compile(r""""(?:\\.|[^"\\\n])*"|'[^'\n]*'""")


def _document(spec: Spec) -> Document:
    document: Document = with_lower_keys(tomllib.loads(spec.text))
    return document


def _is_builtin(spec: Spec) -> bool:
    try:
        return _document(builtin_spec(spec.name)) == _document(spec)
    except SpecError:
        return False


def has_own_frame(spec: Spec) -> bool:
    """Whether it has a schedule, or is neither built in nor just what a design from one writes."""
    if spec.schedule:
        return True
    validity = spec.carriers.get("validity")
    longest_window_s = validity.range[-1] if validity else 0.0
    orbit = list(spec.orbit_fields.values())
    in_builtin_frame = format_spec(
        spec.name,
        spec.description,
        spec.model,
        spec.constants,
        spec.window_s,
        orbit,
        longest_window_s,
    )
    return tomllib.loads(in_builtin_frame) != _document(spec) and not _is_builtin(spec)


def usual_window_s(base: Spec, keep_frame: bool) -> float:
    """The length of window to design for, if none is stated."""
    return base.window_s if keep_frame and has_own_frame(base) else DEFAULT_WINDOW_S


def _pages(base: Spec, document: Document) -> list[Page]:
    layouts = base.places[EPHEMERIS]
    names = {name for layout in layouts for name in layout.views}
    in_every_place = {name for name in names if all(name in layout.views for layout in layouts)}
    takes_orbit = in_every_place - layouts[0].standalone
    all_of_one_length = document["frame"].get("pass_other_types", False)
    return [
        Page(
            table["name"],
            table["fields"],
            has_fixed_length="bits" in table or all_of_one_length,
            is_standalone=table["name"] not in takes_orbit,
            usual_set=table.get("set", EPHEMERIS),
        )
        for table in document["message"]
        if table["name"] in names and "like" not in table
    ]


def _set_window(document: Document, base: Spec, window: int) -> None:
    """Another length of window keeps the overlap."""
    window_s = window / SECOND
    if window_s == base.window_s:
        return
    fit = document.setdefault("fit", {})
    fit["window_s"] = window_s
    if "update_s" in fit:
        toe_step = reference_step(base) / SECOND
        steps = base.update_s * window_s / base.window_s // toe_step
        fit["update_s"] = max(steps, 1) * toe_step
    if "validity_s" in fit:
        fit["validity_s"] = window_s


def check_can_be_kept(base: Spec, parameters: Collection[str], windows: list[int]) -> None:
    """Refuse, before any fit, a frame that cannot take new widths of these, or these windows."""
    for message in base.layouts[EPHEMERIS].messages:
        for field in message.fields.values():
            if field.word:
                raise NavmsgError(
                    f"{base.name}: the fields of {message.name} lie in words of fixed length under"
                    f" {field.check}, so their widths cannot change; {_USE_BUILTIN_FRAME}"
                )
    for field in base.layouts[EPHEMERIS].split_fields:
        if field.parameter in parameters:
            raise NavmsgError(
                f"{base.name}: the field {field.name} spans several messages, so its width cannot"
                f" change; put it into one, or {_USE_BUILTIN_FRAME}"
            )
    document = _document(base)
    in_pages = {
        page.parameter_of(entry) for page in _pages(base, document) for entry in page.entries
    }
    for parameter in parameters:
        if parameter in base.carriers and parameter not in in_pages:
            raise NavmsgError(
                f"{base.name}: {parameter} is part of the frame, which a design keeps; move it to"
                f" the fields of a message, or {_USE_BUILTIN_FRAME}"
            )
    _set_window(document, base, windows[0])
    draft = spec_from_text(format_document(document), base.name)
    for window in windows:
        schedule_for(draft, window / SECOND, None)


def _check_covers_still_hold(base: Spec, document: Document, spec: Spec) -> None:
    """`covers` and `sums` count bits, so they keep their meaning only if their check stays put."""
    frame = document["frame"]
    in_frame = [*frame["header"], *frame.get("trailer", [])]
    for page in _pages(base, document):
        entries = [*in_frame, *page.entries]
        names = [entry["name"] for entry in entries if "covers" in entry or "sums" in entry]
        for name in names:
            old, new = _start_of(base, page.name, name), _start_of(spec, page.name, name)
            if old != new:
                raise NavmsgError(
                    f"{base.name}: the check {name} of {page.name} states the bits that it covers,"
                    f" and the new widths would move it from bit {old} to {new}; leave the check"
                    f" out for the design, or {_USE_BUILTIN_FRAME}"
                )


def _start_of(spec: Spec, message_name: str, field_name: str) -> int:
    message = next(message for message in spec.messages if message.name == message_name)
    return next(slot.start for slot in message.slots if slot.field.name == field_name)


def redesigned(
    base: Spec,
    orbit: Mapping[str, Field],
    clock: Mapping[str, Field],
    name: str,
    description: str | None,
    window: int,
) -> tuple[Spec, list[str]]:
    """The spec with these fields, by parameter, and this window in ns; and notes on the changes."""
    document = _document(base)
    document["name"] = name
    if description:
        document["description"] = description
    _set_window(document, base, window)
    notes = lay_out(_pages(base, document), orbit, clock, base.name)
    spec = spec_from_text(format_document(document), f"{base.name} with the designed widths")
    _check_covers_still_hold(base, document, spec)
    if "#" in _QUOTED.sub("", base.text):
        notes.append(f"the comments of {base.name} are not copied")
    return spec, notes
