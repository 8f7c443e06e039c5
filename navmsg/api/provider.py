"""From orbits to parameter sets."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from navmsg.api.catalog import SpecLike, builtin_specs, load_spec
from navmsg.errors import FitError, NavmsgError, NavmsgWarning, count, warn
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.results import FittedSets, MisfitError, Progress, tally
from navmsg.fitting.short_arc import ShortArcFitter
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import Duration, format_duration


def _fit_all(fitter: ShortArcFitter, orbits: Orbits, progress: Progress | None) -> FittedSets:
    result = FittedSets()
    for done, (name, track) in enumerate(orbits.items()):

        def report(share: float, done: int = done) -> None:
            if progress:
                progress((done + share) / len(orbits))

        fitter.add(name, track, result, report)
    return result


def _advice(fitter: ShortArcFitter, orbits: Orbits) -> str:
    """Name the most similar built-in spec that does carry these orbits, found by trying."""
    failed, window = fitter.spec, fitter.schedule.window / 1e9
    others = sorted(
        (spec for spec in builtin_specs() if spec != failed),
        key=lambda spec: abs(len(spec.orbit_fields) - len(failed.orbit_fields) - 1.1),
    )
    for spec in others:
        try:
            schedule = schedule_for(spec, window, window)
            trial = replace(fitter, spec=spec, schedule=schedule, with_clock=False)
            with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
                if _fit_all(trial, orbits, None):
                    return f"{spec.name} will do"
        except NavmsgError:
            continue
    return f"no built-in spec will do: adapt a copy of this one (navmsg specs {failed.name} --toml)"


def _report_losses(fitter: ShortArcFitter, orbits: Orbits, result: FittedSets) -> None:
    window = format_duration(fitter.schedule.window)
    if not result:
        longest = max((int(t.times[-1] - t.times[0]) for t in orbits.values()), default=0)
        cause = tally(result.skipped) or f"the longest orbit spans {format_duration(longest)}"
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
    carried = fitter.spec.carriers
    unmarked = "af0" in carried and "has_clock" not in carried
    if unmarked and not all(floats["has_clock"] for floats in result.floats):
        warn(f"{fitter.spec.name} cannot mark a set as having no clock; such sets have zeros")
    if result.interpolation_error:
        warn(
            f"{orbits.source}: positions were interpolated to fill windows of {window}, with an"
            f" estimated error of {result.interpolation_error * 1e3:.2f} mm"
        )


def fit(
    orbits: Orbits,
    spec: SpecLike,
    *,
    window: Duration | None = None,
    update: Duration | None = None,
    satellites: str | Iterable[str] | None = None,
    clock: bool = True,
    allow_sparse: bool = False,
    progress: Progress | None = None,
) -> FittedSets:
    """Fit and quantise a set for every window of every satellite.

    `window` and `update` default to the spec's. Windows with a gap or a manoeuvre give no set: they
    are listed in the result's `skipped`, and a NavmsgWarning counts them.
    """
    spec, orbits = load_spec(spec), orbits.select(satellites)
    fitter = ShortArcFitter(spec, schedule_for(spec, window, update), clock, allow_sparse)
    try:
        result = _fit_all(fitter, orbits, progress)
    except MisfitError as error:
        advice = _advice(fitter, Orbits({error.satellite: orbits[error.satellite]}))
        raise MisfitError(f"{orbits.source}: {error}; {advice}", error.satellite) from None
    except NavmsgError as error:
        raise type(error)(f"{orbits.source}: {error}") from None
    _report_losses(fitter, orbits, result)
    return result
