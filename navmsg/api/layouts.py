"""Designing a spec from orbits."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from navmsg.api.catalog import SpecLike, load_spec, spec_from_text
from navmsg.api.design_report import Design
from navmsg.api.provider import check_quantiser
from navmsg.api.scoring import roundtrip
from navmsg.arrays import Ints
from navmsg.codec.spec import Spec
from navmsg.codec.spec_writer import format_spec
from navmsg.errors import NavmsgError, RangeError, suggestion
from navmsg.fitting.designer import MIN_BITS, Designer
from navmsg.fitting.survey import Batch, survey
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, Duration, format_duration, parse_duration
from navmsg.models import MODELS
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress, silent

_BASIC_SPECS = {
    "kepler": "leo-kepler16",
    "equinoctial": "leo-equinoctial16",
    "dynamic": "leo-dynamic",
}
_DESIGN_SHARE = 2 / 3  # of each orbit; the rest checks the design
_CURVE_POINTS = 14
_CURVE_REACH = 4  # the curve goes on until quantising is this many times worse than the choice
_FINE = 0.15  # of the floats' SISRE: less quantisation error makes no difference


def short_arc_model(model: SpecLike, terms: Iterable[str] = ()) -> tuple[Spec, ShortArcModel]:
    """The spec that a model's name, or a spec, stands for, and its model with further terms."""
    base = load_spec(_BASIC_SPECS.get(model, model) if isinstance(model, str) else model)
    kind, added = MODELS[base.model], list(terms)
    if not issubclass(kind, ShortArcModel) or kind.predicts:
        raise NavmsgError(
            f"{base.name} is no short-arc model; use one of {', '.join(_BASIC_SPECS)}"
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


def _choose(designer: Designer, sisre: float | None, bits: int | None) -> tuple[Ints, list[Ints]]:
    """The layout that meets the goal, and those around it from long to short."""
    floats = designer.float_sisre
    if sisre is not None and not sisre > floats:
        raise NavmsgError(
            f"no layout reaches {sisre:.3g} m: the model itself gives {floats:.3g} m; take more"
            " terms or a shorter window"
        )
    allowed = math.sqrt(sisre**2 - floats**2) if sisre else floats
    layouts: list[Ints] = []
    for layout in designer.layouts((bits or 0) + 10, min(_FINE * floats, allowed / 2)):
        layouts.append(layout)
        if layout.sum() == bits:
            allowed = max(math.sqrt(designer.expected(layout)), floats / 2)
        past = bits is None or layout.sum() < bits
        if (
            past
            and len(layouts) % 5 == 0
            and designer.expected(layout) > (_CURVE_REACH * allowed) ** 2
        ):
            break
    if sisre is None:
        fitting = [layout for layout in layouts if layout.sum() <= (bits or 0)]
        if not fitting:
            raise NavmsgError(f"{bits} bits are too few: each field needs {MIN_BITS}")
        return fitting[0], layouts
    good, bad = -1, len(layouts)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if designer.measure(layouts[middle]) <= sisre else (good, middle)
    if good < 0:
        raise NavmsgError(
            f"no layout reaches {sisre:.6g} m, so near the {floats:.6g} m of the floats"
        )
    return layouts[good], layouts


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


def _check(spec: Spec, orbits: Orbits, windows: list[int], quantiser: str) -> dict[str, Any]:
    try:
        results = [
            roundtrip(orbits, spec, window=length / SECOND, clock=False, quantiser=quantiser)
            for length in windows
        ]
    except RangeError as error:
        return {"error": str(error)}
    return {
        "error": None,
        "sets": sum(result.sets for result in results),
        "sets_held_at_edge": sum(result.held_at_edge for result in results),
        "fit_sisre_m": results[0].fit_sisre,
        "decoded_sisre_m": results[0].decoded_sisre,
    }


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
    """Lay out a spec for a SISRE in metres, or for a number of orbit bits.

    `model` is "kepler", "equinoctial", "dynamic" or a spec whose model is wanted, and `terms` adds
    to it. The ranges hold all `windows`; the goal is for the first. Without `check`, the last third
    of each orbit is kept aside for checking.
    """
    if (sisre is None) == (bits is None):
        raise NavmsgError("give either a SISRE target or a bit budget")
    if not 1 <= margin <= 1000:
        raise NavmsgError(f"the margin must be from 1 to 1000, not {margin}")
    check_quantiser(quantiser)
    report, lengths = progress or silent, list(map(parse_duration, windows))
    base, algorithm = short_arc_model(model, terms)
    known, aside = (orbits, check) if check else _split(orbits)
    batches, unseen = (list(survey(algorithm, part, lengths)) for part in (known, aside))
    designer = Designer(algorithm, batches, margin, quantiser == "joint")
    report(0.2)
    chosen, layouts = _choose(designer, sisre, bits)
    report(0.7)
    fields = designer.fields(chosen)
    described = description or f"{base.model} model for windows of {format_duration(lengths[0])}"
    text = format_spec(
        name, described, base.model, base.constants, lengths[0] / SECOND, [*fields.values()]
    )
    spec = spec_from_text(text, name)
    shown = {int(k.sum()): k for k in (*layouts[:: len(layouts) // _CURVE_POINTS + 1], chosen)}
    curve = {size: designer.measure(layout) for size, layout in sorted(shown.items())}
    rows = [
        {
            **{key: getattr(item, key) for key in ("name", "unit", "bits", "lsb", "offset")},
            "error_share": float(share),
            "range_used": _range_used(spec, item.name, batches),
            "range_used_in_check": _range_used(spec, item.name, unseen),
        }
        for item, share in zip(fields.values(), designer.shares(chosen), strict=True)
    ]
    report(0.9)
    checked = _check(spec, aside, lengths, quantiser)
    reached = curve[spec.orbit_bits]
    return Design(
        spec, orbits.source, designer.float_sisre, reached, [*curve.items()], rows, checked
    )
