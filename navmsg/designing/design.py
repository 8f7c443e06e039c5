"""Designing a spec from orbits: survey them, choose a layout, write the spec and check it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import rms
from navmsg.arrays import Floats
from navmsg.catalog import spec_from_text
from navmsg.codec.language.spec_writer import format_spec
from navmsg.codec.layout import Field
from navmsg.codec.spec import Spec
from navmsg.designing.design_check import budget_limit, check_design
from navmsg.designing.design_report import Design
from navmsg.designing.designer import Designer
from navmsg.designing.layout_choice import Choice, Goal, choose_layout
from navmsg.designing.survey import Batch, Survey, survey, survey_windows
from navmsg.errors import NavmsgError, count, warn
from navmsg.fitting.results import Flag, tally
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, format_duration
from navmsg.models.registry import MODELS
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress
from navmsg.provider.orbits_to_sets import check_quantiser

_MAX_MARGIN = 1000
_DESIGN_SHARE = 2 / 3  # of each orbit; the rest checks the design
_PROBED_WINDOWS = 1000  # of each length: enough to meet a geometry that one window in 200 has
_CLOSEST_PROBES = 10 * SECOND
_CURVE_POINTS = 14
# The share of the work that is done after each step.
_SURVEYED, _CHOSEN, _MEASURED = 0.2, 0.7, 0.9


@dataclass(frozen=True)
class DesignOptions:
    goal: Goal
    windows: list[int]  # ns; the ranges hold all, and the goal is for the first
    margin: float  # the ranges, as a multiple of what one orbit varies by
    quantiser: str
    name: str
    description: str | None

    def __post_init__(self) -> None:
        if (self.goal.sisre is None) == (self.goal.bits is None):
            raise NavmsgError("give either a SISRE target or a bit budget")
        if not 1 <= self.margin <= _MAX_MARGIN:
            raise NavmsgError(f"the margin must be from 1 to {_MAX_MARGIN}, not {self.margin}")
        check_quantiser(self.quantiser)
        if not self.windows:
            raise NavmsgError("give at least one length of window")

    @property
    def main_window(self) -> int:
        return self.windows[0]


class _Data(NamedTuple):
    """The design data or the check data."""

    orbits: Orbits
    survey: Survey

    def float_sisre(self, window: int) -> Floats:
        """Of each window of one length."""
        batches = self.survey.batches
        return np.concatenate(
            [batch.sisre for batch in batches if batch.samples.length == window / SECOND]
        )


def _split(orbits: Orbits) -> tuple[Orbits, Orbits]:
    """The early and the late part of each orbit, which share one sample."""
    early, late = {}, {}
    for satellite, track in orbits.items():
        cut = int(len(track) * _DESIGN_SHARE)
        early[satellite] = track[: cut + 1]
        late[satellite] = track[cut:]
    return (
        Orbits(early, f"{orbits.source}, first two thirds"),
        Orbits(late, f"{orbits.source}, last third"),
    )


def _without_unusable(orbits: Orbits, design_survey: Survey) -> Orbits:
    """Less the satellites that the design left out whole, as singular or too sparse."""
    refused = {flag.satellite for flag in design_survey.refused()}
    unusable = refused - {batch.satellite for batch in design_survey.batches}
    return Orbits({name: orbits[name] for name in orbits if name not in unusable}, orbits.source)


def _design_and_check_data(
    model: ShortArcModel, orbits: Orbits, check: Orbits | None, windows: list[int]
) -> tuple[_Data, _Data]:
    design_orbits, check_orbits = _split(orbits) if check is None else (orbits, check)
    design_survey = survey(model, design_orbits, windows)
    check_survey = survey(model, check_orbits, windows)
    if check is None:
        check_orbits = _without_unusable(check_orbits, design_survey)
    return _Data(design_orbits, design_survey), _Data(check_orbits, check_survey)


def _probes(model: ShortArcModel, orbits: Orbits, windows: list[int]) -> list[Batch]:
    """Closely spaced windows, where the half-overlapping ones are too few to show a rare fault."""
    span = sum(int(track.times[-1] - track.times[0]) for track in orbits.values())
    spacing = max(span // _PROBED_WINDOWS, _CLOSEST_PROBES)
    if spacing >= max(windows) // 2:
        return []
    probes = []
    for window in windows:
        probes += survey_windows(model, orbits, window, min(spacing, window // 2)).batches
    return probes


def _new_spec(base: Spec, fields: dict[str, Field], options: DesignOptions) -> Spec:
    usual_description = f"{base.model} model for windows of {format_duration(options.main_window)}"
    text = format_spec(
        options.name,
        options.description or usual_description,
        base.model,
        base.constants,
        options.main_window / SECOND,
        list(fields.values()),
        max(options.windows) / SECOND,
    )
    return spec_from_text(text, options.name)


def _frame_outline(spec: Spec) -> list[list[Field]]:
    """The fields of each message, less what follows from the orbit's bits and the spec's name."""
    ignored = {*spec.orbit_fields, "spec_id", "spec_version"}
    outline = []
    for message in spec.messages:
        fields = message.fields.values()
        kept = [field for field in fields if field.parameter not in ignored]
        outline.append([replace(field, covers=()) for field in kept if field.name != "spare"])
    return outline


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
    """How far the values go from the field's middle to its ends, or from zero if it starts so."""
    if name in MODELS[spec.model].angles:
        return 1.0
    field = spec.carriers[name]
    values = np.concatenate([batch.values[name] for batch in batches])
    lowest_value, _ = field.range
    low, high = field.rounding_range
    if lowest_value == 0:
        return float(values.max() / high)
    return float(np.abs(2 * values - low - high).max() / (high - low))


