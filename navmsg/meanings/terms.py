"""The terms of a set as a user algorithm takes them: with the spec's constants, and none absent."""

from collections.abc import Collection, Mapping

from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.kinds.spec_tables import KindConstants
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError

Terms = Mapping[str, float]
"""In SI, by the name of the parameter."""


def meaning_of(parameter_set: ParameterSet) -> str | None:
    return parameter_set.layout.kind.meaning


def require_meaning(parameter_set: ParameterSet, meanings: Collection[str], wanted: str) -> str:
    """The set's meaning, which must be one of these. `wanted` names them in the error."""
    if not isinstance(parameter_set, ParameterSet):
        raise NavmsgError(f"one set with {wanted} is needed, not {type(parameter_set).__name__}")
    meaning = meaning_of(parameter_set)
    if meaning is None or meaning not in meanings:
        raise NavmsgError(
            f"a set with {wanted} is needed, not a {parameter_set.spec.name} set of the kind"
            f" {parameter_set.kind}"
        )
    return meaning


def constants_of(spec: SpecData, kind: str) -> KindConstants:
    return spec.meanings.constants.get(kind, KindConstants())


def unsent_terms(spec: SpecData, kind: str, subject_number: int | None) -> dict[str, float]:
    """For each parameter of the kind's meaning, what is added to its field: mostly zero."""
    parameters = KINDS[str(spec.kinds[kind].meaning)].parameters
    return dict.fromkeys(parameters, 0.0) | constants_of(spec, kind).for_satellite(subject_number)


def terms_of(parameter_set: ParameterSet) -> dict[str, float]:
    values = parameter_set.values
    number = int(values["subject_number"]) if "subject_number" in values else None
    unsent = unsent_terms(parameter_set.spec, parameter_set.kind, number)
    return {**values, **{name: added + values.get(name, 0.0) for name, added in unsent.items()}}
