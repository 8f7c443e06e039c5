"""A set of one spec of a signal as a set of the other. Both describe the same bits."""

from functools import lru_cache

from navmsg.codec.gnss.clock_messages import reread
from navmsg.codec.sets import ParameterSet, decoded_set
from navmsg.codec.spec_data import SpecData


def converted(parameter_set: ParameterSet, spec: SpecData) -> ParameterSet:
    """The set that this spec reads in the same frames. It must have the set's kind."""
    if parameter_set.spec == spec:
        return parameter_set
    kind, given = parameter_set.kind, dict(parameter_set.given)
    if _has_same_fields(parameter_set.spec, spec, kind):
        return decoded_set(spec, dict(parameter_set.raw), kind, given, parameter_set.source)
    layout = spec.layout_of(kind, given.get("clock_message"))
    raw: dict[str, int] = {}
    for source, target in zip(parameter_set.layout.messages, layout.messages, strict=True):
        raw |= reread(parameter_set.raw, source, target)
    raw |= {field.name: field.lowest_raw for field in layout.unavailable}
    in_order = {name: raw[name] for name in layout.fields}
    return decoded_set(spec, in_order, kind, given, parameter_set.source)


@lru_cache(maxsize=64)
def _has_same_fields(spec: SpecData, other: SpecData, kind: str) -> bool:
    """As the frames that pass through have, which are most of a log."""
    return spec.layouts[kind].fields == other.layouts[kind].fields