def _field_rows(
    spec: Spec, shares: dict[str, float], design_data: _Data, check_data: _Data
) -> list[dict[str, Any]]:
    return [
        {
            "name": field.name,
            "unit": field.unit,
            "bits": field.bits,
            "lsb": field.lsb,
            "offset": field.offset,
            "error_share": shares[name],
            "range_used": _range_used(spec, name, design_data.survey.batches),
            "range_used_in_check": _range_used(spec, name, check_data.survey.batches),
        }
        for name, field in spec.orbit_fields.items()
    ]


def _curve(designer: Designer, choice: Choice) -> list[tuple[int, float]]:
    """Orbit bits and their SISRE in metres, from short to long."""
    stride = len(choice.layouts) // _CURVE_POINTS + 1
    shown = [*choice.layouts[::stride], choice.chosen]
    return sorted({(int(layout.sum()), designer.sisre(layout)) for layout in shown})


def design_spec(
    base: Spec,
    model: ShortArcModel,
    orbits: Orbits,
    check: Orbits | None,
    options: DesignOptions,
    progress: Progress,
) -> Design:
    """A spec for the model, with the constants of `base`. Without `check`, the orbits are split."""
    design_data, check_data = _design_and_check_data(model, orbits, check, options.windows)
    check_floats = check_data.float_sisre(options.main_window)
    probes = _probes(model, design_data.orbits, options.windows)
    joint = options.quantiser == "joint"
    designer = Designer(model, design_data.survey.batches, options.margin, joint, probes)
    progress(_SURVEYED)

    choice = choose_layout(designer, options.goal, len(check_floats))
    spec = _new_spec(base, designer.fields(choice.chosen), options)
    progress(_CHOSEN)

    sisre = designer.sisre(choice.chosen)
    curve = _curve(designer, choice)
    shares = dict(zip(model.parameters, designer.error_shares(choice.chosen).tolist(), strict=True))
    progress(_MEASURED)

    limit = options.goal.sisre or budget_limit(sisre, designer.float_sisre, rms(check_floats))
    notes = _notes(base, spec, design_data.orbits.source, design_data.survey.left_out)
    for note in notes:
        warn(note)
    return Design(
        spec=spec,
        source=orbits.source,
        float_sisre=designer.float_sisre,
        sisre=sisre,
        curve=curve,
        fields=_field_rows(spec, shares, design_data, check_data),
        check=check_design(spec, check_data.orbits, options.windows, options.quantiser, limit),
        target=options.goal.sisre,
        design_source=design_data.orbits.source,
        left_out=[flag.to_dict() for flag in design_data.survey.left_out],
        notes=notes,
    )
