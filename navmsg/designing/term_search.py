"""Fitting every choice of optional terms, as Xie et al. (2018) do."""

from collections.abc import Iterable, Iterator
from itertools import chain, combinations
from typing import Any

import numpy as np

from navmsg.accuracy.range_errors import rms
from navmsg.codec.spec import Spec
from navmsg.designing.base_model import basic_specs, short_arc_model
from navmsg.designing.search_report import TermSearch
from navmsg.designing.survey import Batch, fit_batch, survey
from navmsg.errors import FitError, NavmsgError, count, warn
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.results import tally
from navmsg.fitting.screening import poor_fits
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.frames import orbital_axes
from navmsg.geo.orbits import Orbits, Track
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress, part_of

_MOST_WINDOWS = 75  # of each orbit and length

Terms = tuple[str, ...]


def term_choices(model: ShortArcModel, added: int) -> Iterator[Terms]:
    """Every way to add so many of the model's optional terms."""
    for number_of_groups in range(added + 1):
        for groups in combinations(model.term_groups(), number_of_groups):
            terms = tuple(chain.from_iterable(groups))
            if len(terms) == added and model.may_combine(terms):
                yield terms


def _all_choices(base: Spec, model: ShortArcModel, added: Iterable[int]) -> list[Terms]:
    """The choices for each number of terms, and that of none."""
    bare_model = type(model)((), base.constants)
    if not model.term_groups() and not bare_model.term_groups():
        raise NavmsgError(
            f"the model {base.model} has no terms to search; use {' or '.join(_searchable())}"
        )
    choices: list[Terms] = []
    for number in sorted({0, *added}):
        of_this_number = list(term_choices(model, number))
        if not of_this_number:
            raise NavmsgError(f"there is no way to add {number} terms to {base.name}")
        choices += of_this_number
    return choices


def _searchable() -> Iterator[str]:
    for name in basic_specs():
        _, model = short_arc_model(name)
        if model.term_groups():
            yield name


def _fit_errors(model: ShortArcModel, satellite: str, samples: Samples) -> dict[str, float]:
    """RMS errors in metres, and the number of windows that these terms fit too poorly to count."""
    batch = fit_batch(model, satellite, samples)
    batch = batch[~poor_fits(batch.sisre)]
    if len(batch) == 0:
        raise FitError(f"{satellite}: no window can be fitted with {' '.join(model.parameters)}")
    sets, times = np.nonzero(batch.samples.used)
    values = batch.samples.with_validity(batch.values)
    positions, velocities = model.states(values, sets, batch.samples.elapsed[sets, times])
    residuals = positions - batch.samples.positions[sets, times]
    radial, along, cross = np.einsum("nij,nj->in", orbital_axes(positions, velocities), residuals)
    return {
        "along_m": rms(along),
        "cross_m": rms(cross),
        "radial_m": rms(radial),
        "sisre_m": rms(batch.sisre),
        "windows": len(batch),
        "poor_windows": len(samples) - len(batch),
    }


def _ranked_rows(
    base: Spec, choices: list[Terms], batch: Batch, track: Track, progress: Progress
) -> list[dict[str, Any]]:
    """A row for each choice, on one satellite's windows of one length."""
    samples = batch.samples[:: len(batch) // _MOST_WINDOWS + 1]
    altitude = float(np.linalg.norm(track.positions, axis=1).mean() - EARTH_RADIUS)
    case = {"sat": batch.satellite, "altitude_m": altitude, "window_s": samples.length}
    rows: list[dict[str, Any]] = []
    for done, terms in enumerate(choices, 1):
        _, model = short_arc_model(base, terms)
        errors = _fit_errors(model, batch.satellite, samples)
        rows.append({**case, "added": len(terms), "terms": list(terms), **errors})
        progress(done / len(choices))
    return sorted(rows, key=lambda row: (row["added"], row["sisre_m"]))


def search_terms(
    base: Spec,
    model: ShortArcModel,
    orbits: Orbits,
    added: Iterable[int],
    windows: Iterable[int],
    progress: Progress,
) -> TermSearch:
    """Every choice of so many `added` terms, on every orbit and each window length in ns."""
    choices = _all_choices(base, model, added)
    batches, left_out = survey(model, orbits, windows)
    if left_out:
        warn(f"{orbits.source}: {count(len(left_out), 'window')} left out ({tally(left_out)})")
    rows = []
    for done, batch in enumerate(batches):
        track = orbits[batch.satellite]
        rows += _ranked_rows(base, choices, batch, track, part_of(progress, done, len(batches)))
    return TermSearch(rows, source=orbits.source, left_out=[flag.to_dict() for flag in left_out])
