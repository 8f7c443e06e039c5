"""Gravity fields in the ICGEM format, versions 1.0 and 2.0.

A bad row is an error: a field that lacks a term is another field.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from navmsg.dynamics.gravity_model import (
    ALWAYS,
    CONSTANT,
    COSINE,
    MAX_DEGREE,
    REFERENCE_RADIUS,
    SINE,
    TREND,
    GravityModel,
    Terms,
)
from navmsg.errors import NavmsgError, count, naming, warn
from navmsg.files.io import PathLike, read_text
from navmsg.formats.earth.fortran import degree_and_order, number
from navmsg.geo.constants import EARTH_GM
from navmsg.geo.series import J2000
from navmsg.geo.time import from_calendar

_KINDS = {"gfc": CONSTANT, "gfct": CONSTANT, "trnd": TREND, "dot": TREND}
_KINDS |= {"acos": COSINE, "asin": SINE}
_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.(\d{0,4})0*)?", re.ASCII)  # yyyymmdd.hhmm
_NUMERIC = re.compile(r"[-+.\d]")
_LIKE_THE_EARTH = 1e-3  # relative, for GM, the radius, C00 and C20
_LARGEST = 1e-4  # of a normalised coefficient other than C00 and C20

# What the permanent tide adds to C20 in each system: Petit and Luzum (2010), section 6.2.2.
_PERMANENT_POTENTIAL = 4.4228e-8 * -0.31460  # A₀·H₀
_K20 = 0.30190
_PERMANENT_TIDE = {
    "tide_free": 0.0,
    "zero_tide": _PERMANENT_POTENTIAL * _K20,
    "mean_tide": _PERMANENT_POTENTIAL * (1 + _K20),
}
_TIDE_FREE_C20 = -0.48416531e-3


class _Header(NamedTuple):
    gm: float  # m³/s²
    radius: float  # m
    degree: int  # the highest that is used
    max_degree: int
    normalised: bool
    tide_system: str | None
    has_intervals: bool  # as version 2.0 has


@dataclass(frozen=True)
class _Row:
    line: int
    key: str
    degree: int
    order: int
    amplitudes: tuple[float, float]
    epoch: int | None = None  # GPS ns
    period: float = 1.0  # years
    validity: tuple[int, int] = ALWAYS


def read_gravity(path: PathLike) -> GravityModel:
    """To degree 120. Degree 1 is left out, since orbits are about the centre of mass."""
    lines = read_text(path).split("\n")
    with naming(path):
        ends = (
            k for k, line in enumerate(lines) if line.lstrip().lower().startswith("end_of_head")
        )
        end = next(ends, None)
        if end is None:
            raise NavmsgError("this is no ICGEM gravity field: no line starts with end_of_head")
        header = _header(lines[:end])
        rows = _rows(lines, end + 1, header)
        model = _as_model(str(path), header, rows)
        _warn_of_holes(model.source, header, rows)
        return _tide_free(model, header.tide_system, rows)


def _header(lines: list[str]) -> _Header:
    """A keyword's last line counts, since free text may come before."""
    entries: dict[str, tuple[int, list[str]]] = {}  # by keyword: its line, and its words
    for line_number, line in enumerate(lines, start=1):
        keyword, *words = line.lower().split() or [""]
        if keyword.startswith("begin_of_head"):
            entries = {}
        elif words:
            entries[keyword.removeprefix("earth_")] = line_number, words

    def numeric(keyword: str, like: float | None = None) -> float:
        if keyword not in entries:
            raise NavmsgError(f"the header lacks {keyword}")
        line_number, (word, *_) = entries[keyword]
        with naming(f"line {line_number}"):
            value = number(word)
            if like and abs(value / like - 1) > _LIKE_THE_EARTH:
                raise NavmsgError(f"{keyword} is {value:g}, and the Earth's is {like:g}")
        return value

    def choice(keyword: str, default: str, *others: str) -> str:
        line_number, words = entries.get(keyword, (0, [default]))
        text = "_".join(words).replace("-", "_")
        for known in (default, *others):
            if text.startswith(known):
                return known
        choices = ", ".join((default, *others))
        raise NavmsgError(f"line {line_number}: {keyword} is {text[:30]!r}; expected {choices}")

    choice("product_type", "gravity_field")
    gm, radius = numeric("gravity_constant", EARTH_GM), numeric("radius", REFERENCE_RADIUS)
    max_degree = int(numeric("max_degree"))
    if max_degree < 2:
        raise NavmsgError(f"max_degree is {max_degree}, and a field needs 2 or more")
    tide_system = choice("tide_system", "unknown", *_PERMANENT_TIDE)
    return _Header(
        gm,
        radius,
        min(max_degree, MAX_DEGREE),
        max_degree,
        normalised=choice("norm", "fully_normali", "unnormali") == "fully_normali",
        tide_system=None if tide_system == "unknown" else tide_system,
        has_intervals=choice("format", "icgem1", "icgem2") == "icgem2",
    )


