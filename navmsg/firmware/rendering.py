"""Fills the templates: our own, those of a spec's model, and those of its checks.

model_folder.py says what a model gives. A check gives two files beside its Python in
navmsg/codec/checks/, named as a spec names the check, with underscores for dashes:

`NAME.c`
    Defines `static uint32_t check_NAME(covered_bits *covered)`, or uint64_t for a wider check,
    which returns the check's bits. `take_bit(covered, &bit)` gives the covered bits in turn.
`NAME.md`
    Its paragraph of the interface document.
"""

import math
import re
import traceback
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

import navmsg.codec.checks
import navmsg.meanings
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError
from navmsg.firmware.blocks import dormand_prince, egm2008
from navmsg.firmware.channel_block import block_size, channel_example
from navmsg.firmware.meaning_context import meaning_context
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.schedule_summary import plain_number, schedule_summary
from navmsg.firmware.schedule_table import schedule_table
from navmsg.geo.time import format_time
from navmsg.models.registry import model_of

_TEMPLATES = Path(__file__).with_name("templates")
_CHECKS = Path(navmsg.codec.checks.__file__).parent
_MEANINGS = Path(navmsg.meanings.__file__).parent


def identifier(name: str) -> str:
    """The name with an underscore for each character that C does not allow."""
    return re.sub(r"[^A-Za-z0-9]", "_", name)


def _exact(number: float) -> str:
    """The shortest digits that give the same double."""
    return repr(float(number))


def _listed(numbers: Iterable[float], separator: str) -> str:
    return separator.join(map(_exact, numbers))


@cache
def _environment(model_paths: tuple[Path, ...]) -> jinja2.Environment:
    loaders = [
        jinja2.FileSystemLoader([_TEMPLATES, *model_paths]),
        jinja2.PrefixLoader(
            {
                "checks": jinja2.FileSystemLoader(_CHECKS),
                "meanings": jinja2.FileSystemLoader(_MEANINGS),
            }
        ),
    ]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(c=_exact, listed=_listed, hex=hex, plain_number=plain_number)
    environment.globals.update(pi=math.pi, egm2008=egm2008, dormand_prince=dormand_prince)
    return environment


def _place_of(error: jinja2.TemplateError) -> str:
    """The file and line of the innermost template, which Jinja writes into the traceback."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"{f.filename}, line {f.lineno}" for f in frames if not f.filename.endswith(".py")]
    return places[-1] if places else "a template"


def render(template: str, context: Mapping[str, Any], model_paths: tuple[Path, ...] = ()) -> str:
    used: set[str] = set()

    def first_use(name: str) -> bool:
        """For a template that several others include, and that may be printed only once."""
        is_first = name not in used
        used.add(name)
        return is_first

    try:
        return _environment(model_paths).get_template(template).render(context, first_use=first_use)
    except jinja2.TemplateError as error:
        cause = error.message
        if isinstance(error, jinja2.TemplateNotFound):
            cause = f"there is no file {error.name}"
        raise NavmsgError(f"{_place_of(error)}: {cause}") from None


def checks_of(spec: SpecData) -> list[str]:
    """The identifiers of the checks that the spec uses."""
    slots = (slot for message in spec.messages for slot in message.slots)
    return sorted({identifier(slot.field.check) for slot in slots if slot.field.check})


def require_files(spec: SpecData, model_file: str, product: str) -> None:
    """Refuse a spec whose model lacks the file, or one of whose checks lacks one of its suffix."""
    folder = folder_of(spec)
    if not folder.has(model_file):
        raise NavmsgError(
            f"{spec.name}: there is no {product} for the model {spec.model!r}:"
            f" {folder.paths[0]} has no {model_file}"
        )
    for check in checks_of(spec):
        check_file = check + Path(model_file).suffix
        if not (_CHECKS / check_file).is_file():
            raise NavmsgError(
                f"{spec.name}: there is no {product} for the check {check!r}:"
                f" {_CHECKS} has no {check_file}"
            )


def spec_context(spec: SpecData) -> dict[str, Any]:
    """The names that the templates of both the C and the document can use."""
    model, folder = model_of(spec), folder_of(spec)

    def parameter(name: str) -> str:
        if name not in model.units:  # a slip of the pen must not pass as an absent term
            raise jinja2.TemplateRuntimeError(f"the model has no parameter {name!r}")
        is_held = name in model.parameters or name in spec.carriers  # estimated, or chosen
        return f"orbit->{name}" if is_held else "0.0"

    return {
        "spec": spec,
        "constants": spec.constants,
        "parameters": model.parameters,
        "absent": [name for name in model.units if name not in spec.carriers],
        "parameter": parameter,
        "needs": model.needs,
        "checks": checks_of(spec),
        "channel": spec.channel_code,
        "channel_block": block_size(spec.channel) if spec.channel else None,
        "channel_example": channel_example,
        "week_zero": format_time(spec.time.week_zero),
        "clock_has_relativity": model.clock_has_relativity,
        "schedule_summary": schedule_summary,
        "schedule_table": schedule_table,
        "precomputes": folder.precomputes,
        "advances": folder.advances,
        "prepares_in_steps": folder.has_beside_algorithm("preparation.c"),
        "evaluates_in_steps": folder.has_beside_algorithm("evaluation.c"),
        **meaning_context(spec),
        **folder.template_context(spec),
    }
