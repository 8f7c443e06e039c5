"""navmsg specs: the built-in specs, or the fields of one."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.spec_sets import kind_lines, kinds_as_json, message_lines
from navmsg.errors import NavmsgError

if TYPE_CHECKING:
    from navmsg.codec.layout import Field, Slot


def _overview(spec: "navmsg.Spec") -> dict[str, Any]:
    keys = ("name", "version", "description", "model", "orbit_bits", "frame_bits")
    return {key: getattr(spec, key) for key in keys}


def _limit(value: float) -> str:
    """A counter's last value matters to the digit."""
    return f"{value:.0f}" if float(value).is_integer() and abs(value) < 1e10 else f"{value:.6g}"


def _row(slot: "Slot") -> list[str]:
    from navmsg.codec.checks.crc import Crc
    from navmsg.codec.language.spec_writer import spell_number

    field = slot.field
    if isinstance(field.code, Crc):
        content = ["", "", f"crc {field.code.generator:#x}"]
    elif field.is_data:
        low, high = (limit / field.factor for limit in field.range)
        content = [spell_number(field.lsb), _limit(low), _limit(high)]
    else:
        content = ["", "", field.check or f"{field.constant:#x}"]
    unit = "" if field.unit == "1" else field.unit
    return [field.name, unit, str(slot.start), f"{slot.bits}{field.sign_letters}", *content]


def _own_parameter(field: "Field") -> str:
    """One line on a field whose parameter the spec itself declares."""
    notes = [field.description] if field.description else []
    notes += [f"{raw} = {words}" for raw, words in field.meanings.items()]
    if field.default_raw is not None:
        notes.append(f"default {field.in_own_unit(field.default_raw):.13g}")
    return "; ".join([f"{field.name} carries the own parameter {field.parameter}", *notes])


def _part(part: "Field", whole: "Field") -> str:
    """One line on a message's part of a field that spans several."""
    from navmsg.codec.language.spec_writer import spell_number

    unit = "" if whole.unit == "1" else f" {whole.unit}"
    return (
        f"{part.name} is bits {part.part_shift + part.bits - 1} to {part.part_shift} of"
        f" {whole.name}: {whole.bits}{whole.sign_letters}, LSB {spell_number(whole.lsb)}{unit}"
    )


def _print_built_in(as_json: bool) -> None:
    from navmsg.accuracy.tables import Table

    built_in = navmsg.builtin_specs()
    if as_json:
        print(json.dumps({"specs": [_overview(spec) for spec in built_in]}))
        return
    rows = [
        [spec.name, spec.description, str(spec.orbit_bits), str(spec.frame_bits)]
        for spec in built_in
    ]
    print(Table("Built-in specs", ["", "", "orbit bits", "in all"], rows, text_columns=2))


def _as_json(field: "Field") -> dict[str, Any]:
    return asdict(field) | {"code": field.code._asdict() if field.code else None}


def _print_json(spec: "navmsg.Spec") -> None:
    messages = {}
    for message in spec.messages:
        messages[message.name] = [_as_json(field) for field in message.fields.values()]
    described = _overview(spec) | {"sets": kinds_as_json(spec), "messages": messages}
    if spec.schedule:
        from navmsg.firmware.schedule_summary import schedule_summary

        described["schedule"] = asdict(schedule_summary(spec))
    print(json.dumps(described))


def _print_schedule(spec: "navmsg.Spec") -> None:
    from navmsg.accuracy.tables import Table
    from navmsg.firmware.schedule_summary import plain_number, schedule_summary

    summary = schedule_summary(spec)
    rate, cycle_s = plain_number(summary.bit_rate), plain_number(summary.cycle_s)
    print(f"\nSchedule: {rate} bit/s, in cycles of {cycle_s} s")
    for slot in summary.slots:
        print(f"  {plain_number(summary.offset_s + slot.start_s):>6} s  {slot.turns}")
    if summary.filler:
        print(f"The filler is {summary.filler}.")
    if summary.transmit_time:
        print(f"A frame's transmit time names {summary.transmit_time}.")
    rows = [[repeat.kind, repeat.words] for repeat in summary.repeats]
    print(Table("\nLongest time until a set is repeated", ["", ""], rows, text_columns=2))
    print(summary.first_ephemeris_words)


def _print_tables(spec: "navmsg.Spec") -> None:
    from navmsg.accuracy.tables import Table

    print(f"{spec.name} version {spec.version}: {spec.description}")
    print(f"Model {spec.model}; {spec.orbit_bits} orbit bits, {spec.frame_bits} bits a set")
    for line in kind_lines(spec):
        print(line)
    header = ["field", "unit", "first bit", "bits", "LSB", "from", "to"]
    for message in spec.messages:
        title = f"\nMessage {message.name}, {message.bits} bits"
        print(Table(title, header, [_row(slot) for slot in message.slots], text_columns=2))
        for line in message_lines(spec, message):
            print(line)
        for field in message.fields.values():
            if field.part_of:
                print(_part(field, field.part_of))
            elif field.is_own:
                print(_own_parameter(field))
    if spec.schedule:
        _print_schedule(spec)


def specs(
    name: Annotated[str | None, Argument(help="A built-in spec or a TOML file to check.")] = None,
    toml: Annotated[
        bool, Option("--toml", help="Print the spec's file, to copy and adapt.")
    ] = False,
    as_json: opt.AsJson = False,
) -> None:
    """List the built-in specs, or show the fields of one spec."""
    if name is None:
        if toml:
            raise NavmsgError("--toml needs the name of a spec")
        _print_built_in(as_json)
        return
    spec = navmsg.load_spec(name)
    if toml:
        print(spec.text, end="")
    elif as_json:
        _print_json(spec)
    else:
        _print_tables(spec)