def _rows(lines: list[str], first: int, header: _Header) -> list[_Row]:
    rows = []
    for line_number, line in enumerate(lines[first:], start=first + 1):
        cells = line.split()
        if cells and not cells[0].startswith("#"):
            try:
                row = _row(line_number, cells, header)
            except NavmsgError as error:
                raise NavmsgError(f"line {line_number}: {error}") from None
            if row:
                rows.append(row)
    return rows


def _row(line: int, cells: list[str], header: _Header) -> _Row | None:
    """None for a degree that is not used."""
    key = cells[0].lower()
    if key not in _KINDS:
        raise NavmsgError(f"{cells[0][:20]!r} is no key of a row; expected {', '.join(_KINDS)}")
    if len(cells) < 5:
        raise NavmsgError("expected degree, order, C and S after the key")
    _, degree, order, cosine, sine, *rest = cells
    n, m = degree_and_order(degree, order)
    if n > header.max_degree:
        raise NavmsgError(f"degree {n} is above the header's max_degree of {header.max_degree}")
    if n > header.degree or n == 1:
        return None
    scale = _scale(n, m, header)
    amplitudes = scale * number(cosine), scale * number(sine) if m else 0.0
    if (n, m) not in ((0, 0), (2, 0)) and max(map(abs, amplitudes)) > _LARGEST:
        raise NavmsgError("the coefficient is too large for the Earth; is the header's norm right?")
    row = _Row(line, key, n, m, amplitudes)
    return row if key == "gfc" else _with_times(row, rest, header)


def _scale(n: int, m: int, header: _Header) -> float:
    """To normalised coefficients for the GM and the radius of EGM2008."""
    scale = header.gm / EARTH_GM * (header.radius / REFERENCE_RADIUS) ** n
    if header.normalised:
        return scale
    root_of_factorials = math.exp((math.lgamma(n + m + 1) - math.lgamma(n - m + 1)) / 2)
    return scale * root_of_factorials / math.sqrt((2 * n + 1) * (2 if m else 1))


def _with_times(row: _Row, rest: list[str], header: _Header) -> _Row:
    """Times and period end a row, after none, two or four sigmas and before any comment."""
    cells = list(takewhile(_NUMERIC.match, rest))
    names = ["t0", "t1"] if header.has_intervals else ["t0"] if row.key == "gfct" else []
    if _KINDS[row.key] in (COSINE, SINE):
        names.append("period")
    sigmas = len(cells) - len(names)
    if not header.has_intervals and sum(bool(_DATE.fullmatch(cell)) for cell in cells) > 1:
        raise NavmsgError("the row has a span of time, but the header lacks 'format icgem2.0'")
    if not names:
        return row
    if sigmas not in (0, 2, 4):
        version = "2.0" if header.has_intervals else "1.0"
        raise NavmsgError(f"in format {version}, {row.key} ends with {' and '.join(names)}")
    given = dict(zip(names, cells[sigmas:], strict=True))
    if "period" in given:
        row = replace(row, period=number(given["period"]))
        if not row.period > 1e-6:
            raise NavmsgError(f"a period of {row.period:g} years is not plausible")
    if "t0" in given:
        row = replace(row, epoch=_time(given["t0"]))
    if "t1" in given:
        start, stop = _time(given["t0"]), _time(given["t1"])
        if stop <= start:
            raise NavmsgError(f"t1 {given['t1']} is not after t0 {given['t0']}")
        row = replace(row, validity=(start, stop))
    return row


