"""Conformance vectors: all the cases of a spec, and their file."""

import json
from dataclasses import asdict
from functools import lru_cache

from navmsg.codec.spec import Spec
from navmsg.firmware.bit_cases import bit_cases
from navmsg.firmware.cases import Case
from navmsg.firmware.channel_cases import channel_cases
from navmsg.firmware.extreme_cases import extreme_cases
from navmsg.firmware.frame_cases import frame_cases, rounding_cases, scaling_cases
from navmsg.firmware.limit_cases import limit_cases
from navmsg.firmware.meaning_cases import meaning_cases
from navmsg.firmware.orbit_cases import orbit_cases
from navmsg.firmware.reception_cases import reception_cases
from navmsg.firmware.requirements import NUMBERED, Requirement
from navmsg.firmware.set_cases import set_cases
from navmsg.firmware.set_shapes import shapes_of
from navmsg.firmware.state_cases import state_cases
from navmsg.firmware.stream_cases import stream_cases
from navmsg.firmware.time_cases import time_cases
from navmsg.firmware.use_cases import use_cases

FORMAT = "navmsg-vectors"
VERSION = 1

_FURTHER_CASES = (
    bit_cases,
    limit_cases,
    reception_cases,
    orbit_cases,
    time_cases,
    use_cases,
    extreme_cases,
)


def released_cases(spec: Spec) -> list[Case]:
    """Those of the first vectors, which users may have stored. None of them ever changes."""
    cases = list(frame_cases(spec))
    for kind, shape in shapes_of(spec).items():
        for field in shape.fields.values():
            if field.step != 1 or field.offset != 0:
                cases += scaling_cases(kind, field)
                cases += rounding_cases(kind, field)
    cases += stream_cases(spec)
    cases += set_cases(spec)
    cases += state_cases(spec)
    cases += meaning_cases(spec)
    if spec.channel:
        cases += channel_cases(spec.channel)
    return cases


@lru_cache(maxsize=4)
def make_cases(spec: Spec) -> list[Case]:
    """The released cases, and after them each further one that asks something new."""
    cases = released_cases(spec)
    asked = {(case.requirement, case.request) for case in cases}
    for source in _FURTHER_CASES:
        for case in source(spec):
            if (case.requirement, case.request) not in asked:
                asked.add((case.requirement, case.request))
                cases.append(case)
    return cases


def requirements_of(spec: Spec) -> list[Requirement]:
    """Those that apply to the spec, in the order of their numbers. Each has a case."""
    tested = {case.requirement for case in make_cases(spec)}
    return [requirement for key, requirement in NUMBERED.items() if key in tested]


def format_vectors(spec: Spec) -> str:
    """JSON with a case a line."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        "spec": {"name": spec.name, "version": spec.version, "fingerprint": spec.fingerprint},
        "messages": {message.name: message.data_fields for message in spec.messages},
        "sets": {kind: list(shape.fields) for kind, shape in shapes_of(spec).items()},
    }
    open_head = json.dumps(head).removesuffix("}")
    cases = ",\n".join(json.dumps(asdict(case)) for case in make_cases(spec))
    return f'{open_head}, "cases": [\n{cases}\n]}}\n'
