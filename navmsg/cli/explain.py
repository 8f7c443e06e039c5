"""navmsg explain: one frame, field by field."""

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import CHECK_FAILED
from navmsg.cli.epochs import FrameEpoch, frame_epoch
from navmsg.errors import NavmsgError, count

if TYPE_CHECKING:
    from navmsg.accuracy.tables import Table


def _frame_bytes(words: list[str]) -> bytes:
    digits = re.sub(r"0[xX]|[\s:,]", "", " ".join(words))
    if stray := re.search(r"[^0-9a-fA-F]", digits):
        raise NavmsgError(
            f"digit {stray.start() + 1} of the frame is {stray.group()!r}, which is not hex"
        )
    if len(digits) % 2:
        digits += "0"
    return bytes.fromhex(digits)


def _value(field: dict[str, Any]) -> str:
    if field["value"] is None:
        return str(field["meaning"])
    value = f"{field['value']:.13g}"
    if field["unit"] != "1":
        value += f" {field['unit']}"
    return f"{value} ({field['meaning']})" if field["meaning"] else value


def _row(field: dict[str, Any], is_wrong: bool) -> list[str]:
    """A data field shows its value. A constant or a check shows whether it is right."""
    bits = " ".join(f"{first}-{last}" for first, last in field["bits"])
    if field["expected"] is None:
        value = "WRONG, no page of this message" if is_wrong else _value(field)
        return [field["name"], bits, str(field["raw"]), value]
    verdict = f"WRONG, not {field['expected']:#x}" if is_wrong else "right"
    return [field["name"], bits, f"{field['raw']:#x}", verdict]


def _table(frame: dict[str, Any]) -> "Table":
    from navmsg.accuracy.tables import Table

    title = f"{frame['spec']}, message {frame['message']}"
    if frame["inverted"]:
        title += ", inverted"
    if frame["wrong"]:
        title += f", {count(len(frame['wrong']), 'fault')}"
    rows = [_row(field, field["name"] in frame["wrong"]) for field in frame["fields"]]
    return Table(title, ["field", "bits", "raw", "value"], rows, text_columns=2)


def _notes(frame: dict[str, Any]) -> Iterator[str]:
    """The sets that the frame feeds, its time system, and the words of its own parameters."""
    sets = frame["sets"]
    for fed in sets:
        if len(sets) == 1 and fed["kind"] == "ephemeris":
            break
        title = f"Set {fed['kind']}"
        if fed["absent"]:
            title += ", marked as absent"
        elif fed["about"] is not None:
            title += f", about satellite {fed['about']}"
        shared = {name for other in sets if other is not fed for name in other["fields"]}
        own = [name for name in fed["fields"] if name not in shared]
        yield f"{title}: {', '.join(own)}" if shared and own else title
    if frame["time_system"] != "GPS":
        yield f"Times are in the time system {frame['time_system']}."
    for field in frame["fields"]:
        if field["description"]:
            yield f"{field['name']}: {field['description']}"


def explain(
    digits: Annotated[list[str], Argument(metavar="HEX", help="A frame, from its first bit.")],
    spec: opt.StreamSpec = None,
    as_json: opt.AsJson = False,
    epoch: FrameEpoch = None,
    symbols: opt.Symbols = None,
) -> None:
    """Show a frame field by field, even a damaged one."""
    from navmsg.firmware.explanation import explain_frame

    data = _frame_bytes(digits)
    specs = [navmsg.load_spec(spec)] if spec else navmsg.builtin_specs()
    times = frame_epoch(specs[0] if spec else None, epoch)
    frame = explain_frame(data, specs, symbols)
    if as_json:
        print(json.dumps(frame | times))
    else:
        print(_table(frame))
        if times:
            print("epoch {epoch}, valid from {valid_from} to {valid_until}".format(**times))
        for note in _notes(frame):
            print(note)
    if frame["wrong"]:
        raise Exit(CHECK_FAILED)