def _time(cell: str) -> int:
    date = _DATE.fullmatch(cell)
    if not date:
        raise NavmsgError(f"{cell[:20]!r} is not a date as yyyymmdd or yyyymmdd.hhmm")
    year, month, day = map(int, date.groups()[:3])
    if month > 12:
        raise NavmsgError(f"{year}-{month}-{day} is not a date")
    hour, minute = divmod(int((date[4] or "").ljust(4, "0")), 100)
    return from_calendar(year, month, day, hour, minute, "0")


def _as_model(source: str, header: _Header, rows: list[_Row]) -> GravityModel:
    _refuse_overlaps(rows)
    static = np.zeros((2, header.degree + 1, header.degree + 1))
    if not any(row.degree == 0 for row in rows):
        static[0, 0, 0] = _scale(0, 0, header)
    epochs = {(row.degree, row.order): row.epoch for row in rows if row.key == "gfct"}
    varying, varying_epochs = [], []
    for row in rows:
        if row.key == "gfc":
            static[:, row.degree, row.order] = row.amplitudes
            continue
        epoch = epochs.get((row.degree, row.order)) if row.epoch is None else row.epoch
        if epoch is None:
            raise NavmsgError(f"line {row.line}: {row.key} has no gfct row to give it an epoch")
        varying.append(row)
        varying_epochs.append(epoch)
    integers = [(_KINDS[row.key], row.degree, row.order, *row.validity) for row in varying]
    kinds, degrees, orders, starts, stops = np.array(integers, dtype=np.int64).reshape(-1, 5).T
    amplitudes = np.array([row.amplitudes for row in varying]).reshape(-1, 2)
    periods = np.array([row.period for row in varying])
    times = np.array(varying_epochs, dtype=np.int64)
    terms = Terms(kinds, degrees, orders, amplitudes, times, periods, starts, stops)
    return GravityModel(source, static, terms)


def _refuse_overlaps(rows: list[_Row]) -> None:
    """Two rows for the same term and time would be added up."""
    latest: dict[tuple[int, int, int, float], _Row] = {}
    for row in sorted(rows, key=lambda row: row.validity):
        term = _KINDS[row.key], row.degree, row.order, row.period
        if (earlier := latest.get(term)) and max(earlier.validity) > min(row.validity):
            raise NavmsgError(
                f"line {row.line}: degree {row.degree} and order {row.order} have this term"
                f" already, in line {earlier.line}"
            )
        latest[term] = row


def _warn_of_holes(source: str, header: _Header, rows: list[_Row]) -> None:
    given = {(row.degree, row.order) for row in rows if _KINDS[row.key] == CONSTANT}
    expected = {(n, m) for n in range(2, header.degree + 1) for m in range(n + 1)}
    if missing := sorted(expected - given):
        (n, m), *_ = missing
        warn(
            f"{source}: no row gives {count(len(missing), 'coefficient')}, the first of degree {n}"
            f" and order {m}; zero is used. Is the file cut short?"
        )


def _tide_free(model: GravityModel, system: str | None, rows: list[_Row]) -> GravityModel:
    """The solid tide of the force model has the permanent part, so the field must not."""
    c20_rows = [row for row in rows if (row.degree, row.order, _KINDS[row.key]) == (2, 0, CONSTANT)]
    if not c20_rows:
        raise NavmsgError("no row gives the Earth's flattening, of degree 2 and order 0")
    for row in rows:
        like = {(0, 0): 1.0, (2, 0): _TIDE_FREE_C20}.get((row.degree, row.order))
        value, _ = row.amplitudes
        if like and _KINDS[row.key] == CONSTANT and abs(value / like - 1) > 2 * _LIKE_THE_EARTH:
            raise NavmsgError(
                f"line {row.line}: normalised, C is {value:.6g}, and the Earth's is {like:.6g}; is"
                " the header's norm right?"
            )
    if system is None:
        c20, _ = min(c20_rows, key=lambda row: abs((row.epoch or J2000) - J2000)).amplitudes
        excess = c20 - _TIDE_FREE_C20
        system = min(("tide_free", "zero_tide"), key=lambda k: abs(excess - _PERMANENT_TIDE[k]))
        warn(f"{model.source}: the header names no tide_system; by its C20 it is taken as {system}")
    static = model.static.copy()
    static[0, 2, 0] -= _PERMANENT_TIDE[system]
    return replace(model, static=static)
