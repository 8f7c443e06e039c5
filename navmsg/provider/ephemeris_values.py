"""What a satellite's set sends beside its orbit and clock."""

from navmsg.codec.gnss.usage import is_gnss_signal
from navmsg.codec.kinds.clock import FINAL_ACCURACY_INDEX
from navmsg.codec.kinds.satellite_terms import ACCURACY_INDEX, SATELLITE_TERMS
from navmsg.codec.layout import EPHEMERIS, Field
from navmsg.codec.spec_data import SpecData
from navmsg.errors import warn
from navmsg.fitting.results import RawGiver
from navmsg.models.registry import MODELS
from navmsg.provider.given_values import GivenValues, raw_in_force


def computed_index_fields(spec: SpecData, kind: str) -> list[Field]:
    """The fields of a kind whose accuracy navmsg works out: its index, and any final one.

    There are none if the spec states a default, or if the sets are long-term ones, whose errors
    no short past shows.
    """
    scale, model = spec.meanings.accuracy, MODELS[spec.model]
    if scale is None or model.predicts or model.needs or kind not in (EPHEMERIS, spec.clock_kind):
        return []
    layout = spec.layouts[kind]
    field = layout.fields.get(scale.field)
    if field is None or field.default_raw is not None:
        return []
    final = layout.carriers.get(FINAL_ACCURACY_INDEX)
    return [field, final] if final else [field]


def unknown_term_raw(spec: SpecData, field: Field) -> int:
    """For a group delay or an accuracy index that nobody gave. It warns if that claims a value."""
    if field.raw_if_unknown is not None:
        return field.raw_if_unknown
    if any(field in computed_index_fields(spec, kind) for kind in spec.layouts):
        _, last_index = field.raw_range
        return last_index  # until accuracy_index.py has the errors
    if field.parameter == ACCURACY_INDEX and (scale := spec.meanings.accuracy):
        _, last_index = field.raw_range
        sent = "the worst" if last_index in scale.metres else "no accuracy"
        warn(f"{spec.name}: no accuracy is given in the values, so the sets state {sent}")
        return last_index
    warn(f"{spec.name}: no {field.parameter} is given in the values, so the sets state zero")
    return field.nearest_raw(0.0)


def ephemeris_raw(spec: SpecData, values: GivenValues) -> RawGiver:
    entries = values.of(EPHEMERIS)
    terms = [
        field
        for name, field in spec.carriers.items()
        if name in SATELLITE_TERMS and not field.is_own and not is_gnss_signal(spec.name)
    ]
    unknown: dict[str, int] = {}  # so that each is told once

    def raw_of(satellite: str, reference_time: int) -> dict[str, int]:
        raw = raw_in_force(entries, satellite, reference_time)
        for field in terms:
            if field.name not in raw and field.name not in unknown:
                unknown[field.name] = unknown_term_raw(spec, field)
        return unknown | raw

    return raw_of
