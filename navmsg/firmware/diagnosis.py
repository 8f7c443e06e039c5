"""From a wrong reply to the field at fault and the likely cause."""

import math
from collections.abc import Iterator

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.layout import Field, Message
from navmsg.codec.spec import Spec
from navmsg.firmware.samples import merged_values, state_numbers
from navmsg.firmware.vectors import REJECT, Case
from navmsg.geo.frames import spin_velocity
from navmsg.geo.time import SECOND, WEEK

_OTHER_CONSTANTS = {
    "gm": (3.986005e14, 3.986004418e14, 3.986004415e14),
    "earth_rate": (7.292115e-5, 7.2921151467e-5),
}
_SLIPS = {
    0.0: "is left out",
    -1.0: "has the wrong sign",
    2.0: "counts twice: a factor ½ is missing",
    0.5: "counts half: a factor ½ too many",
}
_STREAM_CAUSES = {
    "polarity": "inverted polarity is not tried",
    "offset": "frames are looked for only at whole bytes",
    "false start": "after a bad frame the search must go on from the next bit",
    "cut off": "a truncated frame is used",
    "issue": "frames are joined without comparing their issue of data",
    "reverse": "the frames of a set may come in any order",
}


def _integer_cause(field: Field, got: int, expected: int) -> str:
    size = 1 << field.bits
    causes = {
        "its sign is not extended": field.signed and got == expected + size,
        "it is unsigned, but read as signed": not field.signed and got == expected - size,
        "it is cut to 32 bits": field.bits > 32
        and abs(expected) >= 2**31
        and (got - expected) % 2**32 == 0,
        "it is read one bit too early or late (offset by one)": abs(expected) > 3
        and (
            got % size >> 1 == expected % (size >> 1) or got % (size >> 1) == expected % size >> 1
        ),
        "its value is off by one": abs(got - expected) == 1,
        "its bits are reversed": f"{got % size:0{field.bits}b}"[::-1]
        == f"{expected % size:0{field.bits}b}",
    }
    cause = next(
        (cause for cause, holds in causes.items() if holds), "check its position and width"
    )
    return f"field {field.name}: {cause} (got {got}, expected {expected})"


def _unpacked(message: Message, got: list[str], expected: list[str]) -> str:
    if got[0] != expected[0] or len(got) != len(expected):
        return (
            f"expected {expected[0]} with {len(expected) - 1} integers, not {got[0]} with"
            f" {len(got) - 1}"
        )
    pairs = zip(message.data_fields, map(int, got[1:]), map(int, expected[1:]), strict=True)
    return next(_integer_cause(message.fields[n], a, b) for n, a, b in pairs if a != b)


def _packed(message: Message, got: str, expected: str) -> str:
    if len(got) != len(expected):
        return f"{len(got) // 2} bytes where the frame has {len(expected) // 2}"
    first = 4 * len(got) - (int(got, 16) ^ int(expected, 16)).bit_length()
    for slot in (slot for slot in message.slots if slot.start <= first < slot.start + slot.bits):
        cause = (
            "check its polynomial, start value and coverage"
            if slot.field.check
            else "check its position, width and sign"
        )
        return f"field {slot.field.name}: wrong at bit {first}; {cause}"
    return "the bits that fill the last byte must be zero"


def _scaled(field: Field, got: float, expected: float) -> str:
    ratio = got / expected if got and expected else math.nan
    causes = {
        "it is held in single precision": got == float(np.float32(got)) and abs(ratio - 1) < 2e-7,
        "its offset is left out": field.offset
        and abs(expected - got - field.offset * field.factor) < field.step,
        f"its LSB is wrong by a factor of {ratio:.6g}": _is_power_of_two(ratio),
        "semicircles are not turned into radians": abs(ratio * math.pi - 1) < 1e-6,
        f"the value of π is {math.pi * ratio:.12g}": field.factor == math.pi
        and abs(ratio - 1) < 1e-3,
    }
    cause = next(
        (cause for cause, holds in causes.items() if holds), "check its LSB, offset and unit"
    )
    return f"field {field.name}: {cause} (got {got!r}, expected {expected!r})"


def _is_power_of_two(ratio: float) -> bool:
    return (
        0 < ratio < math.inf
        and round(math.log2(ratio)) != 0
        and abs(math.remainder(math.log2(ratio), 1)) < 1e-9
    )


def _rounded(field: Field, value: float, got: int) -> str:
    steps = field.to_steps(value)
    cause = "check its LSB, offset and unit"
    if abs(got - steps) < 1:
        cause = (
            "ties must round away from zero"
            if steps % 1 == 0.5
            else "truncation in place of rounding"
        )
    return f"field {field.name}: {cause} ({steps:.2f} steps gave {got})"


