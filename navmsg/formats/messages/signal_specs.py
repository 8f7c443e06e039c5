"""Which of a GNSS signal's two specs decodes its frames, and as which its sets are given.

Frames are decoded once, by the spec of the whole message if its further kinds of set are wanted.
Unless that spec is the one asked for, what both specs have is given as of the ephemeris's spec.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby

from navmsg.catalog import builtin_spec
from navmsg.codec.conversion import converted
from navmsg.codec.gnss.full_specs import FULL_SPECS, signal_name
from navmsg.codec.gnss.usage import is_gnss_signal
from navmsg.codec.layout import EPHEMERIS, OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.spec_data import SpecData

BASIC_KINDS = (EPHEMERIS, "earth_orientation", OTHER)
"""Those that a GNSS signal gives unasked. Ionosphere, UTC and almanacs are further kinds."""


def is_further(parameter_set: ParameterSet) -> bool:
    """Whether it is a GNSS signal's set of a further kind."""
    return parameter_set.kind not in BASIC_KINDS and is_gnss_signal(parameter_set.spec.name)


@lru_cache(maxsize=64)
def has_two_specs(spec: SpecData) -> bool:
    """Whether it is either built-in spec of such a signal, and no edited copy."""
    return signal_name(spec.name) in FULL_SPECS and spec == builtin_spec(spec.name)


def whole_message_spec(name: str) -> Spec:
    """The built-in spec that has every kind of set of the one with this name."""
    return builtin_spec(FULL_SPECS.get(name, name))


def as_spec_of(parameter_set: ParameterSet, spec: SpecData) -> ParameterSet:
    """The set as of this spec, if that is its signal's other one and has its kind."""
    own = parameter_set.spec
    if own == spec or signal_name(own.name) != signal_name(spec.name):
        return parameter_set
    if parameter_set.kind in spec.layouts and has_two_specs(own) and has_two_specs(spec):
        return converted(parameter_set, spec)
    return parameter_set


def as_basic(parameter_set: ParameterSet) -> ParameterSet:
    """A set of a whole message as of the ephemeris's spec, if that has its kind; else as it is."""
    name = signal_name(parameter_set.spec.name)
    if name == parameter_set.spec.name:
        return parameter_set
    return as_spec_of(parameter_set, builtin_spec(name))


def as_whole_message(parameter_set: ParameterSet) -> ParameterSet:
    """A set of a signal with two specs as of the one that has all kinds; any other as it is."""
    if not has_two_specs(parameter_set.spec):
        return parameter_set
    return converted(parameter_set, whole_message_spec(parameter_set.spec.name))


def in_runs(sets: Iterable[ParameterSet]) -> Iterator[tuple[SpecData, list[ParameterSet]]]:
    """Each run of sets of one spec. Where a signal's two specs meet, they make one run."""
    for _, group in groupby(sets, lambda parameter_set: signal_name(parameter_set.spec.name)):
        run = list(group)
        if len({parameter_set.spec for parameter_set in run}) > 1:
            run = [as_whole_message(parameter_set) for parameter_set in run]
        for spec, of_spec in groupby(run, lambda parameter_set: parameter_set.spec):
            yield spec, list(of_spec)
