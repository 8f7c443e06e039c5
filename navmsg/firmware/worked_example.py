"""The worked example of the interface document, with its intermediate values."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.building import build_set
from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.layout import NOT_AVAILABLE, WEEK_S, Field, Message
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import Case, frame_bits, to_hex
from navmsg.firmware.explanation import read_fields
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.reference import half_validity, merged_values
from navmsg.firmware.rules_of_use import without_warnings
from navmsg.firmware.samples import sample_sets
from navmsg.firmware.state_cases import state_case
from navmsg.models.registry import MODELS

_LATEST_EXAMPLE_S = 10_000.0  # after the reference time
_DAY_S = 86_400
_RESULTS = (
    *("x (m)", "y (m)", "z (m)"),
    *("vx (m/s)", "vy (m/s)", "vz (m/s)"),
    *("clock (s)", "relativistic term (s)"),
)


def _as_on_the_air(sample: ParameterSet) -> ParameterSet:
    """With its frames stamped at the signal's own rate."""
    if sample.spec.name not in SIGNALS or "transmit_time" not in sample.layout.carriers:
        return sample
    return build_set(sample.spec, sample.raw, sample.satellite, sample.transmit_time, sample.kind)


def _field_row(field: Field, raw: int) -> tuple[str, int, str]:
    value = NOT_AVAILABLE if raw == field.not_available else repr(float(field.to_value(raw)))
    return field.name, raw, value


def set_values(fields: Sequence[Field], example: Case) -> list[tuple[str, int, str]]:
    """The name, raw integer and value of each field of the first set that a `decode` gives."""
    _ok, _kind, *integers = example.reply.split()
    return [_field_row(field, int(raw)) for field, raw in zip(fields, integers, strict=False)]


def clock_steps(spec: Spec, example: Case) -> dict[str, float]:
    """The intermediate values of a request `clock`, in seconds."""
    _request, kind, week, seconds, stream = example.request.split()
    sets = spec.decode(bytes.fromhex(stream), near=spec.time.at(int(week), float(seconds)))
    (values,) = (each.values for each in sets if each.kind == kind)
    reference, cycle_s = (
        ("time_of_day", _DAY_S) if spec.time.counts_days else ("time_of_week", WEEK_S)
    )
    t = (float(seconds) - values[reference]) % cycle_s
    terms = {"af0": ("af0", 1.0), "af1": ("af1·t", t), "af2": ("af2·t²", t**2)}
    return {reference: values[reference], "t": t} | {
        term: values[name] * factor for name, (term, factor) in terms.items() if name in values
    }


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


def _intermediates(spec: Spec, values: Mapping[str, float], elapsed: float) -> dict[str, str]:
    """From the function `TRACED` of the model's own plain.py. Empty if it has none."""
    package, _, _ = MODELS[spec.model].__module__.rpartition(".")
    if not package or not (folder_of(spec).paths[0] / "plain.py").is_file():
        return {}
    noted: dict[str, float | Floats] = {}
    if traced := getattr(import_module(f"{package}.plain"), "TRACED", None):
        traced(values, spec.constants, elapsed, noted.update)
    return {
        name: ", ".join(f"{number:.15g}" for number in np.atleast_1d(value))
        for name, value in noted.items()
    }


def worked_example(spec: Spec) -> dict[str, Any]:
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
        "intermediates": _intermediates(spec, merged_values(sets), elapsed) if results else {},
        "results": dict(zip(_RESULTS, results, strict=False)),  # none if the set gives no position
    }