def _guesses(
    spec: Spec, values: dict[str, float], elapsed: float, right: Floats
) -> Iterator[tuple[str, Floats]]:
    """Likely mistakes, each with the numbers it would give."""
    yield "the relativistic term must stay apart from the clock", right + np.eye(8)[6] * right[7]
    yield "the relativistic term has the wrong sign", right * np.r_[[1] * 7, -1]
    yield (
        "the velocity is inertial, not Earth-fixed",
        right + np.r_[0, 0, 0, spin_velocity(right[:3]), 0, 0],
    )
    for shift in (-604_800, 604_800):
        if spec.model != "longterm":
            yield (
                "the rollover at the end of the week is not handled",
                state_numbers(spec, values, elapsed + shift),
            )
    for name in (name for name in _OTHER_CONSTANTS if name in spec.constants):
        for other in _OTHER_CONSTANTS[name]:
            cause = f"the constant {name} is {other!r}, not {spec.constants[name]!r}"
            yield cause, state_numbers(spec, values, elapsed, {**spec.constants, name: other})
    if "clock_time" in values:
        same = values | {"clock_time": values["time_of_week"]}
        yield "the clock counts from its own reference time", state_numbers(spec, same, elapsed)
    if "node0" in values:
        bare = values | {
            "time_of_week": 0,
            "clock_time": values.get("clock_time", values["time_of_week"]) - values["time_of_week"],
        }
        yield (
            "field node0: the Earth's turn since the start of the week is left out",
            state_numbers(spec, bare, elapsed),
        )
    for name in (*spec.orbit_fields, *(term for term in ("af0", "af1", "af2") if term in values)):
        for factor, slip in _SLIPS.items():
            changed = values | {name: factor * values[name]}
            yield f"field {spec.carriers[name].name} {slip}", state_numbers(spec, changed, elapsed)


def _state(spec: Spec, case: Case, words: list[str]) -> str:
    _, week, seconds, stream = case.request.split()
    time = int(week) * WEEK + round(float(seconds) * SECOND)
    sets = spec.decode(bytes.fromhex(stream), near=time)
    values, elapsed = merged_values(sets), (time - sets[-1].reference_time) / SECOND
    got, right = (
        np.array([float(w.replace("none", "nan")) for w in words]),
        state_numbers(spec, values, elapsed),
    )
    if got.shape != right.shape:
        return f"{len(got)} numbers where 8 are expected"
    if np.isnan(got[6]) != np.isnan(right[6]):
        return "field has_clock: the clock must be 'none' exactly if the set has none"
    wrong = np.abs(np.nan_to_num(got - right)) > case.tolerances
    for cause, guess in _guesses(spec, values, elapsed, right):
        if np.allclose(got, guess, rtol=0, atol=np.array(case.tolerances), equal_nan=True):
            return cause
    miss = float(np.linalg.norm((got - right)[:3]))
    if wrong[:3].any():
        single = all(
            float(np.float32(value)) == value for value in got[:3]
        ) or miss < 3e-7 * np.linalg.norm(right[:3])
        hint = (
            "single precision, or too few iterations of Kepler's equation"
            if single
            else "check the algorithm step by step"
        )
        return f"the position is {miss:.3g} m off: {hint}"
    return (
        "the velocity is not the derivative of the position"
        if wrong[3:6].any()
        else "the clock or its relativistic term is wrong"
    )


def _verdict(case: Case, accepted: bool) -> str:
    """For a reply that accepts what must be refused, or the reverse."""
    if accepted:
        causes = {
            "checks": "a CRC, parity or length check is skipped",
            "ranges": "the value is wrapped or clipped, not refused",
        }
        return f"{case.name}: {causes.get(case.requirement, 'it must be refused')}"
    causes = {
        "unpack": "check the CRC or parity: polynomial, start value, coverage",
        "rollover": "the rollover of the week is not handled",
    }
    return f"refused, but is good; {causes.get(case.requirement, 'check the limits')}"


def diagnose(spec: Spec, case: Case, reply: str) -> str:
    (verb, *request), (status, *got), expected = (
        case.request.split(),
        reply.split() or [""],
        case.reply.split()[1:],
    )
    messages = {message.name: message for message in spec.messages}
    try:
        if status not in ("ok", REJECT):
            raise ValueError
        if REJECT in (status, case.reply):
            return _verdict(case, status == "ok")
        if verb == "unpack":
            return _unpacked(messages[expected[0]], got, expected)
        if verb == "pack":
            return _packed(messages[request[0]], got[0], expected[0])
        if verb == "value":
            return _scaled(
                spec.layouts[request[0]].fields[request[1]], float(got[0]), float(expected[0])
            )
        if verb == "raw":
            return _rounded(
                spec.layouts[request[0]].fields[request[1]], float(request[2]), int(got[0])
            )
        if verb == "state":
            with np.errstate(all="ignore"):
                return _state(spec, case, got)
    except (ValueError, IndexError, OverflowError, StopIteration):
        return f"the reply {reply[:60]!r} does not follow the protocol"
    if len(got) == len(expected):
        return "the sets are found, but their integers are wrong"
    return next(
        (cause for key, cause in _STREAM_CAUSES.items() if key in case.name),
        "sets are lost or made up",
    )
