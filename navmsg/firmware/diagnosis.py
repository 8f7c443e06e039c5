"""From a wrong reply to the field at fault and the likely cause."""

import math

import numpy as np

from navmsg.codec.layout import Field, Message
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, REJECT, Case
from navmsg.firmware.set_shapes import shapes_of
from navmsg.firmware.state_diagnosis import diagnose_state

# By a word in the name of the case.
_STREAM_CAUSES = {
    "polarity": "inverted polarity is not tried",
    "offset": "frames are looked for only at whole bytes",
    "false start": "after a bad frame the search must go on from the next bit",
    "cut off": "a truncated frame is used",
    "issue": "frames are joined without comparing their issue of data",
    "reverse": "the frames of a set may come in any order",
}
# By requirement.
_SET_CAUSES = {
    "checks": "a frame of a stream is used though its check does not hold",
    "constants": "a frame of a stream is used though one of its constants is wrong",
    "polarity": "inverted polarity must be tried anew for each frame",
    "order": "frames may come in any order; the newest of a message counts, and only in one set",
    "kinds": "each kind of set is assembled on its own, from every frame that feeds it",
    "pages": "the page is ignored, or compared with the wrong numbers",
    "subjects": "frames about two satellites are joined",
    "following": "a frame must join only the frame that it follows, and only in time",
    "dummies": "frames hold no set exactly if all the integers that say so are there",
    "splitting": "the pieces of a field must be joined before its sign is applied",
}
_CAUSES_OF_ACCEPTING = {
    "checks": "a CRC, parity or length check is skipped",
    "constants": "every bit of a constant must be compared, even if the checks hold",
    "health": "a set is used though it is unhealthy",
    "pages": "a message has only the pages that it lists",
    "ranges": "the value is wrapped or clipped, not refused",
}
_CAUSES_OF_REFUSING = {
    "unpack": "check the CRC or parity: polynomial, start value, coverage",
    "pages": "check the message's pages",
    "rollover": "the rollover of the week is not handled",
    "validity": "both ends of the span belong to it",
    "health": "only the bits of the health's mask count",
}
_FLOAT_ROUNDING = 2e-7  # relative
_SHOWN_CHARACTERS = 60


def _integer_cause(field: Field, got: int, expected: int) -> str:
    size = 1 << field.bits
    got_bits = f"{got % size:0{field.bits}b}"
    expected_bits = f"{expected % size:0{field.bits}b}"
    is_shifted = got_bits[:-1] == expected_bits[1:] or got_bits[1:] == expected_bits[:-1]
    if expected == field.minus_zero and got == 0:
        return f"minus zero must stay apart from zero, as the integer {expected}"
    if field.sign_magnitude and got == field.recoded(expected):
        return "it is a sign and a magnitude, but read as two's complement"
    if field.signed and got == expected + size:
        return "its sign is not extended"
    if not field.signed and got == expected - size:
        return "it is unsigned, but read as signed"
    if field.bits > 32 and abs(expected) >= 2**31 and (got - expected) % 2**32 == 0:
        return "it is cut to 32 bits"
    if is_shifted and abs(expected) > 3:  # smaller integers look shifted by chance
        return "it is read one bit too early or late (offset by one)"
    if abs(got - expected) == 1:
        return "its value is off by one"
    if got_bits[::-1] == expected_bits:
        return "its bits are reversed"
    return "check its position and width"


def _unpacking_fault(spec: Spec, got: list[str], expected: list[str]) -> str:
    got_name, *got_integers = got
    name, *integers = expected
    if got_name != name or len(got_integers) != len(integers):
        return (
            f"expected {name} with {len(integers)} integers, not {got_name} with"
            f" {len(got_integers)}"
        )
    message = _message(spec, name)
    for field_name, got_word, word in zip(message.data_fields, got_integers, integers, strict=True):
        got_raw, raw = int(got_word), int(word)
        if got_raw != raw:
            cause = _integer_cause(message.fields[field_name], got_raw, raw)
            return f"field {field_name}: {cause} (got {got_raw}, expected {raw})"
    raise ValueError("the integers are right, but not written as the protocol asks")


