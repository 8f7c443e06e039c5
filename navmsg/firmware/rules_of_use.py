"""A GNSS signal's rules of use for its interface document, read off the code that applies them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import Any

from navmsg.codec import usage
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec

_WIDEST_INDEX = 8  # bits of a flag or an accuracy index
_IODC_VALUES = 1024


def _as_runs(numbers: Iterable[int]) -> str:
    """Such as "-16, 126 to 255", from rising numbers."""
    texts = []
    for _, members in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in members)
        texts.append(f"{first} to {rest[-1]}" if rest else str(first))
    return ", ".join(texts)


def _warning_values(spec: Spec) -> dict[str, str]:
    """By field, as the spec names it, the integers that warn against a set."""
    found = {}
    for name, field in spec.fields.items():
        if field.bits <= _WIDEST_INDEX:
            low, high = field.raw_range
            raws = [r for r in range(low, high + 1) if usage.signal_warning(spec.name, {name: r})]
            if raws:
                found[field.stem] = _as_runs(raws)
    return found


def _fit_intervals(spec: Spec) -> dict[float, str]:
    """The IODCs of each fit interval in hours, if the fit flag lengthens the span."""
    iodcs = defaultdict(list)
    for iodc in range(_IODC_VALUES):
        high, low = divmod(iodc, 256)
        raw = {"fit_flag": 1, "iodc_high": high, "iode": low}
        first, last = usage.span_of_use(spec.name, spec.validity_s, raw)
        iodcs[(last - first) / 3600].append(iodc)
    return {hours: _as_runs(iodcs[hours]) for hours in sorted(iodcs)} if len(iodcs) > 1 else {}


def rules_of_use(spec: Spec) -> dict[str, Any] | None:
    """What the template prints; None for a spec that has only its validity and health."""
    if not usage.is_gnss_signal(spec.name):
        return None
    return {
        "span": usage.span_of_use(spec.name, spec.validity_s),
        "fit_intervals": _fit_intervals(spec),
        "warnings": _warning_values(spec),
        "other_clock_types": _as_runs(sorted(spec.clock_layouts)),
    }


def without_warnings(one: ParameterSet) -> ParameterSet:
    """The set with its alert flags lowered and an accuracy predicted."""
    raw = {
        name: 0 if usage.signal_warning(one.spec.name, {name: value}) else value
        for name, value in one.raw.items()
    }
    return replace(one, raw=raw)
