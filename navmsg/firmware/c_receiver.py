"""The C of a receiver on top of the library: synchronisation, named sets, choice of set and range.

Its rules of use are read off the Python that applies them, so the two cannot part.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from navmsg.codec.gnss import usage
from navmsg.codec.layout import EPHEMERIS, WEEK_S, Field
from navmsg.codec.sets import span_about_reference
from navmsg.codec.spec import Spec
from navmsg.firmware.c_layout import KindEntry
from navmsg.firmware.number_runs import runs_of_numbers
from navmsg.firmware.rendering import render
from navmsg.geo.constants import EARTH_RATE
from navmsg.meanings.satellite_terms import known_delays, no_delay_raw
from navmsg.models.registry import model_of

_WIDEST_INDEX = 8  # bits of a flag or an accuracy index
_IODC_VALUES = 1024
_IODE_VALUES = 256  # the IODE is the low part of the IODC
_FIT_FIELDS = {"fit_flag", "iodc_high", "iode"}
# The keywords of C and C++, and the lower-case macros of their libraries and compilers.
_RESERVED_WORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await
    co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue
    decltype default delete do double dynamic_cast else enum errno explicit export extern false
    float for friend goto i386 if imaginary inline int linux long math_errhandling mutable namespace
    new noexcept noreturn not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast
    stderr stdin stdout struct switch template this thread_local throw true try typedef typeid
    typename typeof typeof_unqual union unix unsigned using virtual void volatile while xor xor_eq
"""
_RESERVED = frozenset(_RESERVED_WORDS.split())


class _Warning(NamedTuple):
    """A run of a field's integers that warn against a set."""

    field: str
    first: int
    last: int


def _member_names(fields: Sequence[Field]) -> list[str]:
    """The fields' own names. One that C reserves, or that may be a macro's, gains underscores."""
    taken = {field.name for field in fields}
    members = []
    for field in fields:
        name = field.name
        if name in _RESERVED or name.endswith("_t") or name[0].isupper():
            while name in taken:
                name += "_"
            taken.add(name)
        members.append(name)
    return members


def _warnings(spec: Spec, fields: Sequence[Field]) -> list[_Warning]:
    if not usage.is_gnss_signal(spec.name):
        return []
    warnings = []
    for field in fields:
        if field.bits <= _WIDEST_INDEX:
            low, high = field.raw_range
            raws = range(low, high + 1)
            warning = [raw for raw in raws if usage.signal_warning(spec.name, {field.name: raw})]
            warnings += [_Warning(field.name, *run) for run in runs_of_numbers(warning)]
    return warnings


def _fit_intervals(spec: Spec) -> list[tuple[int, float]]:
    """If the fit flag lengthens the span: the last IODC of each run, and its span in s."""

    def length_s(iodc: int) -> float:
        iodc_high, iode = divmod(iodc, _IODE_VALUES)
        raw = {"fit_flag": 1, "iodc_high": iodc_high, "iode": iode}
        first, last = span_about_reference(spec, spec.validity_s, raw)
        return last - first

    if not spec.fields.keys() >= _FIT_FIELDS:
        return []
    runs = [(max(iodcs), seconds) for seconds, iodcs in groupby(range(_IODC_VALUES), length_s)]
    return runs if len(runs) > 1 else []


def _sending(spec: Spec) -> str:
    """From when a set reports on its satellite's health, as in navmsg/receiver/health.py."""
    if spec.clock_kind:
        return "at_span_start"
    if "transmit_time" in spec.carriers:
        return "stated"
    return "at_reference" if model_of(spec).predicts else "when_nearest"


def _transmit_period_s(spec: Spec) -> float:
    if "week" in spec.carriers and "transmit_time" in spec.carriers:
        return spec.carriers["transmit_time"].period_s
    return WEEK_S


def _frame_blocks(spec: Spec) -> list[int]:
    """The numbers of a channel code's blocks that a frame can have, the largest first."""
    if spec.channel is None or spec.channel.is_continuous:
        return []
    return sorted({each.bits // spec.channel.block_bits for each in spec.messages}, reverse=True)


def _receiver_context(spec: Spec, kinds: Mapping[str, KindEntry]) -> dict[str, Any]:
    model = model_of(spec)
    ephemeris = kinds[EPHEMERIS]
    clock = kinds[spec.clock_kind] if spec.clock_kind else None
    own_kinds = [ephemeris, clock] if clock else [ephemeris]
    first_s, _ = span_about_reference(spec, spec.validity_s)
    starts_at_toe = first_s == 0
    fit_intervals = _fit_intervals(spec)
    return {
        "ephemeris": ephemeris,
        "clock": clock,
        "own_kinds": own_kinds,
        "needed_kinds": [kinds[kind.name] for kind in model.needs],
        "member_names": _member_names,
        "frame_blocks": _frame_blocks(spec),
        "system_code": ord(spec.system) - ord("A"),
        "warnings": _warnings(spec, ephemeris.fields),
        "fit_intervals": fit_intervals,
        "starts_at_toe": starts_at_toe,
        "has_own_span": bool(fit_intervals) or starts_at_toe != spec.time.valid_from_reference,
        "sending": _sending(spec),
        "transmit_period_s": _transmit_period_s(spec),
        "predicts": model.predicts,
        "signals": list(dict.fromkeys(each for kind in kinds for each in known_delays(spec, kind))),
        "delays": [
            (kind, signal, factors)
            for kind in own_kinds
            for signal, factors in known_delays(spec, kind.name).items()
        ],
        "no_delay": no_delay_raw(spec),
        "earth_rate": spec.constants.get("earth_rate", EARTH_RATE),
    }


def receiver_files(spec: Spec, library_context: Mapping[str, Any]) -> dict[str, str]:
    """The text of each file by its path. They lie apart, so the library alone costs no more."""
    kinds = {kind.name: kind for kind in library_context["kinds"]}
    context = {**library_context, **_receiver_context(spec, kinds)}
    start = f"receiver/{context['stem']}_rx"
    parts = ["bits", "named", "sky", *(["symbols"] if spec.channel else [])]
    sources = {f"{start}_{part}.c": render(f"receiver/{part}.c", context) for part in parts}
    return {f"{start}.h": render("receiver/rx.h", context), **sources}
