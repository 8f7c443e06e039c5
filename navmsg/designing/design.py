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
from navmsg.designing.clock_design import (
    ClockGoal,
    SizedClock,
    check_clock,
    longest_lever,
    rounding_bound,
    size_clock,
)
from navmsg.designing.design_check import budget_limit, check_design
from navmsg.designing.design_report import Design
from navmsg.designing.designer import Designer
from navmsg.designing.layout_choice import Choice, Goal, choose_layout
from navmsg.designing.own_spec import check_can_be_kept, redesigned
from navmsg.designing.survey import Batch, Survey, survey, survey_windows
from navmsg.errors import NavmsgError, count, warn
from navmsg.fitting.clocks.set_clocks import clock_powers
from navmsg.fitting.results import Flag, tally
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, format_duration
from navmsg.models.clock import CLOCK_TERMS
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
    own_frame: bool = False  # whether the frame and pages of the base spec are kept
    power_of_two: bool = False
    clock: ClockGoal | None = None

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


def _new_spec(
    base: Spec, fields: dict[str, Field], clock: dict[str, Field], options: DesignOptions
) -> tuple[Spec, list[str]]:
    """The designed spec, and notes on what it does not keep of `base`."""
    if options.own_frame:
        name, description = options.name, options.description
        return redesigned(base, fields, clock, name, description, options.main_window)
    usual_description = f"{base.model} model for windows of {format_duration(options.main_window)}"
    text = format_spec(
        options.name,
        options.description or usual_description,
        base.model,
        base.constants,
        options.main_window / SECOND,
        list(fields.values()),
        max(options.windows) / SECOND,
        list(clock.values()),
    )
    spec = spec_from_text(text, options.name)
    if _frame_outline(base, clock) == _frame_outline(spec, clock):
        return spec, []
    return spec, [
        f"the frame and pages of {base.name} are not kept: {spec.name} takes only its model"
        " and terms, and is one message in the built-in frame"
    ]


def _frame_outline(spec: Spec, clock: dict[str, Field]) -> list[list[Field]]:
    """The fields of each message, less what is designed and what follows from the spec's name."""
    ignored = {*spec.orbit_fields, *clock, "spec_id", "spec_version"}
    outline = []
    for message in spec.messages:
        fields = message.fields.values()
        kept = [field for field in fields if field.parameter not in ignored]
        outline.append([replace(field, covers=()) for field in kept if field.name != "spare"])
    return outline


def _left_out_notes(source: str, left_out: list[Flag]) -> list[str]:
    if not left_out:
        return []
    windows = count(len(left_out), "window")
    return [f"{source}: {windows} left out of the design ({tally(left_out)})"]


def _clock_terms(base: Spec, options: DesignOptions) -> list[str]:
    """Those that are to be sized."""
    if options.clock is None:
        return []
    terms = list(clock_powers(base) if options.own_frame else CLOCK_TERMS)
    options.clock.check_suits(terms, base.name)
    return terms


def _sized_clock(base: Spec, orbits: Orbits, options: DesignOptions) -> SizedClock:
    if options.clock is None:
        return SizedClock({}, "", [])
    window = options.main_window
    return size_clock(
        base,
        _clock_terms(base, options),
        orbits,
        options.clock,
        windows=options.windows,
        lever=longest_lever(base, window) if options.own_frame else window / SECOND / 2,
        margin=options.margin,
        power_of_two=options.power_of_two,
    )


def _clock_result(
    spec: Spec, basis: str, check_orbits: Orbits, options: DesignOptions
) -> dict[str, Any] | None:
    if options.clock is None:
        return None
    fields = {term: spec.carriers[term] for term in clock_powers(spec)}
    rows = [
        {
            "name": field.name,
            "unit": field.unit,
            "bits": field.bits,
            "lsb": field.lsb,
            "limit": max(field.range) / field.factor,
        }
        for field in fields.values()
    ]
    return {
        "ranges_from": basis,
        "target_m": options.clock.error,
        "bound_m": rounding_bound(fields, longest_lever(spec, options.main_window)),
        "fields": rows,
        "check": check_clock(spec, check_orbits, options.main_window, options.quantiser),
    }


def _free_steps(designer: Designer, goal: Goal, check_windows: int) -> dict[str, float]:
    """What the same goal comes to with a designer whose steps need not be powers of two."""
    layout = choose_layout(designer, goal, check_windows).chosen
    return {"orbit_bits": int(layout.sum()), "decoded_sisre_m": designer.sisre(layout)}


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
        if name in shares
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
    designed_parameters = [*model.parameters, *_clock_terms(base, options)]
    if options.own_frame:
        check_can_be_kept(base, designed_parameters, options.windows)
    design_data, check_data = _design_and_check_data(model, orbits, check, options.windows)
    check_floats = check_data.float_sisre(options.main_window)
    probes = _probes(model, design_data.orbits, options.windows)
    joint = options.quantiser == "joint"
    batches = design_data.survey.batches
    designer = Designer(model, batches, options.margin, joint, probes, options.power_of_two)
    clock = _sized_clock(base, design_data.orbits, options)
    progress(_SURVEYED)

    choice = choose_layout(designer, options.goal, len(check_floats))
    spec, notes = _new_spec(base, designer.fields(choice.chosen), clock.fields, options)
    free_steps = None
    if options.power_of_two:
        free_designer = Designer(model, batches, options.margin, joint, probes)
        free_steps = _free_steps(free_designer, options.goal, len(check_floats))
    progress(_CHOSEN)

    sisre = designer.sisre(choice.chosen)
    curve = _curve(designer, choice)
    shares = dict(zip(model.parameters, designer.error_shares(choice.chosen).tolist(), strict=True))
    progress(_MEASURED)

    limit = options.goal.sisre or budget_limit(sisre, designer.float_sisre, rms(check_floats))
    notes += _left_out_notes(design_data.orbits.source, design_data.survey.left_out) + clock.notes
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
        by_orbit=[
            {"sat": satellite, **figures}
            for satellite, figures in designer.sisre_by_satellite(choice.chosen).items()
        ],
        free_steps=free_steps,
        clock=_clock_result(spec, clock.basis, check_data.orbits, options),
    )
