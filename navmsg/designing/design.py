"""Designing a spec from orbits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from navmsg.accuracy.range_errors import rms
from navmsg.catalog import SpecLike, load_spec, spec_from_text
from navmsg.codec.layout import Field
from navmsg.codec.spec import Spec
from navmsg.codec.spec_writer import format_spec
from navmsg.designing.design_check import budget_limit, check_design
from navmsg.designing.design_report import Design
from navmsg.errors import NavmsgError, count, suggestion, warn
from navmsg.fitting.designer import PROBED_WINDOWS, Designer
from navmsg.fitting.layout_choice import Choice, Goal, choose_layout
from navmsg.fitting.results import SINGULAR, TOO_SPARSE, Flag, tally
from navmsg.fitting.survey import Batch, Survey, survey, survey_windows
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, Duration, format_duration, parse_duration
from navmsg.models.registry import MODELS
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress, silent
from navmsg.provider.orbits_to_sets import check_quantiser

_DESIGN_SHARE = 2 / 3  # of each orbit; the rest checks the design
_CURVE_POINTS = 14
_CLOSEST_PROBES = 10 * SECOND


def basic_specs() -> dict[str, str]:
    """By the name of each model that has one, the built-in spec that a design starts from."""
    return {name: model.basic_spec for name, model in MODELS.items() if model.basic_spec}


def short_arc_model(model: SpecLike, terms: Iterable[str] = ()) -> tuple[Spec, ShortArcModel]:
    """The spec that a model's name, or a spec, stands for, and its model with further terms."""
    base = load_spec(basic_specs().get(model, model) if isinstance(model, str) else model)
    kind, added = MODELS[base.model], list(terms)
    if not issubclass(kind, ShortArcModel) or kind.predicts:
        raise NavmsgError(
            f"{base.name} is no short-arc model; use one of {', '.join(basic_specs())}"
        )
    optional = [name for name in kind.units if not any(name in group for group in kind.required)]
    for term in (term for term in added if term not in optional):
        raise NavmsgError(
            f"the model {base.model} has no term {term!r}; {suggestion(term, optional)}"
        )
    return base, kind([*base.carriers, *added], base.constants)


def _split(orbits: Orbits) -> tuple[Orbits, Orbits]:
    cuts = {name: int(len(track) * _DESIGN_SHARE) for name, track in orbits.items()}
    early = {name: orbits[name][: cut + 1] for name, cut in cuts.items()}
    late = {name: orbits[name][cut:] for name, cut in cuts.items()}
    return Orbits(early, f"{orbits.source}, first two thirds"), Orbits(
        late, f"{orbits.source}, last third"
    )


