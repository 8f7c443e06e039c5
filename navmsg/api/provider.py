"""From orbits to parameter sets."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from navmsg.api.catalog import SpecLike, builtin_specs, load_spec
from navmsg.codec.spec import Spec
from navmsg.errors import FitError, NavmsgError, NavmsgWarning, count, suggestion, warn
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.results import QUANTISERS, FitOptions, FittedSets, MisfitError, tally
from navmsg.fitting.short_arc import ShortArcFitter
from navmsg.fitting.windows import Schedule
from navmsg.formats.eop import read_orientation
from navmsg.formats.files import PathLike, as_paths
from navmsg.geo.orbits import Orbits, numbered
from navmsg.geo.time import SECOND, Duration, format_duration
from navmsg.models import MODELS
from navmsg.progress import Progress, silent

if TYPE_CHECKING:
    from navmsg.fitting.long_arc import LongArcFitter


def _fitter(
    spec: Spec, schedule: Schedule, options: FitOptions
) -> "ShortArcFitter | LongArcFitter":
    if MODELS[spec.model].predicts:
        from navmsg.fitting.long_arc import LongArcFitter  # loads numba

        return LongArcFitter(spec, schedule, options)
    return ShortArcFitter(spec, schedule, options)


def _carries(spec: Spec, window: float | None, options: FitOptions, orbits: Orbits) -> bool:
    quick = replace(options, clock=False, quantiser="round")
    try:
        with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
            return bool(
                _fitter(spec, schedule_for(spec, window, window), quick).fit(orbits, silent)
            )
    except NavmsgError:
        return False


def _advice(
    failed: Spec, schedule: Schedule, options: FitOptions, orbits: Orbits, name: str
) -> str:
    """Name the most similar built-in spec that does carry a satellite, found by trying."""
    predicts, window = MODELS[failed.model].predicts, schedule.window / SECOND
    others = sorted(
        (spec for spec in builtin_specs() if spec != failed),
        key=lambda spec: abs(len(spec.orbit_fields) - len(failed.orbit_fields) - 1.1),
    )
    for spec in others:
        alike = spec.by_channel == failed.by_channel and MODELS[spec.model].predicts == predicts
        if alike and _carries(spec, window, options, orbits.select(name)):
            return f"{spec.name} will do"
    advice = f"no built-in spec will do: leave {name} out with --sat, or see navmsg design"
    signals = [(spec, spec.system) for spec in others if spec.by_channel and not spec.fallback]
    if name[0] in (system for _, system in signals):
        trials = [(spec, name) for spec, system in signals if system == name[0]]
    else:
        firsts = {other[0]: other for other in reversed(list(orbits))}
        pairs = [(failed, system) for _, system in signals] + signals
        trials = [(spec, firsts[system]) for spec, system in pairs if system in firsts]
    for spec, tried in trials:
        if _carries(spec, window if spec == failed else None, options, orbits.select(tried)):
            return f"{advice}; with --sat {tried[0]}, " * (tried != name) + f"{spec.name} will do"
    return advice


def _report_losses(spec: Spec, schedule: Schedule, orbits: Orbits, result: FittedSets) -> None:
    window = format_duration(schedule.window)
    if not result:
        longest = max((int(t.times[-1] - t.times[0]) for t in orbits.values()), default=0)
        cause = tally(result.skipped) or (
            f"the longest orbit spans {format_duration(longest)}; give more, or a shorter --fit"
        )
        raise FitError(f"{orbits.source}: no window of {window} can be fitted ({cause})")
    if result.skipped:
        skipped = count(len(result.skipped), "window")
        warn(f"{orbits.source}: {skipped} gave no set ({tally(result.skipped)})")
    unseen = orbits.keys() - result.truth.keys() - {flag.satellite for flag in result.skipped}
    if unseen:
        warn(
            f"{orbits.source}: no set for {', '.join(sorted(unseen))}: less than {window} of orbit"
        )
    if result.without_clock:
        bare = count(len(result.without_clock), "set")
        warn(f"{orbits.source}: no clock in {bare} ({tally(result.without_clock)})")
    carried = spec.carriers
    unmarked = "af0" in carried and "has_clock" not in carried
    if unmarked and not all(floats.get("has_clock", 1) for floats in result.floats):
        warn(f"{spec.name} cannot mark a set as having no clock; such sets have zeros")
    if result.held_at_edge:
        free, held = np.sqrt(np.mean(np.square(result.held_at_edge), axis=0)) * 100
        warn(
            f"{orbits.source}: {count(len(result.held_at_edge), 'set')} held at the edge of a"
            f" field, with a SISRE of {held:.2f} cm instead of {free:.2f} cm"
        )
    if result.interpolation_error:
        warn(
            f"{orbits.source}: positions were interpolated to fill windows of {window}, with an"
            f" estimated error of {result.interpolation_error * 1e3:.2f} mm"
        )


def check_quantiser(name: str) -> None:
    if name not in QUANTISERS:
        raise NavmsgError(f"unknown quantiser {name!r}; {suggestion(name, QUANTISERS)}")


def fit(
    orbits: Orbits,
    spec: SpecLike,
    *,
    window: Duration | None = None,
    update: Duration | None = None,
    satellites: str | Iterable[str] | None = None,
    clock: bool = True,
    allow_sparse: bool = False,
    quantiser: str = "joint",
    eop: Iterable[PathLike] | PathLike = (),
    progress: Progress | None = None,
) -> FittedSets:
    """Fit and quantise a set for every window of every satellite.

    `window` and `update` default to the spec's. Windows with a gap or a manoeuvre give no set: they
    are listed in the result's `skipped`, and a NavmsgWarning counts them. `eop` names the
    Earth-orientation files of a long-term fit, in place of the table of astropy-iers-data.
    """
    check_quantiser(quantiser)
    spec, orbits = load_spec(spec), numbered(orbits.select(satellites))
    if "satellite_system" not in spec.carriers and any(n.startswith(spec.system) for n in orbits):
        if foreign := [name for name in orbits if not name.startswith(spec.system)]:
            warn(
                f"{orbits.source}: {count(len(foreign), 'satellite')} of other systems"
                f" than {spec.system} left out"
            )
        orbits = orbits.select(spec.system)
    orientation = read_orientation(as_paths(eop)) if MODELS[spec.model].needs_orientation else None
    schedule = schedule_for(spec, window, update)
    options = FitOptions(clock, allow_sparse, quantiser, orientation)
    try:
        result = _fitter(spec, schedule, options).fit(orbits, progress or silent)
    except MisfitError as error:
        advice = _advice(spec, schedule, options, orbits, error.satellite)
        raise MisfitError(f"{orbits.source}: {error}; {advice}", error.satellite) from None
    except NavmsgError as error:
        raise type(error)(f"{orbits.source}: {error}") from None
    _report_losses(spec, schedule, orbits, result)
    return result
