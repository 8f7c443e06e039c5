"""A set of one spec of a signal as a set of the other. Both describe the same bits."""

from navmsg.codec.gnss.clock_messages import reread
from navmsg.codec.sets import ParameterSet, decoded_set
from navmsg.codec.spec_data import SpecData


def converted(parameter_set: ParameterSet, spec: SpecData) -> ParameterSet:
    """The set that this spec reads in the same frames. It must have the set's kind."""
    if parameter_set.spec == spec:
        return parameter_set
    layout = spec.layout_of(parameter_set.kind, parameter_set.given.get("clock_message"))
    raw: dict[str, int] = {}
    for source, target in zip(parameter_set.layout.messages, layout.messages, strict=True):
        raw |= reread(parameter_set.raw, source, target)
    raw |= {field.name: field.integer_range[0] for field in layout.unavailable}
    in_order = {name: raw[name] for name in layout.fields}
    given = dict(parameter_set.given)
    return decoded_set(spec, in_order, parameter_set.kind, given, parameter_set.source)