def _packing_fault(message: Message, got_hex: str, expected_hex: str) -> str:
    if len(got_hex) != len(expected_hex):
        return f"{len(got_hex) // 2} bytes where the frame has {len(expected_hex) // 2}"
    wrong_bits = int(got_hex, 16) ^ int(expected_hex, 16)
    first_wrong = 4 * len(got_hex) - wrong_bits.bit_length()
    for slot in message.slots:
        if slot.start <= first_wrong < slot.start + slot.bits:
            if slot.field.check:
                advice = "check its polynomial, start value and coverage"
            else:
                advice = "check its position, width and sign"
            return f"field {slot.field.name}: wrong at bit {first_wrong}; {advice}"
    return "the bits that fill the last byte must be zero"


def _is_power_of_two(ratio: float) -> bool:
    """Other than 1."""
    if not 0 < ratio < math.inf:
        return False
    exponent = math.log2(ratio)
    return round(exponent) != 0 and abs(exponent - round(exponent)) < 1e-9


def _scaling_cause(field: Field, got: float, expected: float) -> str:
    if math.isnan(expected):
        return "this integer means not available, and the reply to it is nan"
    ratio = got / expected if got and expected else math.nan
    if abs(ratio - 1) < _FLOAT_ROUNDING and got == float(np.float32(got)):
        return "it is held in single precision"
    if field.offset and abs(expected - got - field.offset * field.factor) < field.step:
        return "its offset is left out"
    if _is_power_of_two(ratio):
        return f"its LSB is wrong by a factor of {ratio:.6g}"
    if abs(ratio * math.pi - 1) < 1e-6:
        return "semicircles are not turned into radians"
    if field.factor == math.pi and abs(ratio - 1) < 1e-3:
        return f"the value of π is {math.pi * ratio:.12g}"
    return "check its LSB, offset and unit"


def _scaling_fault(field: Field, got: float, expected: float) -> str:
    cause = _scaling_cause(field, got, expected)
    return f"field {field.name}: {cause} (got {got!r}, expected {expected!r})"


def _rounding_fault(field: Field, value: float, got: int) -> str:
    steps = field.to_steps(value)
    if abs(got - steps) >= 1:
        cause = "check its LSB, offset and unit"
    elif steps % 1 == 0.5:
        cause = "ties must round away from zero"
    else:
        cause = "truncation in place of rounding"
    return f"field {field.name}: {cause} ({steps:.2f} steps gave {got})"


def _decoding_fault(case: Case, got: list[str], expected: list[str]) -> str:
    if len(got) == len(expected) and case.requirement != "splitting":
        return "the sets are found, but their integers are wrong"
    if case.requirement in _SET_CAUSES:
        return _SET_CAUSES[case.requirement]
    for word, cause in _STREAM_CAUSES.items():
        if word in case.name:
            return cause
    return "sets are lost or made up"


def _message(spec: Spec, name: str) -> Message:
    return next(message for message in spec.messages if message.name == name)


def _wrong_result(spec: Spec, case: Case, got: list[str]) -> str:
    """`got` is the reply's words after "ok". Raises ValueError if they break the protocol."""
    _, *expected = case.reply.split()
    match case.request.split():
        case ["unpack", _]:
            return _unpacking_fault(spec, got, expected)
        case ["pack", message, *_]:
            (got_hex,), (expected_hex,) = got, expected
            return _packing_fault(_message(spec, message), got_hex, expected_hex)
        case ["value", kind, name, _]:
            (got_value,), (value,) = got, expected
            return _scaling_fault(
                shapes_of(spec)[kind].fields[name], float(got_value), float(value)
            )
        case ["raw", kind, name, value]:
            (got_raw,) = got
            return _rounding_fault(shapes_of(spec)[kind].fields[name], float(value), int(got_raw))
        case ["state", *_]:
            with np.errstate(all="ignore"):
                return diagnose_state(spec, case, got)
        case _:
            return _decoding_fault(case, got, expected)


def diagnose(spec: Spec, case: Case, reply: str) -> str:
    """The likely cause of a reply that does not agree with the case."""
    status, *got = reply.split() or [""]
    malformed = f"the reply {reply[:_SHOWN_CHARACTERS]!r} does not follow the protocol"
    if status == REJECT:
        advice = _CAUSES_OF_REFUSING.get(case.requirement, "check the limits")
        return f"refused, but is good; {advice}"
    if status != OK:
        return malformed
    if case.reply == REJECT:
        return f"{case.name}: {_CAUSES_OF_ACCEPTING.get(case.requirement, 'it must be refused')}"
    try:
        return _wrong_result(spec, case, got)
    except (ValueError, IndexError, OverflowError):
        return malformed