def _probes(model: ShortArcModel, orbits: Orbits, lengths: list[int]) -> list[Batch]:
    """Closely spaced windows, where the half-overlapping ones are too few to show a rare fault."""
    span = sum(int(track.times[-1] - track.times[0]) for track in orbits.values())
    spacing = max(span // PROBED_WINDOWS, _CLOSEST_PROBES)
    if spacing >= max(lengths) // 2:
        return []
    surveys = (survey_windows(model, orbits, n, min(spacing, n // 2)) for n in lengths)
    return [batch for found in surveys for batch in found.batches]


def _without_unusable(orbits: Orbits, found: Survey) -> Orbits:
    """Less the satellites that the design left out whole, as singular or too sparse."""
    refused = {flag.satellite for flag in found.left_out if flag.cause in (SINGULAR, TOO_SPARSE)}
    unusable = refused - {batch.satellite for batch in found.batches}
    return Orbits({name: orbits[name] for name in orbits if name not in unusable}, orbits.source)


def _frame_outline(spec: Spec) -> list[list[Field]]:
    """The fields of each message, less what follows from the orbit's bits and the spec's name."""
    ignored = {*spec.orbit_fields, "spec_id", "spec_version"}
    return [
        [
            replace(field, covers=())
            for field in message.fields.values()
            if field.parameter not in ignored and field.name != "spare"
        ]
        for message in spec.messages
    ]


def _notes(base: Spec, spec: Spec, source: str, left_out: list[Flag]) -> list[str]:
    notes = []
    if _frame_outline(base) != _frame_outline(spec):
        notes.append(
            f"the frame and pages of {base.name} are not kept: {spec.name} takes only its model"
            " and terms, and is one message in the built-in frame"
        )
    if left_out:
        windows = count(len(left_out), "window")
        notes.append(f"{source}: {windows} left out of the design ({tally(left_out)})")
    return notes


def _range_used(spec: Spec, name: str, batches: Sequence[Batch]) -> float:
    field = spec.carriers[name]
    low, high = field.reach
    values = np.concatenate([batch.values[name] for batch in batches])
    if name in MODELS[spec.model].angles:
        return 1.0
    return float(
        values.max() / high
        if field.range[0] == 0
        else np.abs(2 * values - low - high).max() / (high - low)
    )


def _field_rows(
    spec: Spec, shares: dict[str, float], known: Survey, unseen: Survey
) -> list[dict[str, Any]]:
    return [
        {
            **{key: getattr(field, key) for key in ("name", "unit", "bits", "lsb", "offset")},
            "error_share": shares[name],
            "range_used": _range_used(spec, name, known.batches),
            "range_used_in_check": _range_used(spec, name, unseen.batches),
        }
        for name, field in spec.orbit_fields.items()
    ]


def _curve(designer: Designer, choice: Choice) -> dict[int, float]:
    """SISRE by orbit bits, from short to long."""
    shown = (*choice.layouts[:: len(choice.layouts) // _CURVE_POINTS + 1], choice.chosen)
    return dict(sorted((int(layout.sum()), designer.measure(layout)) for layout in shown))


def design(
    orbits: Orbits,
    model: SpecLike,
    *,
    terms: Iterable[str] = (),
    sisre: float | None = None,
    bits: int | None = None,
    windows: Iterable[Duration] = ("20min",),
    margin: float = 2.0,
    check: Orbits | None = None,
    quantiser: str = "joint",
    name: str = "designed",
    description: str | None = None,
    progress: Progress | None = None,
) -> Design:
    """Lay out a spec for a SISRE or for a number of orbit bits, and check it on other data.

    orbits: the design data. Without `check`, the last third of each is kept aside for the check.
    model: "kepler", "equinoctial", "dynamic", or a spec whose model and terms are wanted. The
        frame and pages of such a spec are not kept.
    terms: optional terms to add to the model.
    sisre: the target in metres, orbit only. The design keeps a reserve below it.
    bits: or the budget of orbit bits.
    windows: the lengths of the fit window. The ranges hold all; the goal is for the first.
    margin: the ranges, as a multiple of what one orbit varies by.
    check: orbits for the check, which the design never sees.
    quantiser: "joint" or "round", as the provider will use.
    name, description: of the new spec.
    progress: is told the share of the work that is done.

    The result's `passed` is false if the check data miss the goal or lose a window to the spec.

    >>> result = design(orbits, "kepler", terms=["crc3", "crs3"], sisre=0.05)  # doctest: +SKIP
    >>> result.passed, result.spec.orbit_bits  # doctest: +SKIP
    """
    if (sisre is None) == (bits is None):
        raise NavmsgError("give either a SISRE target or a bit budget")
    if not 1 <= margin <= 1000:
        raise NavmsgError(f"the margin must be from 1 to 1000, not {margin}")
    check_quantiser(quantiser)
    report, lengths = progress or silent, list(map(parse_duration, windows))
    base, algorithm = short_arc_model(model, terms)
    if not lengths:
        raise NavmsgError("give at least one length of window")
    own, aside = _split(orbits) if check is None else (orbits, check)
    known, unseen = (survey(algorithm, part, lengths) for part in (own, aside))
    if check is None:
        aside = _without_unusable(aside, known)
    check_floats = np.concatenate(
        [batch.sisre for batch in unseen.batches if batch.samples.length == lengths[0] / SECOND]
    )
    probes = _probes(algorithm, own, lengths)
    designer = Designer(algorithm, known.batches, margin, quantiser == "joint", probes)
    report(0.2)

    choice = choose_layout(designer, Goal(sisre, bits), len(check_floats))
    described = description or f"{base.model} model for windows of {format_duration(lengths[0])}"
    fields = list(designer.fields(choice.chosen).values())
    text = format_spec(
        name,
        described,
        base.model,
        base.constants,
        lengths[0] / SECOND,
        fields,
        max(lengths) / SECOND,
    )
    spec = spec_from_text(text, name)
    report(0.7)

    curve, reached = _curve(designer, choice), designer.measure(choice.chosen)
    shares = dict(zip(algorithm.parameters, designer.shares(choice.chosen).tolist(), strict=True))
    report(0.9)

    limit = sisre or budget_limit(reached, designer.float_sisre, rms(check_floats))
    notes = _notes(base, spec, own.source, known.left_out)
    for note in notes:
        warn(note)
    return Design(
        spec,
        orbits.source,
        designer.float_sisre,
        reached,
        list(curve.items()),
        _field_rows(spec, shares, known, unseen),
        check_design(spec, aside, lengths, quantiser, limit),
        target=sisre,
        design_source=own.source,
        left_out=[flag.to_dict() for flag in known.left_out],
        notes=notes,
    )
