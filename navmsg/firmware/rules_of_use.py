"""A GNSS signal's rules of use for its interface document, read off the code that applies them."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from navmsg.codec.gnss import usage
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.number_runs import spelled_numbers

_WIDEST_INDEX = 8  # bits of a flag or an accuracy index
_IODC_VALUES = 1024
_IODE_VALUES = 256  # the IODE is the low part of the IODC
_HOUR_S = 3600


class RulesOfUse(NamedTuple):
    """What templates/icd/rules.md prints."""

    first_s: float
    """The span of use, from the reference time."""
    last_s: float
    fit_intervals: dict[float, str]
    warnings: dict[str, str]
    other_clock_types: str


def _warns(spec: SpecData, field_name: str, raw: int) -> bool:
    return bool(usage.signal_warning(spec.name, {field_name: raw}))


def _warning_values(spec: Spec) -> dict[str, str]:
    """By field, as the spec names it, the integers that warn against a set."""
    found = {}
    for name, field in spec.fields.items():
        if field.bits <= _WIDEST_INDEX:
            low, high = field.raw_range
            warning_raws = [raw for raw in range(low, high + 1) if _warns(spec, name, raw)]
            if warning_raws:
                found[field.stem] = spelled_numbers(warning_raws)
    return found


def _fit_intervals(spec: Spec) -> dict[float, str]:
    """The IODCs of each fit interval in hours, if the fit flag lengthens the span."""
    iodcs = defaultdict(list)
    for iodc in range(_IODC_VALUES):
        iodc_high, iode = divmod(iodc, _IODE_VALUES)
        raw = {"fit_flag": 1, "iodc_high": iodc_high, "iode": iode}
        first, last = usage.span_of_use(spec.name, spec.validity_s, raw)
        iodcs[(last - first) / _HOUR_S].append(iodc)
    if len(iodcs) == 1:
        return {}
    return {hours: spelled_numbers(iodcs[hours]) for hours in sorted(iodcs)}


def rules_of_use(spec: Spec) -> RulesOfUse | None:
    """None for a spec that has only its validity and health."""
    if not usage.is_gnss_signal(spec.name):
        return None
    first_s, last_s = usage.span_of_use(spec.name, spec.validity_s)
    return RulesOfUse(
        first_s,
        last_s,
        fit_intervals=_fit_intervals(spec),
        warnings=_warning_values(spec),
        other_clock_types=spelled_numbers(sorted(spec.clock_layouts)),
    )


def without_warnings(sample: ParameterSet) -> ParameterSet:
    """The set with its alert flags lowered and an accuracy predicted."""
    raw = dict(sample.raw)
    for name, value in sample.raw.items():
        if _warns(sample.spec, name, value):
            raw[name] = 0
    return replace(sample, raw=raw)
