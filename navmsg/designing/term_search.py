"""Ranking the choices of optional terms, as Xie (2018) does."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from navmsg.accuracy.loss_tables import flag_table
from navmsg.accuracy.range_errors import rms
from navmsg.accuracy.tables import Table
from navmsg.catalog import SpecLike
from navmsg.designing.design import basic_specs, short_arc_model
from navmsg.designing.design_report import origin
from navmsg.errors import FitError, NavmsgError, count, warn
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.results import tally
from navmsg.fitting.survey import fit_batch, is_sound, survey
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.frames import orbital_axes
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, Duration, format_duration, parse_duration
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress

_MOST_WINDOWS = 75  # of each orbit and length
_FIGURES = (
    "orbit-only RMS of floats fitted with hindsight, on the data that rank the terms;"
    " no quantisation, prediction or clock"
)


def term_choices(model: ShortArcModel, added: int) -> Iterator[tuple[str, ...]]:
    """Every way to add so many of the model's optional terms."""
    for size in range(added + 1):
        for chosen in combinations(model.term_groups(), size):
            terms = tuple(name for group in chosen for name in group)
            if len(terms) == added and model.may_combine(terms):
                yield terms


def _errors(model: ShortArcModel, name: str, samples: Samples) -> dict[str, float]:
    """RMS errors in metres, and the number of windows that these terms fit too poorly to count."""
    batch = fit_batch(model, name, samples)
    sound = np.flatnonzero(is_sound(batch))
    if len(sound) == 0:
        raise FitError(f"{name}: no window can be fitted with {' '.join(model.parameters)}")
    batch = batch[sound]
    sets, times = np.nonzero(batch.samples.used)
    found, velocities = model.states(batch.values, sets, batch.samples.elapsed[sets, times])
    misses = found - batch.samples.positions[sets, times]
    radial, along, cross = map(
        rms, np.einsum("nij,nj->in", orbital_axes(found, velocities), misses)
    )
    errors = {"along_m": along, "cross_m": cross, "radial_m": radial, "sisre_m": rms(batch.sisre)}
    return errors | {"windows": len(sound), "poor_windows": len(samples) - len(sound)}


@dataclass(frozen=True)
class TermSearch:
    rows: list[dict[str, Any]]
    """For each orbit, window and choice of terms; the best first within each number of terms."""
    top: int = 4
    source: str = ""
    left_out: list[dict[str, str]] = field(default_factory=list, repr=False)
    """The windows that no choice of terms was tried on."""

    def ranking(self) -> list[dict[str, Any]]:
        """Over all orbits and windows, by the geometric mean of SISRE."""
        logs = defaultdict(list)
        for row in self.rows:
            logs[tuple(row["terms"])].append(np.log(row["sisre_m"] + 1e-12))
        ranked = sorted(
            (len(terms), np.exp(np.mean(values)), terms) for terms, values in logs.items()
        )
        return [
            {"added": n, "terms": list(terms), "sisre_m": float(mean)} for n, mean, terms in ranked
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "figures": _FIGURES,
            "source": self.source,
            "input": origin(self.source),
            "ranking": self.ranking(),
            "rows": self.rows,
            "windows_left_out": self.left_out,
        }

    def _table(self, title: str, rows: list[dict[str, Any]], keys: dict[str, str]) -> Table:
        sizes = sorted({row["added"] for row in rows})
        best = [row for n in sizes for row in [r for r in rows if r["added"] == n][: self.top]]
        cells = [
            [f"+{row['added']}", " ".join(row["terms"]), *(f"{100 * row[key]:.2f}" for key in keys)]
            for row in best
        ]
        header = ["", "terms", *keys.values()]
        if any(row.get("poor_windows") for row in best):
            header.append("poor windows left out")
            for line, row in zip(cells, best, strict=True):
                line.append(str(row["poor_windows"]))
        return Table(f"{title} (cm)", header, cells, text_columns=2)

    def __str__(self) -> str:
        cases = defaultdict(list)
        for row in self.rows:
            window = format_duration(round(row["window_s"] * SECOND))
            height = f"{row['altitude_m'] / 1e3:.0f} km"
            cases[f"{row['sat']} at {height} mean height, {window}"].append(row)
        keys = {"along_m": "along", "cross_m": "cross", "radial_m": "radial", "sisre_m": "SISRE"}
        tables = [self._table(title, rows, keys) for title, rows in cases.items()]
        if len(cases) > 1:
            tables.append(
                self._table("All cases, geometric mean", self.ranking(), {"sisre_m": "SISRE"})
            )
        if self.left_out:
            tables.append(flag_table("Windows left out", self.left_out))
        about = Table(
            "Search",
            ["", ""],
            [["figures", _FIGURES], ["orbits", self.source], ["input", origin(self.source)]],
            2,
        )
        return "\n\n".join(map(str, [about, *tables]))


def search(
    orbits: Orbits,
    model: SpecLike = "kepler",
    *,
    added: Iterable[int] = (2, 4, 6),
    windows: Iterable[Duration] = ("20min",),
    progress: Progress | None = None,
) -> TermSearch:
    """Fit every choice of so many added terms to every orbit and window length, as floats.

    orbits: those on which the terms are ranked.
    model: "kepler", "equinoctial", or a spec to whose terms more are added.
    added: the numbers of terms to add.
    windows: the lengths of the fit window.
    progress: is told the share of the work that is done.

    >>> search(orbits, "kepler", added=[2], windows=["20min"]).ranking()  # doctest: +SKIP
    """
    base, basic = short_arc_model(model)
    if not basic.term_groups() and not type(basic)((), base.constants).term_groups():
        searchable = [name for name in basic_specs() if short_arc_model(name)[1].term_groups()]
        raise NavmsgError(
            f"the model {base.model} has no terms to search; use {' or '.join(searchable)}"
        )
    choices: list[tuple[str, ...]] = []
    for number in sorted({0, *added}):
        if not (found := list(term_choices(basic, number))):
            raise NavmsgError(f"there is no way to add {number} terms to {base.name}")
        choices += found
    cases, left_out = survey(basic, orbits, map(parse_duration, windows))
    if left_out:
        warn(f"{orbits.source}: {count(len(left_out), 'window')} left out ({tally(left_out)})")
    rows: list[dict[str, Any]] = []
    for done, batch in enumerate(cases):
        name, samples = batch.satellite, batch.samples
        altitude = float(np.linalg.norm(orbits[name].positions, axis=1).mean() - EARTH_RADIUS)
        thinned, scored = samples[:: len(samples) // _MOST_WINDOWS + 1], []
        case = {"sat": name, "altitude_m": altitude, "window_s": samples.length}
        for number, terms in enumerate(choices, 1):
            errors = _errors(short_arc_model(base, terms)[1], name, thinned)
            scored.append({**case, "added": len(terms), "terms": list(terms), **errors})
            if progress:
                progress((done + number / len(choices)) / len(cases))
        rows += sorted(scored, key=lambda row: (row["added"], row["sisre_m"]))
    return TermSearch(rows, source=orbits.source, left_out=[flag.to_dict() for flag in left_out])
